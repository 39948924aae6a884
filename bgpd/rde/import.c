#include "common/wire/update.h"
#include "bgpd/rde/damping.h"
#include "bgpd/rde/import.h"
#include "bgpd/rde/nexthop.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/rib.h"
#include "bgpd/rde/trail.h"

#define LOGGED_OCTETS 1024

static void
filter_path(const struct table *t, const struct entry *e, struct path *p)
{
	struct prefix prefix = key_to_prefix(t->family, e->key);
	enum standing refusal;

	table_accept_path(p,
	    rib_admit(&rde.setup->ribs[0], t->family, peers[p->peer],
		p->received, &prefix, &refusal));
	if (p->accepted == 0)
		p->standing = refusal;
	p->suppressed = damping_applies(peers[p->peer], t->family) &&
	    damping_of(peers[p->peer], &prefix).reuse_in > 0;
}

static void
note_flap(const struct peer *peer, const struct table *t, uint32_t id,
    enum flap flap)
{
	struct prefix prefix;

	if (!damping_applies(peer, t->family))
		return;
	prefix = entry_prefix(t, id);
	damping_charge(peer, &prefix, flap);
}

void
import_again(struct table *t, uint32_t id)
{
	struct entry *e = entry_at(t, id);

	PATH_FOREACH(p, e) {
		if (peer_is_local(p->peer) || peers[p->peer]->down)
			continue;
		filter_path(t, e, p);
		peer_report(peers[p->peer]);
	}
	table_decide(t, id);
}

/* Steps to the next NLRI that we have a use for. */
static bool
next_key(struct peer *peer, const struct family *f, struct cursor *nlri,
    uint8_t *key)
{
	while (nlri->left > 0) {
		enum nlri_result result = nlri_get(f, nlri, key);

		if (result != NLRI_UNUSABLE)
			return result == NLRI_READ;
		peer_warn(peer,
		    "%s route discarded: it is of an unknown type, faulty or too long",
		    f->name);
	}
	return false;
}

static void
withdraw(struct peer *peer, const struct routes *routes)
{
	struct table *t = &tables[routes->family->id];
	struct cursor nlri = cursor_on(routes->nlri);
	uint8_t key[KEY_MAX];

	while (next_key(peer, t->family, &nlri, key)) {
		uint32_t id = table_find(t, key);

		peer->stats.withdraws_in++;
		if (id == 0 || table_path(entry_at(t, id), peer->id) == NULL)
			continue;
		note_flap(peer, t, id, FLAP_WITHDRAWAL);
		table_drop_path(entry_at(t, id), peer->id);
		table_decide(t, id);
	}
}

static const struct path *
announce_one(struct peer *peer, struct table *t, const uint8_t *key,
    uint32_t received, uint32_t trail)
{
	bool at_limit = peer->conf.max_prefix != 0 &&
	    peer->stats.received >= peer->conf.max_prefix;
	uint32_t id = at_limit ? table_find(t, key) : table_enter(t, key);
	struct path *p = id != 0 ? table_path(entry_at(t, id), peer->id) : NULL;

	if (p == NULL && at_limit) {
		peer_stop_at_limit(peer, t->family, INBOUND);
	} else if (p != NULL && p->received == received) {
		table_refresh_path(p);
	} else {
		if (p != NULL)
			note_flap(peer, t, id, FLAP_CHANGE);
		p = table_put_path(entry_at(t, id), peer, received);
		filter_path(t, entry_at(t, id), p);
		table_decide(t, id);
	}
	if (p != NULL && trails_exist())
		trail_attach(table_path_id(entry_at(t, id), peer->id), trail);
	return p;
}

/*
 * Of a global and a link-local next hop the global one is used, unless it is
 * missing or the session itself runs on link-local addresses (RFC 2545).
 */
static struct addr
choose_nexthop(const struct peer *peer, const struct routes *routes)
{
	struct addr nexthop = routes->nexthop;

	if (addr_is_link_local(&routes->link_local) &&
	    (addr_is_zero(&nexthop) ||
		addr_is_link_local(&peer->session.remote)))
		nexthop = routes->link_local;
	if (addr_is_link_local(&nexthop))
		nexthop.scope = peer->session.ifindex;
	return nexthop;
}

static uint32_t
intern_received(const struct peer *peer, const struct attrs *attrs,
    const struct routes *routes)
{
	struct addr nexthop = choose_nexthop(peer, routes);
	struct route r = { .attrs = *attrs,
		.nexthop = nexthop.af != AF_UNSPEC ? nexthop_intern(&nexthop) :
						     0,
		.source = peer->id,
		.flags = peer->ebgp ? ROUTE_EXTERNAL : ROUTE_INTERNAL };
	uint32_t id;

	if (!(attrs->has & ATTRS_LOCAL_PREF))
		r.attrs.localpref = DEFAULT_LOCAL_PREF;
	if (peer->ebgp)
		route_cross_border(&r);
	id = route_intern(&r);
	nexthop_release(r.nexthop);
	return id;
}

/* Says that the neighbor's AS path is not acceptable, as far as it is not. */
static void
complain_of_path(struct peer *peer, enum standing standing)
{
	const char *problem;

	switch (standing) {
	case REFUSED_NEIGHBOR_AS:
		problem = "does not begin with their AS (enforce neighbor-as)";
		break;
	case REFUSED_AS_SET:
		problem = "has an AS_SET (reject as-set)";
		break;
	default:
		return;
	}
	if (peer->conf.strict_errors)
		peer_stop(peer,
		    (struct msg_stop){ ERR_UPDATE, .subcode = UPDATE_AS_PATH },
		    (struct span){ 0 }, "their AS path %s", problem);
	else
		peer_warn(peer, "routes refused: their AS path %s", problem);
}

