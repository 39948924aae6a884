#include "common/clock.h"
#include "common/hash.h"
#include "common/hash_index.h"
#include "common/loop.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/peer.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"

/* Counters can wait this long for company; credit for input cannot. */
#define REPORT_DELAY_MS 5
#define REPORTS_MAX	4096 /* in one message */

struct peer *peers[PEER_ID_END];
struct peer_list sessions;

static struct hash_index by_as; /* the head of each chain */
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
	struct hash_probe probe = hash_index_probe(&by_as, hash_as(as));
	uint32_t id;

	while ((id = hash_index_next(&probe)) != 0)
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

uint64_t
peer_sent(const struct peer *peer)
{
	uint64_t sent = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->members[f].group != NULL)
			sent += member_sent(&peer->members[f]);
	return sent;
}

uint64_t
peer_unexported(const struct peer *peer)
{
	uint64_t marked = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->members[f].group != NULL)
			marked +=
			    peer->members[f].group->subscriber.dirty.count;
	return marked;
}

static void
send_reports(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	while (reports_due.count > 0) {
		struct buf *out = channel_begin(rde.sessions, MSG_REPORTS, 0);

		for (int n = 0; n < REPORTS_MAX && reports_due.count > 0; n++) {
			struct peer *p =
			    peers[reports_due.items[--reports_due.count]];
			struct msg_report report;

			if (p == NULL || p->down || p->gr_helper ||
			    !p->report_due)
				continue;
			report = (struct msg_report){ p->id, p->consumed,
				p->stats };
			report.stats.sent = peer_sent(p);
			report.stats.pending = peer_unexported(p);
			put_bytes(out, &report, sizeof(report));
			p->consumed = 0;
			p->report_due = false;
		}
		channel_end(rde.sessions);
	}
}

void
peer_report(struct peer *peer)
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

static struct peer *
create(uint16_t id)
{
	static uint64_t serials;
	struct peer *peer = peers[id] = xcalloc(1, sizeof(*peer));

	peer->serial = ++serials;
	peer->id = id;
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		peer->members[f].peer = peer;
	return peer;
}

void
peer_init(void)
{
	report_timer = loop_event(-1, 0, send_reports, NULL);
	for (unsigned int id = PEER_AGGREGATE; id < PEER_ID_END; id++)
		create(id);
}

uint64_t
peer_load(const struct peer *peer, const struct neighbor_conf *conf)
{
	return peer->stats.received - MIN(stale_count(peer), conf->max_prefix);
}

/* If a reload has removed it, the session engine is about to notice. */
static void
configure(struct peer *peer)
{
	const struct neighbor_conf *conf = runtime_config_neighbor(rde.runtime,
	    peer);

	if (conf != NULL)
		peer->conf = *conf;
	if (peer->session.families != 0 && peer_exceeds(peer, &peer->conf))
		peer_stop_at_limit(peer,
		    &families[__builtin_ctz(peer->session.families)], INBOUND);
}

void
peer_configure_all(void)
{
	struct peer *peer;

	for (unsigned int id = PEER_AGGREGATE; id < PEER_ID_END; id++) {
		peers[id]->session.bgpid = rde.config->global.router_id;
		peers[id]->session.remote_as = rde.config->global.as;
		peers[id]->session.local_as = rde.config->global.as;
	}
	LIST_FOREACH(peer, &sessions, link)
		configure(peer);
}

struct peer *
peer_up(uint16_t id, const struct msg_session *session)
{
	struct peer *peer = create(id);

	peer->session = *session;
	peer->ebgp = session->remote_as != session->local_as;
	LIST_INSERT_HEAD(&sessions, peer, link);
	chain_by_as(peer);

	/* Most of its routes will have this next hop: have the answer ready. */
	peer->nexthop = nexthop_intern(&session->remote);
	nexthop_at(peer->nexthop)->owner = id;
	nexthop_ask(peer->nexthop);

	configure(peer);
	update_group_join(peer);
	return peer;
}

void
peer_move(struct peer *peer, const struct msg_session *session)
{
	struct nexthop_ctx before[FAMILY_COUNT], after;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		before[f] = export_nexthop_ctx(peer, &families[f]);
	peer->session = *session;
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		after = export_nexthop_ctx(peer, &families[f]);
		if (memcmp(&before[f], &after, sizeof(after)) != 0)
			update_group_refresh(&peer->members[f]);
	}
}

/* RFC 4724 section 4.2; RFC 8538 section 4.1 for a repeated restart. */
void
peer_begin_restart(struct peer *peer, uint32_t kept_families)
{
	peer->stopped = peer->gr_helper = true;
	peer->report_due = false;
	update_group_leave(peer);
	if (!peer->session.graceful_notification || stale_count(peer) == 0)
		peer->gr_began_at = clock_us();
	stale_mark(peer, ALL_FAMILIES);
	if (!peer->session.graceful_notification) {
		stale_purge_older(peer, kept_families);
		stale_unlimit(peer, kept_families);
	}
	stale_purge(peer, ~kept_families);
	channel_send(rde.sessions, MSG_SESSION_RESTARTING, peer->id, NULL, 0);
}

void
peer_end_restart(struct peer *peer, const struct msg_session *session)
{
	peer->stopped = peer->gr_helper = false;
	peer->session = *session;
	peer->stats = (struct route_stats){ .received = peer->stats.received,
		.accepted = peer->stats.accepted };
	peer->consumed = peer->backlog = 0;
	peer->arrival = (struct resync_state){ 0 };
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		peer->af[f].complete = false;
	stale_purge(peer, ~(session->families & session->preserved));
	configure(peer);
	stale_limit(peer);
	update_group_join(peer);
	peer_report(peer);
}

void
peer_down(struct peer *peer)
{
	peer->stopped = peer->down = true;
	update_group_leave(peer);
	LIST_REMOVE(peer, link);
	unchain_by_as(peer);
	if (nexthop_at(peer->nexthop)->owner == peer->id)
		nexthop_at(peer->nexthop)->owner = 0;
	nexthop_release(peer->nexthop);
	stale_purge(peer, ALL_FAMILIES);
	crash_withdraw_resume();
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->af[f].paths > 0)
			walk_table(WALK_PURGE, &tables[f]);
	if (peer->stats.received == 0)
		peer_emptied(peer);
}

void
peer_emptied(struct peer *peer)
{
	if (!peer->down)
		return;
	log_debug("neighbor %s: its routes are gone",
	    ADDR_TEXT(&peer->session.remote));
	channel_send(rde.sessions, MSG_SESSION_GONE, peer->id, NULL, 0);
	peers[peer->id] = NULL;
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
