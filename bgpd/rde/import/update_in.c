#include "common/text.h"
#include "common/wire/nlri.h"
#include "common/wire/update.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/import/damping.h"
#include "bgpd/rde/import/eor_in.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/import/update_in.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/pathid.h"
#include "bgpd/rde/rib/walk.h"

/* At most this many octets of a malformed UPDATE are logged. */
#define LOGGED_OCTETS 1024

/*
 * Applies the Loc-RIB's import policy and damping to a stored path. The caller
 * must run the decision process afterwards.
 */
static void
filter_path(struct import_cache *cache, const struct rib_table *t,
    const struct rib_entry *e, struct path *p)
{
	struct prefix prefix = key_to_prefix(t->family, e->key);
	enum path_status refusal;

	rib_accept_path(p,
	    import_policy_apply(cache, &rde.runtime->ribs[0], t->family,
		peers[p->peer], p->received, &prefix, &refusal));
	if (p->accepted == 0)
		p->status = refusal;
	p->suppressed = damping_applies(peers[p->peer], t->family) &&
	    damping_state(peers[p->peer], &prefix).reuse_in > 0;
}

static void
note_flap(const struct peer *peer, const struct rib_table *t, uint32_t id,
    enum flap flap)
{
	struct prefix prefix;

	if (!damping_applies(peer, t->family))
		return;
	prefix = entry_prefix(t, id);
	damping_add_penalty(peer, &prefix, flap);
}

/* Runs the current filters on an entry's paths as they were received. */
static void
refilter_entry(struct rib_table *t, uint32_t id, void *cache)
{
	struct rib_entry *e = entry_at(t, id);

	PATH_FOREACH(p, e) {
		if (peer_is_local(p->peer) || peers[p->peer]->down)
			continue;
		filter_path(cache, t, e, p);
		peer_schedule_report(peers[p->peer]);
	}
	rib_decide(t, id);
}

/*
 * Filters an entry again after its validation state may have changed. The entry
 * is exported again even if its best path is the same, because the outbound
 * rules may match on that state.
 */
static void
revalidate_entry(struct rib_table *t, uint32_t id, void *cache)
{
	refilter_entry(t, id, cache);
	rib_notify_subscribers(t, id);
}

/* Runs one time slice of a table walk. Returns true if the walk is finished. */
static bool
run_slice(enum walk_kind kind, walk_visit_fn *visit)
{
	struct import_cache cache;
	bool finished;

	import_cache_begin(&cache);
	finished = walk_visit_marked(kind, visit, &cache);
	import_cache_end(&cache);
	return finished;
}

static bool
filter_slice(void)
{
	return run_slice(WALK_FILTER, refilter_entry);
}

static bool
validate_slice(void)
{
	return run_slice(WALK_VALIDATE, revalidate_entry);
}

void
update_in_init(void)
{
	walk_register(WALK_FILTER, filter_slice);
	walk_register(WALK_VALIDATE, validate_slice);
}

/* Holds the position in one list of NLRI, and the NLRI that was last read. */
struct nlri_list {
	/*
	 * This caches the results of the inbound filters. It is set only for a
	 * list of announced routes.
	 */
	struct import_cache *cache;

	struct peer *peer;
	struct rib_table *table;
	struct cursor rest;
	nlri_reader *get;

	/* This is true if each NLRI begins with an ADD-PATH path identifier. */
	bool has_path_ids;

	uint32_t path_id;

	/*
	 * This is the id of a RIB entry whose decision process is put off
	 * because the next NLRI may have another path for it, or 0.
	 */
	uint32_t undecided;

	/*
	 * This has the current NLRI: its table key, and then any labels or
	 * other payload.
	 */
	uint8_t key[KEY_MAX];
};

static void
begin_reading(struct nlri_list *r, struct peer *peer,
    const struct routes *routes, nlri_reader *get)
{
	r->get = get;
	r->peer = peer;
	r->undecided = 0;
	r->table = instance_table(peer->instance, routes->family);
	r->rest = cursor_on(routes->nlri);
	r->has_path_ids = peer_has_addpath(peer, routes->family, INBOUND);
}

