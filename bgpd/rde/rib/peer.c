#include "common/hash.h"
#include "common/hash_index.h"
#include "common/loop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/peer.h"
#include "bgpd/rde/rib/stale.h"

/*
 * A peer's changed counters go to the session engine after this delay, so that
 * several changes share one message. The count of processed input bytes goes at
 * once, because the session engine's flow control waits for it.
 */
#define REPORT_DELAY_MS 5

struct peer *peers[PEER_ID_END];
struct peer_list live_peers;

/* This index finds the first peer of each AS's `next_of_as` chain. */
static struct hash_index by_as;

/* These are the ids of the peers whose counters are to be reported. */
static VEC(uint16_t) reports_due;
static struct event *report_timer;

static uint32_t
hash_as(uint32_t as)
{
	return hash_bytes(&as, sizeof(as));
}

struct peer *
peer_first_of_as(uint32_t as)
{
	HASH_INDEX_FOREACH(id, &by_as, hash_as(as))
		if (peers[id]->session.remote_as == as)
			return peers[id];
	return NULL;
}

static void
chain_by_as(struct peer *peer)
{
	struct peer *head = peer_first_of_as(peer->session.remote_as);

	if (head == NULL) {
		hash_index_insert(&by_as, hash_as(peer->session.remote_as),
		    peer->id);
		return;
	}
	peer->next_of_as = head->next_of_as;
	head->next_of_as = peer->id;
}

static void
unchain_by_as(struct peer *peer)
{
	struct peer *p = peer_first_of_as(peer->session.remote_as);
	uint32_t hash = hash_as(peer->session.remote_as);

	if (p == peer) {
		hash_index_remove(&by_as, hash, peer->id);
		if (peer->next_of_as != 0)
			hash_index_insert(&by_as, hash, peer->next_of_as);
		return;
	}
	while (p->next_of_as != peer->id)
		p = peers[p->next_of_as];
	p->next_of_as = peer->next_of_as;
}

void
peer_schedule_report(struct peer *peer)
{
	if (peer_is_local(peer->id) || peer->gr_helper)
		return;
	if (peer->consumed > 0)
		event_active(report_timer, EV_TIMEOUT, 0);
	else if (reports_due.count == 0)
		loop_after(report_timer, REPORT_DELAY_MS);
	if (!peer->report_due)
		VEC_PUSH(&reports_due, peer->id);
	peer->report_due = true;
}

bool
peer_reports_are_due(void)
{
	return reports_due.count > 0;
}

struct peer *
peer_take_report(void)
{
	struct peer *p = peers[reports_due.items[--reports_due.count]];

	if (p == NULL || p->down || p->gr_helper || !p->report_due)
		return NULL;
	p->report_due = false;
	return p;
}

static struct peer *
create(struct instance *instance, uint16_t id)
{
	static uint64_t serials;
	struct peer *peer = peers[id] = xcalloc(1, sizeof(*peer));

	peer->serial = ++serials;
	peer->id = id;
	peer->instance = instance;
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		peer->af_out[f].peer = peer;
	return peer;
}

void
peer_init(event_callback_fn send_reports)
{
	report_timer = loop_event(-1, 0, send_reports, NULL);
	for (unsigned int id = PEER_AGGREGATE; id < PEER_ID_END; id++)
		create(&default_instance, id);
}

struct peer *
peer_add(struct instance *instance, uint16_t id,
    const struct msg_session *session)
{
	struct peer *peer = create(instance, id);

	peer->session = *session;
	peer->ebgp = session->remote_as != session->local_as;
	LIST_INSERT_HEAD(&live_peers, peer, link);
	chain_by_as(peer);
	return peer;
}

void
peer_unlink(struct peer *peer)
{
	LIST_REMOVE(peer, link);
	unchain_by_as(peer);
}

uint64_t
peer_max_prefix_count(const struct peer *peer, const struct neighbor_conf *conf)
{
	return peer->stats.received - MIN(stale_count(peer), conf->max_prefix);
}

void
peer_free_if_down(struct peer *peer)
{
	if (!peer->down)
		return;
	log_debug("neighbor %s: all routes of the closed session are removed",
	    ADDR_TEXT(&peer->session.remote));
	channel_send(rde.sessions, MSG_SESSION_GONE, peer->id, NULL, 0);
	peers[peer->id] = NULL;
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		page_set_clear(&peer->af[f].pages);
	free(peer);
}

void
peer_stop(struct peer *peer, struct msg_stop stop, struct span data,
    const char *why, ...)
{
	struct buf *out;
	va_list ap;

	if (peer->stopped)
		return;
	peer->stopped = true;
	va_start(ap, why);
	vsnprintf(stop.reason, sizeof(stop.reason), why, ap);
	va_end(ap);
	out = channel_begin(rde.sessions, MSG_SESSION_STOP, peer->id);
	put_bytes(out, &stop, sizeof(stop));
	put_span(out, data);
	channel_end(rde.sessions);
}

void
peer_stop_at_limit(struct peer *peer, const struct family *family,
    enum direction direction)
{
	const struct neighbor_conf *conf = &peer->conf;
	bool in = direction == INBOUND;
	uint32_t limit = in ? conf->max_prefix : conf->max_prefix_out;
	struct msg_stop stop = { ERR_CEASE, CEASE_MAX_PREFIX,
		.restart = 60 *
		    (in ? conf->max_prefix_restart :
			  conf->max_prefix_out_restart) };
	uint8_t data[7]; /* RFC 4486 section 4 */

	store16(data, family->afi);
	data[2] = family->safi;
	store32(data + 3, limit);
	peer_stop(peer, stop, (struct span){ data, sizeof(data) },
	    "%s more than the max-prefix of %u",
	    in ? "they sent" : "we would send", limit);
}

bool
peer_is_selected(const struct peer *peer, const struct selector *s)
{
	const struct neighbor_conf *conf = &peer->conf;
	const char *interface = peer->session.neighbor.interface;
	struct prefix host;

	if (s->kind == SELECT_ALL || peer_is_local(peer->id))
		return s->kind == SELECT_ALL;
	host = prefix_of_host(&peer->session.remote);
	return selector_matches(s, &host, interface, conf->descr,
		   conf->group) ||
	    selector_matches(s, &conf->key.prefix, interface, conf->descr,
		conf->group);
}

bool
peer_is_configured(const struct selector *s)
{
	VEC_FOREACH(n, &rde.config->neighbors)
		if (selector_matches(s, &n->key.prefix, n->key.interface,
			n->descr, n->group) ||
		    (s->kind == SELECT_ADDRESS &&
			prefix_covers(&n->key.prefix, &s->prefix)))
			return true;
	return s->kind == SELECT_ALL;
}

void
peer_warn(struct peer *peer, const char *fmt, ...)
{
	const char *descr = peer->conf.descr;
	struct buf text = { 0 };
	va_list ap;

	if (!log_allowed(&peer->log_limit))
		return;
	va_start(ap, fmt);
	buf_vprintf(&text, fmt, ap);
	va_end(ap);
	log_warn("neighbor %s%s%s%s: %s", ADDR_TEXT(&peer->session.remote),
	    *descr ? " (" : "", descr, *descr ? ")" : "", buf_string(&text));
	buf_free(&text);
}