static bool
takes_nexthop(const struct peer *peer, const struct routes *r)
{
	return r->family->safi == SAFI_FLOW ||
	    family_takes_nexthop(r->family, r->nexthop.af,
		peer->session.ipv6_nexthops & FAMILY_BIT(r->family->id));
}

/* Returns a reference to the route with what one NLRI adds to it. */
static uint32_t
vary(uint32_t common, const struct family *f, const uint8_t *key)
{
	struct route r;

	route_unpack(common, &r);
	r.payload = (struct span){ key + f->key_size, f->payload_size };
	return route_intern(&r);
}

static void
announce(struct peer *peer, const struct update *u, const struct routes *routes)
{
	struct table *t = &tables[routes->family->id];
	struct cursor nlri = cursor_on(routes->nlri);
	const struct path *last = NULL;
	uint32_t common = 0, trail;
	uint8_t key[KEY_MAX];

	if (takes_nexthop(peer, routes))
		common = intern_received(peer, &u->attrs, routes);
	if (common == 0) {
		peer->stats.malformed++;
		peer_warn(peer, "routes treated as withdrawn: %s",
		    takes_nexthop(peer, routes) ?
			"their AS path is too long to keep" :
			"their next hop is of another address family");
		withdraw(peer, routes);
		return;
	}
	trail = trail_intern(u->diagnostic);
	while (!peer->stopped && next_key(peer, t->family, &nlri, key)) {
		uint32_t own = t->family->payload_size > 0 ?
		    vary(common, t->family, key) :
		    0;

		peer->stats.updates_in++;
		last = announce_one(peer, t, key, own != 0 ? own : common,
		    trail);
		route_release(own);
	}
	if (last != NULL)
		complain_of_path(peer, last->standing);
	route_release(common);
	trail_release(trail);
}

/* RFC 7606 section 6 asks for the whole message in the log. */
static void
report_fault(struct peer *peer, const struct update_fault *fault,
    struct span body)
{
	static const char *const remedies[] = {
		[VERDICT_DISCARD] = "attribute discarded",
		[VERDICT_WITHDRAW] = "routes treated as withdrawn",
		[VERDICT_RESET] = "session reset",
	};
	static const char digits[] = "0123456789abcdef";
	char hex[2 * LOGGED_OCTETS + 1], *at = hex;
	struct buf what = { 0 };

	if (attribute_name(fault->type) != NULL)
		buf_printf(&what, "%s ", attribute_name(fault->type));
	else if (fault->data.len > 0 || fault->type != 0)
		buf_printf(&what, "attribute %u ", fault->type);
	buf_printf(&what, "%s", fault->problem);
	for (size_t i = 0; i < MIN(body.len, LOGGED_OCTETS); i++) {
		*at++ = digits[body.data[i] >> 4];
		*at++ = digits[body.data[i] & 0xf];
	}
	*at = '\0';

	peer_warn(peer, "bad UPDATE, %s: %s: %s%s", remedies[fault->verdict],
	    buf_string(&what), hex, body.len > LOGGED_OCTETS ? "..." : "");
	if (fault->verdict == VERDICT_RESET)
		peer_stop(peer,
		    (struct msg_stop){ ERR_UPDATE, .subcode = fault->subcode },
		    fault->data, "bad UPDATE: %s", buf_string(&what));
	else
		peer->stats.malformed++;
	buf_free(&what);
}

/* Are there routes here, of a family that this session carries? */
static bool
wanted(struct peer *peer, const struct routes *r)
{
	if (r->nlri.len == 0 || peer->stopped)
		return false;
	if (r->family != NULL &&
	    (peer->session.families & FAMILY_BIT(r->family->id)))
		return true;
	peer->stats.wrong_family++;
	if (peer->conf.strict_errors)
		peer_stop(peer,
		    (struct msg_stop){ ERR_UPDATE,
			.subcode = UPDATE_OPTIONAL_ATTRIBUTE },
		    (struct span){ 0 },
		    "they sent routes of AFI %u, SAFI %u, which was not negotiated",
		    r->afi, r->safi);
	else
		peer_warn(peer,
		    "routes dropped: AFI %u, SAFI %u was not negotiated",
		    r->afi, r->safi);
	return false;
}

/* RFC 4724 section 2. */
static bool
is_end_of_rib(const struct update *u, struct span body)
{
	const struct routes *r = &u->withdrawn[IN_ATTRIBUTE];

	return body.len == 4 ||
	    (body.len <= 11 && r->afi != 0 && r->nlri.len == 0);
}

void
import_update(struct peer *peer, struct span body)
{
	static struct update u;
	struct dialect dialect = { .as4 = peer->session.as4,
		.ebgp = peer->ebgp,
		.strict = peer->conf.strict_errors,
		.diagnostic_code = rde.config->global.diagnostic_code };
	enum verdict verdict = update_decode(&u, body, &dialect);

	if (verdict != VERDICT_OK) {
		report_fault(peer, &u.fault, body);
	} else if (is_end_of_rib(&u, body) &&
	    peer->stats.ends_of_rib_in++ < FAMILY_COUNT) {
		log_debug("neighbor %s: End-of-RIB, with %ju routes",
		    ADDR_TEXT(&peer->session.remote),
		    (uintmax_t)peer->stats.received);
	}

	for (size_t i = 0; i < ROUTE_PLACES; i++)
		if (wanted(peer, &u.withdrawn[i]))
			withdraw(peer, &u.withdrawn[i]);
	for (size_t i = 0; i < ROUTE_PLACES; i++) {
		if (!wanted(peer, &u.announced[i]))
			continue;
		if (verdict == VERDICT_WITHDRAW)
			withdraw(peer, &u.announced[i]);
		else
			announce(peer, &u, &u.announced[i]);
	}
}