/*
 * Reads the next NLRI, and skips with a warning any that cannot be used.
 * Returns false at the end of the list.
 */
static bool
read_next(struct nlri_list *r)
{
	const struct family *family = r->table->family;

	while (r->rest.left > 0) {
		enum nlri_result result;

		r->path_id = r->has_path_ids ? get32(&r->rest) : 0;
		if ((result = r->get(family, &r->rest, r->key)) !=
		    NLRI_UNUSABLE)
			return result == NLRI_READ;
		peer_warn(r->peer,
		    "%s route discarded: its NLRI is of an unknown type, malformed or too long",
		    family->name);
	}
	return false;
}

/*
 * Returns the id of the path in entry `id` that the current NLRI refers to, or
 * 0 if there is none. `id` may be 0.
 */
static uint32_t
find_path(const struct nlri_list *r, uint32_t id)
{
	if (id == 0)
		return 0;
	return r->has_path_ids ?
	    pathid_find(entry_at(r->table, id), r->peer, r->path_id) :
	    rib_path_id(entry_at(r->table, id), r->peer->id);
}

static inline void
withdraw_one(const struct nlri_list *r)
{
	uint32_t id = rib_find(r->table, r->key), path = find_path(r, id);

	r->peer->stats.withdraws_in++;
	if (path == 0)
		return;
	note_flap(r->peer, r->table, id, FLAP_WITHDRAWAL);
	rib_drop_path(r->table, entry_at(r->table, id), path_at(path));
	rib_decide(r->table, id);
}

/* Returns the label stack of the current NLRI. */
static struct span
nlri_labels(const struct nlri_list *r)
{
	return mpls_stack(r->key + r->table->family->key_size);
}

/*
 * Returns the label stack of the stored path that the current NLRI refers to.
 * The result is empty if there is no such path.
 */
static struct span
stored_labels(const struct nlri_list *r)
{
	uint32_t path = find_path(r, rib_find(r->table, r->key));
	struct attrset attrset = { 0 };

	if (path != 0)
		attrset_unpack(path_at(path)->received, &attrset);
	return attrset.payload;
}

/*
 * Withdraws labeled routes. A withdrawal has one label field, whose value means
 * nothing (RFC 8277 section 2.4), but older speakers repeat the route's whole
 * label stack. Some NLRI can be parsed in both ways, so the list is read in
 * both, and the stored paths show which was meant.
 */
static void
withdraw_labeled(struct peer *peer, const struct routes *routes)
{
	const struct codec *codec = routes->family->codec;
	struct nlri_list single, stacked;

	begin_reading(&single, peer, routes, codec->get);
	begin_reading(&stacked, peer, routes, codec->get_announced);
	while (read_next(&single) && read_next(&stacked)) {
		struct span held = stored_labels(&stacked);
		bool means_stack = held.len > 0 &&
		    (span_equal(held, nlri_labels(&stacked)) ||
			(!mpls_is_compatibility(nlri_labels(&stacked).data) &&
			    stored_labels(&single).len == 0));

		withdraw_one(means_stack ? &stacked : &single);
	}
}

static void
withdraw(struct peer *peer, const struct routes *routes)
{
	struct nlri_list r;

	if (family_is_labeled(routes->family)) {
		withdraw_labeled(peer, routes);
		return;
	}
	for (begin_reading(&r, peer, routes, routes->family->codec->get);
	     read_next(&r);)
		withdraw_one(&r);
}

/*
 * Withdraws the routes that a malformed UPDATE announces. This is the
 * "treat-as-withdraw" of RFC 7606 section 2.
 */
static void
treat_as_withdrawn(struct peer *peer, const struct routes *routes)
{
	struct nlri_list r;

	for (begin_reading(&r, peer, routes,
		 routes->family->codec->get_announced);
	     read_next(&r);)
		withdraw_one(&r);
}

