/*
 * Messages are looked at here, as they are read, so that the RDE's queue is no
 * part of the delay to us. Nothing here changes what becomes of a route.
 */
#include "common/clock.h"
#include "common/log.h"
#include "common/text.h"
#include "common/wire/diagnostic.h"
#include "common/wire/message.h"
#include "bgpd/session/observe/diag_rx.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/ctl/ctl_show.h"

#define LINE_OCTETS 256 /* of a logged message; syslog cuts long lines */

struct findings {
	struct diagnostic_counts counts;
	struct delays delays;
	VEC(struct hop) hops;
	uint64_t unkept;
	struct log_limit log_limit;
};

static void
time_hop(struct findings *f, const struct diagnostic_element *e,
    struct hop_end to, int64_t us)
{
	struct hop_end from = { e->as, e->bgpid };

	VEC_FOREACH(hop, &f->hops) {
		if (memcmp(&hop->from, &from, sizeof(from)) == 0 &&
		    memcmp(&hop->to, &to, sizeof(to)) == 0) {
			delays_add(&hop->delays, us);
			return;
		}
	}
	if (f->hops.count == HOPS_MAX) {
		f->unkept++;
		return;
	}
	VEC_PUSH(&f->hops, (struct hop){ .from = from, .to = to });
	delays_add(&f->hops.items[f->hops.count - 1].delays, us);
}

static void
time_last_hop(struct neighbor *n, const struct diagnostic_element *e,
    int64_t now)
{
	struct hop_end here = { n->conf.local_as, n->offer.bgpid };
	int64_t us = now - diagnostic_load_time(e->timestamp, now);

	delays_add(&n->findings->delays, us);
	time_hop(n->findings, e, here, us);
}

static void
time_earlier_hops(struct findings *f, struct span value, int64_t now)
{
	struct diagnostic_element from = { 0 }, to;

	for (struct cursor c = cursor_on(value); diagnostic_get(&c, &to);
	     from = to)
		if (from.timestamp != NULL && to.timestamp != NULL)
			time_hop(f, &from, (struct hop_end){ to.as, to.bgpid },
			    diagnostic_load_time(to.timestamp, now) -
				diagnostic_load_time(from.timestamp, now));
}

static void
log_corrupt(const struct neighbor *n, struct span message)
{
	struct buf hex = { 0 };

	neighbor_log(n, LOG_WARNING,
	    "wrong diagnostic checksum in this UPDATE of %zu octets:",
	    message.len);
	for (size_t at = 0; at < message.len; at += LINE_OCTETS) {
		hex.len = 0;
		text_hex(&hex,
		    (struct span){ message.data + at,
			MIN(LINE_OCTETS, message.len - at) });
		neighbor_log(n, LOG_WARNING, "octet %zu: %s", at,
		    buf_string(&hex));
	}
	buf_free(&hex);
}

static void
inspect(struct neighbor *n, struct span message, struct span value, int64_t now)
{
	struct diagnostic_element last;
	struct findings *f;

	if (n->findings == NULL)
		n->findings = xcalloc(1, sizeof(*n->findings));
	f = n->findings;
	if (!diagnostic_last(value, &last)) {
		f->counts.discarded++;
		return;
	}
	f->counts.received++;
	if (last.checksum != NULL &&
	    !diagnostic_verify(message, last.checksum)) {
		f->counts.checksum_errors++;
		if (log_allowed(&f->log_limit))
			log_corrupt(n, message);
	}

	/* Ours comes first, so that a long trail cannot crowd it out. */
	if (last.timestamp != NULL)
		time_last_hop(n, &last, now);
	time_earlier_hops(f, value, now);
}

void
inspect_updates(struct neighbor *n, struct span run)
{
	uint8_t code = roster_config()->global.diagnostic_code;
	struct span message;
	struct attribute a;
	int64_t now = 0;

	for (struct cursor c = cursor_on(run); message_next(&c, &message);) {
		if (!diagnostic_find(message, code, &a))
			continue;
		if (now == 0)
			now = clock_unix_us();
		inspect(n, message, a.value, now);
	}
}

void
inspect_forget(struct neighbor *n)
{
	if (n->findings != NULL)
		VEC_FREE(&n->findings->hops);
	free(n->findings);
	n->findings = NULL;
}

static void
send_record(struct client *client, const struct neighbor *n)
{
	static const struct findings none;
	const struct findings *f = n->findings != NULL ? n->findings : &none;
	struct ctl_delays r;
	struct buf *body;

	if (neighbor_is_template(n))
		return;
	memset(&r, 0, sizeof(r));
	r.counts = f->counts;
	r.delays = f->delays;
	r.unkept = f->unkept;
	r.address = n->key.prefix;
	strlcpy(r.interface, n->key.interface, sizeof(r.interface));
	strlcpy(r.descr, n->conf.descr, sizeof(r.descr));

	body = channel_begin(client_channel(client), CTL_DELAYS, 0);
	put_bytes(body, &r, sizeof(r));
	put_bytes(body, f->hops.items, f->hops.count * sizeof(struct hop));
	channel_end(client_channel(client));
}

void
inspect_show(struct client *client, const struct ctl_request *request)
{
	status_list(client, &request->neighbor, send_record);
}

struct diagnostic_counts
inspect_counts(const struct neighbor *n)
{
	return n->findings != NULL ? n->findings->counts :
				     (struct diagnostic_counts){ 0 };
}

const struct delays *
inspect_delays(const struct neighbor *n)
{
	const struct findings *f = n->findings;

	if (f == NULL || f->delays.count + f->delays.behind == 0)
		return NULL;
	return &f->delays;
}
