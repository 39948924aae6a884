/*
 * UPDATEs are examined here, as they are read, so that the time they spend in
 * the RDE's queue is no part of the measured delay. Nothing here changes what
 * becomes of a route.
 */
#include "common/clock.h"
#include "common/log.h"
#include "common/text.h"
#include "common/wire/diagnostic.h"
#include "common/wire/message.h"
#include "bgpd/session/bgp/neighbor_select.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/observe/diag_rx.h"

/*
 * A corrupt message is logged in lines of this many octets, since syslog cuts
 * long lines.
 */
#define LINE_OCTETS 256

struct diag_stats {
	struct diagnostic_counts counts;
	struct delays delays; /* from the neighbor to us */
	VEC(struct hop) hops;

	/* This many delays were not recorded, because `hops` was full. */
	uint64_t unkept;

	struct log_limit log_limit;
};

/*
 * Records a delay of `us` microseconds on the hop to `to` from the speaker that
 * added `e` to the diagnostic attribute.
 */
static void
time_hop(struct diag_stats *f, const struct diagnostic_element *e,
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
	struct hop_end here = { n->conf.local_as, n->local_open.bgpid };
	int64_t us = now - diagnostic_load_time(e->timestamp, now);

	delays_add(&n->diag_stats->delays, us);
	time_hop(n->diag_stats, e, here, us);
}

static void
time_earlier_hops(struct diag_stats *f, struct span value, int64_t now)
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
check_attribute(struct neighbor *n, struct span message, struct span value,
    int64_t now)
{
	struct diagnostic_element last;
	struct diag_stats *f;

	if (n->diag_stats == NULL)
		n->diag_stats = xcalloc(1, sizeof(*n->diag_stats));
	f = n->diag_stats;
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

	/*
	 * The hop to us is timed first, so that many earlier hops cannot use up
	 * all HOPS_MAX places in `hops` before it.
	 */
	if (last.timestamp != NULL)
		time_last_hop(n, &last, now);
	time_earlier_hops(f, value, now);
}

static void
on_updates(struct neighbor *n, struct span run)
{
	uint8_t code = neighbor_table_config()->global.diagnostic_code;
	struct span message;
	struct attribute a;
	int64_t now = 0;

	for (struct cursor c = cursor_on(run); message_next(&c, &message);) {
		if (!diagnostic_find(message, code, &a))
			continue;
		if (now == 0)
			now = clock_unix_us();
		check_attribute(n, message, a.value, now);
	}
}

static void
on_release(struct neighbor *n)
{
	if (n->diag_stats != NULL)
		VEC_FREE(&n->diag_stats->hops);
	free(n->diag_stats);
	n->diag_stats = NULL;
}

static void
send_record(struct client *client, const struct neighbor *n)
{
	static const struct diag_stats none;
	const struct diag_stats *f = n->diag_stats != NULL ? n->diag_stats :
							     &none;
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
diag_rx_show(struct client *client, const struct ctl_request *request)
{
	neighbor_select_list(client, &request->neighbor, send_record);
}

struct diagnostic_counts
diag_rx_counts(const struct neighbor *n)
{
	return n->diag_stats != NULL ? n->diag_stats->counts :
				       (struct diagnostic_counts){ 0 };
}

const struct delays *
diag_rx_delays(const struct neighbor *n)
{
	const struct diag_stats *f = n->diag_stats;

	if (f == NULL || f->delays.count + f->delays.behind == 0)
		return NULL;
	return &f->delays;
}

const struct observer diag_rx_observer = {
	.updates = on_updates,
	.release = on_release,
};