/*
 * Returns a reference to the UPDATE's `common` attribute set, extended by what
 * belongs to the current NLRI alone: its payload, such as labels, and its
 * ADD-PATH index. `old` is the path being replaced, or NULL. Returns 0 if the
 * set is too long, or if the peer has too many paths to the prefix.
 */
static uint32_t
attrset_for_nlri(uint32_t common, const struct nlri_list *r, uint32_t id,
    const struct path *old)
{
	const struct family *f = r->table->family;
	struct attrset attrset;

	attrset_unpack(common, &attrset);
	attrset.payload = (struct span){ r->key + f->key_size,
		f->payload_size };
	if (family_is_labeled(f))
		attrset.payload = nlri_labels(r);
	if (family_is_labeled(f) && attrset.payload.len > MPLS_SIZE)
		peer_warn(r->peer,
		    "%s route has a label stack: it is kept, but neither advertised nor installed",
		    f->name);
	if (r->has_path_ids)
		attrset.extras.local_path_index = old != NULL ?
		    attrset_extras(old->received).local_path_index :
		    pathid_free_index(entry_at(r->table, id), r->peer);
	if (attrset.extras.local_path_index < PATHS_PER_PEER_MAX)
		return attrset_intern(&attrset);
	peer_warn(r->peer,
	    "route discarded: they have sent the ADD-PATH limit of %d paths to its prefix",
	    PATHS_PER_PEER_MAX);
	return 0;
}

/*
 * Runs the decision that was put off, unless `next` is the same entry. In this
 * way consecutive ADD-PATH paths to one prefix share one decision. `next` is 0
 * at the end of the list.
 */
static void
decide_before(struct nlri_list *r, uint32_t next)
{
	if (r->undecided != 0 && r->undecided != next)
		rib_decide(r->table, r->undecided);
	r->undecided = next;
}

/*
 * Stores and filters a path in entry `id`, in place of `path` if that is not 0,
 * and returns the id of the stored path. A repeated announcement only makes the
 * path no longer stale.
 */
static uint32_t
put_path(struct nlri_list *r, uint32_t id, uint32_t path, uint32_t received)
{
	struct rib_entry *e = entry_at(r->table, id);

	if (path != 0 && path_at(path)->received == received) {
		rib_refresh_path(r->table, path_at(path));
		return path;
	}
	if (path != 0)
		note_flap(r->peer, r->table, id, FLAP_CHANGE);
	path = rib_put_path(r->table, id, path_at(path), received);
	if (r->has_path_ids)
		pathid_set(path, r->path_id);
	filter_path(r->cache, r->table, e, path_at(path));
	if (r->has_path_ids)
		decide_before(r, id);
	else
		rib_decide(r->table, id);
	return path;
}

/*
 * Returns true if one more path would exceed the peer's max-prefix. Stale paths
 * are about to be removed, so peer_max_prefix_count() discounts them.
 */
static bool
is_at_limit(const struct peer *peer)
{
	uint32_t limit = peer->conf.max_prefix;

	return limit != 0 && peer->stats.received >= limit &&
	    peer_max_prefix_count(peer, &peer->conf) >= limit;
}

/*
 * Stores the route of the current NLRI, or ends the session if that would
 * exceed max-prefix. Returns the peer's path for the NLRI, or NULL if it has
 * none.
 */
static const struct path *
announce_one(struct nlri_list *r, uint32_t common, uint32_t diag_attr)
{
	struct rib_table *t = r->table;
	bool at_limit = is_at_limit(r->peer);
	uint32_t id = at_limit ? rib_find(t, r->key) :
				 rib_find_or_add(t, r->key);
	uint32_t path = find_path(r, id), own;

	if (path == 0 && at_limit) {
		peer_stop_at_limit(r->peer, t->family, INBOUND);
	} else if (!r->has_path_ids && t->family->payload_size == 0) {
		path = put_path(r, id, path, common);
	} else if ((own = attrset_for_nlri(common, r, id, path_at(path))) !=
	    0) {
		path = put_path(r, id, path, own);
		attrset_release(own);
	}

	/*
	 * A stale path that is announced again counts against max-prefix again.
	 */
	if (at_limit && !r->peer->stopped &&
	    peer_exceeds_max_prefix(r->peer, &r->peer->conf))
		peer_stop_at_limit(r->peer, t->family, INBOUND);
	if (path != 0 && diag_attrs_exist())
		diag_attr_attach(path, diag_attr);
	return path_at(path);
}

/*
 * Returns true for "::" and "::ffff:a.b.c.d", which a router sends as its
 * global next hop if it has no global IPv6 address.
 */
static bool
is_placeholder(const struct addr *nexthop)
{
	struct addr ipv4 = addr_make(AF_INET, nexthop->bytes + 12);
	struct addr mapped = addr_mapped(&ipv4);

	return addr_is_zero(nexthop) || addr_equal(nexthop, &mapped);
}

/*
 * Chooses between the global and the link-local IPv6 next hop (RFC 2545). The
 * global address is used, unless it is a placeholder or the session itself runs
 * on link-local addresses.
 */
static struct addr
choose_nexthop(const struct peer *peer, const struct routes *routes)
{
	struct addr nexthop = routes->nexthop;

	if (addr_is_link_local(&routes->link_local) &&
	    (is_placeholder(&routes->nexthop) ||
		addr_is_link_local(&peer->session.remote)))
		nexthop = routes->link_local;
	if (addr_is_link_local(&nexthop))
		nexthop.scope = peer->session.ifindex;
	return nexthop;
}

/*
 * Returns a reference to the attribute set that these routes of an UPDATE
 * share, before any filter. Returns 0 if the set is too long.
 */
static uint32_t
intern_received(const struct peer *peer, const struct attrs *attrs,
    const struct routes *routes)
{
	struct addr nexthop = choose_nexthop(peer, routes);
	struct attrset r = { .attrs = *attrs,
		.nexthop = nexthop.af != AF_UNSPEC ?
		    nexthop_intern(&peer->instance->nexthops, &nexthop) :
		    0,
		.source = peer->id,
		.flags = peer->ebgp ? ATTRSET_EXTERNAL : ATTRSET_INTERNAL };
	uint32_t id;

	if (!(attrs->has & ATTRS_LOCAL_PREF))
		r.attrs.localpref = DEFAULT_LOCAL_PREF;
	id = attrset_intern(&r);
	nexthop_release(r.nexthop);
	return id;
}

/*
 * Logs a warning if `status` is a refusal by `enforce neighbor-as` or `reject
 * as-set`. With strict error handling it ends the session instead.
 */
static void
report_bad_as_path(struct peer *peer, enum path_status status)
{
	const char *problem;

	switch (status) {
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

/*
 * Returns true if the session allows the address family of the routes' next
 * hop, perhaps by the extended next hop capability (RFC 8950). A FlowSpec route
 * needs no next hop.
 */
static bool
allows_nexthop_family(const struct peer *peer, const struct routes *r)
{
	return r->family->safi == SAFI_FLOW ||
	    family_takes_nexthop(r->family, r->nexthop.af,
		peer->session.ipv6_nexthops & FAMILY_BIT(r->family->id));
}

static void
announce(struct import_cache *cache, struct peer *peer, const struct update *u,
    const struct routes *routes)
{
	const struct path *last = NULL;
	uint32_t common = 0, diag_attr;
	struct nlri_list r;

	if (allows_nexthop_family(peer, routes))
		common = intern_received(peer, &u->attrs, routes);
	if (common == 0) {
		peer->stats.malformed++;
		peer_warn(peer, "routes treated as withdrawn: %s",
		    allows_nexthop_family(peer, routes) ?
			"their AS path is too long to keep" :
			"their next hop is of another address family");
		treat_as_withdrawn(peer, routes);
		return;
	}
	r.cache = cache;
	diag_attr = diag_attr_intern(u->diagnostic, peer->id);
	for (begin_reading(&r, peer, routes,
		 routes->family->codec->get_announced);
	     !peer->stopped && read_next(&r);) {
		peer->stats.updates_in++;
		last = announce_one(&r, common, diag_attr);
	}
	decide_before(&r, 0);
	if (last != NULL)
		report_bad_as_path(peer, last->status);
	attrset_release(common);
	diag_attr_release(diag_attr);
}

/*
 * Logs a malformed UPDATE, passes it to the session engine, and resets the
 * session if the error requires that. The log has the message in hexadecimal,
 * as RFC 7606 section 6 asks, up to LOGGED_OCTETS.
 */
static void
report_fault(struct peer *peer, const struct update_fault *fault,
    struct span body)
{
	static const char *const actions[] = {
		[VERDICT_DISCARD] = "attribute discarded",
		[VERDICT_WITHDRAW] = "routes treated as withdrawn",
		[VERDICT_RESET] = "session reset",
	};
	struct buf what = { 0 }, hex = { 0 };

	update_fault_describe(&what, fault);
	text_hex(&hex,
	    (struct span){ body.data, MIN(body.len, LOGGED_OCTETS) });
	channel_send(rde.sessions, MSG_MALFORMED, peer->id, body.data,
	    body.len);
	peer_warn(peer, "malformed UPDATE, %s: %s: %s%s",
	    actions[fault->verdict], buf_string(&what), buf_string(&hex),
	    body.len > LOGGED_OCTETS ? "..." : "");
	if (fault->verdict == VERDICT_RESET)
		peer_stop(peer,
		    (struct msg_stop){ ERR_UPDATE, .subcode = fault->subcode },
		    fault->data, "malformed UPDATE: %s", buf_string(&what));
	else
		peer->stats.malformed++;
	buf_free(&what);
	buf_free(&hex);
}

/*
 * Returns true if the list has routes of a negotiated family and the peer's
 * session is not being ended. Routes of any other family are reported as an
 * error.
 */
static bool
should_process(struct peer *peer, const struct routes *r)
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

/*
 * Returns the family for which the UPDATE is an End-of-RIB marker (RFC 4724
 * section 2), or NULL if it is not one. For IPv4 unicast the marker is an empty
 * UPDATE. For other families it has only an empty MP_UNREACH_NLRI.
 */
static const struct family *
end_of_rib_family(const struct update *u, struct span body)
{
	const struct routes *r = &u->withdrawn[IN_ATTRIBUTE];

	if (body.len == 4)
		return &families[FAMILY_IPV4];
	return body.len <= 11 && r->nlri.len == 0 &&
		u->withdrawn[IN_BODY].nlri.len == 0 ?
	    r->family :
	    NULL;
}

void
update_in_process(struct import_cache *cache, struct peer *peer,
    struct span body)
{
	static struct update u;
	struct decode_opts opts = { .as4 = peer->session.as4,
		.ebgp = peer->ebgp,
		.strict = peer->conf.strict_errors,
		.add_path = peer->session.add_path[INBOUND],
		.not_negotiated = ~peer->session.families,
		.rejects_sets = peer->conf.reject_as_set,
		.diagnostic_code = rde.config->global.diagnostic_code };
	enum verdict verdict = update_decode(&u, body, &opts);

	if (verdict != VERDICT_OK)
		report_fault(peer, &u.fault, body);
	else if (end_of_rib_family(&u, body) != NULL)
		eor_in_on_end_of_rib(peer, end_of_rib_family(&u, body));

	for (size_t i = 0; i < NLRI_LOCATIONS; i++)
		if (should_process(peer, &u.withdrawn[i]))
			withdraw(peer, &u.withdrawn[i]);
	for (size_t i = 0; i < NLRI_LOCATIONS; i++) {
		if (!should_process(peer, &u.announced[i]))
			continue;
		if (verdict == VERDICT_WITHDRAW)
			treat_as_withdrawn(peer, &u.announced[i]);
		else
			announce(cache, peer, &u, &u.announced[i]);
	}
}
