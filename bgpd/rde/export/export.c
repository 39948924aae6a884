/*
 * For each changed prefix, the Adj-RIB-Out has the old value and
 * export_policy_apply() gives the new one. Most members of the subgroup need
 * the same announcement or withdrawal, so they share its UPDATE.
 *
 * Only the few members that may need something else are looked at one by one.
 * These exceptions are the peers that the old and new routes came from, the
 * peers in an AS that the filters treat differently, and a peer that would be
 * given its own address as the next hop.
 *
 * With ADD-PATH, each path of a prefix changes separately. Prefixes with the
 * same old and new sets of paths are batched, so that each path is encoded once
 * for the batch.
 */
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/export/export.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rib/prefetch.h"

/*
 * At most this many changed prefixes are sorted by attribute set at a time. The
 * sort then takes a few milliseconds.
 */
#define SORT_BATCH_MAX (128 * 1024UL)

/* The RIB entry this many places ahead is fetched into the CPU's cache. */
#define PREFETCH_DISTANCE 8

/* An ADD-PATH batch has at most this many prefixes. */
#define ADDPATH_BATCH_MAX 256

/* An action is what a peer must be sent for one route that has changed. */
struct send_action {
	enum { SEND_NOTHING, SEND_ANNOUNCE, SEND_WITHDRAW } kind;

	/* This is the attribute set to announce, or 0 for the other kinds. */
	uint32_t attrset;

	/* The peer's number of routes changes by this: -1, 0 or 1. */
	int count_delta;
};

/* An exception is a member that may need a different action from the rest. */
struct peer_exception {
	struct peer_af_out *member;
	struct send_action action;

	/*
	 * This UPDATE goes to the member alone. It is NULL if the member is
	 * sent the subgroup's shared UPDATE, or nothing.
	 */
	struct pending_update *update;
};

/*
 * A change holds the actions that take a subgroup from one Adj-RIB-Out value to
 * another. It is worked out once for a run of prefixes that change alike.
 */
struct change {
	/* These are the old and the new Adj-RIB-Out value. */
	uint32_t from, to;

	/*
	 * This is the diagnostic attribute to pass on with the route that most
	 * members are sent, or 0.
	 */
	uint32_t diag_attr;

	/* The route is announced even if it has not changed. */
	bool resend;

	/*
	 * This many prefixes have gone from `from` to `to`, and are still to be
	 * added to the members' counters of announcements and withdrawals.
	 */
	uint64_t prefixes;

	/* All members are sent this, apart from those in `exceptions`. */
	struct send_action action;

	/* This is the shared UPDATE, or NULL if no member is sent it. */
	struct pending_update *update;

	VEC(struct peer_exception) exceptions;

	/* These members are not sent the shared UPDATE. */
	struct member_list skipped;

	/*
	 * These crash-recovery bitmaps of advertised prefixes need a prefix's
	 * bit inverted when the prefix goes from `from` to `to`.
	 */
	VEC(struct advertised *) toggled;
};

/* An ADD-PATH batch has prefixes with the same old and new sets of paths. */
struct addpath_batch {
	/*
	 * These are the old and the new Adj-RIB-Out value of every prefix in
	 * the batch. The batch holds a reference to `to`.
	 */
	uint32_t from, to;

	bool resend;
	size_t count;
	uint32_t ids[ADDPATH_BATCH_MAX];
};

/* This is the working state of export for one subgroup and one time slice. */
struct slice_state {
	struct update_subgroup *group;
	struct export_cache *cache;

	/* This is the RIB entry that is being packed. */
	const struct rib_entry *entry;

	struct change change;
	struct addpath_batch batch;

	/*
	 * These members are sent UPDATEs of their own during this time slice,
	 * and so have an `own_packer`.
	 */
	struct member_list own_packer;

	/*
	 * The actions that the members share have made this many announcements
	 * and withdrawals, which are still to be added to each member's
	 * statistics.
	 */
	uint64_t announced, withdrawn;

	/*
	 * A member's own packer holds as many UPDATEs as it may, so the time
	 * slice must end.
	 */
	bool full;
};

/*
 * Returns true if member `m` would be sent different attributes or next hops
 * for the two attribute sets. If `m` is NULL, returns true if any member would.
 */
static bool
attrsets_differ(const struct update_subgroup *g, const struct peer_af_out *m,
    uint32_t a, uint32_t b)
{
	const struct update_group_key *key = &g->group_key;

	if (a == b)
		return false;
	if (m != NULL) {
		struct nexthop_ctx nh_ctx = export_nexthop_ctx(m->peer,
		    key->table->family);

		if (!export_attrs_same_nexthop(key, a, key, b, &nh_ctx))
			return true;
	} else {
		VEC_FOREACH(o, &g->packer.nexthop_classes)
			if (!export_attrs_same_nexthop(key, a, key, b,
				&o->nh_ctx))
				return true;
	}
	return !export_attrs_same_encoding(key, a, key, b);
}

/*
 * Returns what member `m` must be sent when its route goes from one attribute
 * set to another, where 0 means no route. If `m` is NULL, returns what the
 * subgroup as a whole must be sent.
 */
static struct send_action
action_for_change(const struct slice_state *s, const struct peer_af_out *m,
    uint32_t before, uint32_t after)
{
	struct send_action action = { SEND_NOTHING, 0,
		(after != 0) - (before != 0) };

	if (after == 0) {
		action.kind = before != 0 ? SEND_WITHDRAW : SEND_NOTHING;
	} else if (before == 0 || s->change.resend ||
	    attrsets_differ(s->group, m, before, after)) {
		action.kind = SEND_ANNOUNCE;
		action.attrset = after;
	}
	return action;
}

/*
 * Lists a peer in `s->change.exceptions`, as one that may need a different
 * UPDATE from the rest of the subgroup. It does nothing if the peer is NULL, is
 * in another subgroup or is already listed.
 */
static void
add_exception(struct slice_state *s, struct peer *peer)
{
	struct peer_af_out *m;

	if (peer == NULL)
		return;
	m = &peer->af_out[s->group->group_key.table->family->id];
	if (m->group != s->group)
		return;
	VEC_FOREACH(exception, &s->change.exceptions)
		if (exception->member == m)
			return;
	VEC_PUSH(&s->change.exceptions, (struct peer_exception){ .member = m });
}

/* Returns the id of the peer whose address is the next hop, or 0 if none. */
static uint16_t
nexthop_owner(uint32_t attrset)
{
	uint32_t nexthop = attrset_at(attrset)->nexthop;

	return nexthop != 0 ? nexthop_at(nexthop)->owner : 0;
}

/*
 * Lists the members that may not have the usual route of an Adj-RIB-Out value:
 * the route's source, the owner of its next hop, and the peers in each AS that
 * the value names.
 */
static void
find_exceptions(struct slice_state *s, const struct adjout_entry *o)
{
	if (o->usual != 0) {
		add_exception(s, peers[attrset_at(o->usual)->source]);
		add_exception(s, peers[nexthop_owner(o->usual)]);
	}
	for (size_t i = 0; i < o->count; i++)
		for (struct peer *p = peer_first_of_as(o->exceptions[i].key);
		     p != NULL; p = peers[p->next_of_as])
			add_exception(s, p);
}

/*
 * Returns the id of the diagnostic attribute to pass on with the current prefix
 * and this attribute set, or 0 for none.
 */
static uint32_t
diag_attr_of(const struct slice_state *s, uint32_t attrset)
{
	if (!s->group->group_key.options.diagnostic_propagate || attrset == 0)
		return 0;
	return diag_attr_find(s->entry, attrset);
}

/*
 * Returns a pending UPDATE for one member alone, which is a withdrawal if
 * `attrset` is 0. The member's packer is created here, and send_packed() frees
 * it.
 */
static struct pending_update *
personal_update(struct slice_state *s, struct peer_af_out *m, uint32_t attrset)
{
	static const struct member_list none_skipped;

	if (m->own_packer == NULL) {
		m->own_packer = xcalloc(1, sizeof(*m->own_packer));
		m->own_packer->group_key = &s->group->group_key;
		update_pack_add_sole_member(m->own_packer, m);
		VEC_PUSH(&s->own_packer, m);
	}
	return update_pack_select(m->own_packer, attrset,
	    diag_attr_of(s, attrset), &none_skipped);
}

/*
 * Returns true if a member that was looked at separately can be sent the same
 * UPDATE as the rest of its subgroup. It cannot if it needs another action, or
 * would be sent its own address as the next hop.
 */
static bool
can_share(const struct send_action *shared,
    const struct peer_exception *exception)
{
	const struct send_action *own = &exception->action;

	return own->kind == shared->kind && own->attrset == shared->attrset &&
	    (own->attrset == 0 ||
		nexthop_owner(own->attrset) != exception->member->peer->id);
}

/*
 * Adds the prefixes that have made the current change to the counters, and ends
 * the change. Every member is later credited with the shared action, so an
 * exception is credited here with the difference.
 */
static void
count_change(struct slice_state *s)
{
	struct change *c = &s->change;
	int64_t n = (int64_t)c->prefixes;
	bool announces = c->action.kind == SEND_ANNOUNCE,
	     withdraws = c->action.kind == SEND_WITHDRAW;

	s->group->adj_rib_out.count += n * c->action.count_delta;
	s->announced += n * announces;
	s->withdrawn += n * withdraws;
	VEC_FOREACH(exception, &c->exceptions) {
		struct route_stats *stats = &exception->member->peer->stats;
		const struct send_action *own = &exception->action;

		exception->member->sent_offset += n *
		    (own->count_delta - c->action.count_delta);
		stats->updates_out += n *
		    ((own->kind == SEND_ANNOUNCE) - announces);
		stats->withdraws_out += n *
		    ((own->kind == SEND_WITHDRAW) - withdraws);
	}
	c->prefixes = 0;
	c->exceptions.count = c->skipped.count = c->toggled.count = 0;
}

/*
 * Ends the current change, and works out the actions and the pending UPDATEs
 * for a change between two Adj-RIB-Out values. Neither value may be an ADD-PATH
 * set. With `resend`, a route is announced even if it is unchanged.
 */
static void
begin_change(struct slice_state *s, uint32_t from, uint32_t to, bool resend)
{
	struct adjout_entry before = adjout_unpack(from),
			    after = adjout_unpack(to);
	struct change *c = &s->change;

	count_change(s);
	c->from = from;
	c->to = to;
	c->resend = resend;
	c->diag_attr = diag_attr_of(s, after.usual);
	c->action = action_for_change(s, NULL, before.usual, after.usual);

	if (c->action.count_delta != 0)
		VEC_PUSH(&c->toggled, &s->group->adj_rib_out.advertised);

	find_exceptions(s, &before);
	find_exceptions(s, &after);
	VEC_FOREACH(exception, &c->exceptions) {
		struct peer_af_out *m = exception->member;

		exception->action = action_for_change(s, m,
		    adjout_for(&before, m->peer), adjout_for(&after, m->peer));
		if ((exception->action.count_delta != 0) !=
		    (c->action.count_delta != 0))
			VEC_PUSH(&c->toggled, &m->advertised);
		if (can_share(&c->action, exception))
			continue;
		VEC_PUSH(&c->skipped, m);
		if (exception->action.kind != SEND_NOTHING)
			exception->update = personal_update(s, m,
			    exception->action.attrset);
	}

	c->update = NULL;
	if (c->action.kind != SEND_NOTHING &&
	    c->skipped.count < s->group->members.count)
		c->update = update_pack_select(&s->group->packer,
		    c->action.attrset, diag_attr_of(s, c->action.attrset),
		    &c->skipped);
}

/*
 * Puts one changed path of a prefix into the pending UPDATEs. Returns true if
 * any member is sent anything.
 */
static inline bool
pack_change(struct slice_state *s, uint32_t id,
    const struct addpath_set_walk *path, bool resend)
{
	struct update_subgroup *g = s->group;
	struct change *c = &s->change;
	const uint8_t *key = (s->entry = entry_at(g->group_key.table, id))->key;
	bool sent;

	if (c->prefixes == 0 || path->from != c->from || path->to != c->to ||
	    resend != c->resend ||
	    (g->group_key.options.diagnostic_propagate &&
		!diag_attr_same_hops(c->diag_attr,
		    diag_attr_of(s, adjout_unpack(path->to).usual))))
		begin_change(s, path->from, path->to, resend);
	c->prefixes++;

	if ((sent = c->update != NULL))
		update_pack_put(&g->packer, c->update, key, path->path_id);
	VEC_FOREACH(exception, &c->exceptions) {
		if (exception->update == NULL)
			continue;
		update_pack_put(exception->member->own_packer,
		    exception->update, key, path->path_id);
		s->full |= exception->member->own_packer->full;
		sent = true;
	}
	return sent;
}

/*
 * Hands all packed UPDATEs to the session engine, updates the peers'
 * statistics, and enforces the outbound max-prefix limit.
 */
static void
send_packed(struct slice_state *s)
{
	struct update_subgroup *g = s->group;

	count_change(s);

	/*
	 * The limit is checked before the UPDATEs go, so that a session which
	 * is stopped here is not sent the excess routes.
	 */
	VEC_FOREACH(m, &g->members) {
		struct peer *peer = (*m)->peer;

		peer->stats.updates_out += s->announced;
		peer->stats.withdraws_out += s->withdrawn;
		peer_schedule_report(peer);
		/*
		 * After a limit is lowered, withdrawals that are still to be
		 * exported may bring the peer within it.
		 */
		if (peer->conf.max_prefix_out != 0 &&
		    update_group_prefixes_sent(peer) >
			peer->conf.max_prefix_out &&
		    (s->announced > 0 ||
			update_group_prefixes_pending(peer) == 0))
			peer_stop_at_limit(peer, g->group_key.table->family,
			    OUTBOUND);
	}
	update_pack_send(&g->packer);
	VEC_FOREACH(m, &s->own_packer) {
		update_pack_send((*m)->own_packer);
		update_pack_clear((*m)->own_packer);
		free((*m)->own_packer);
		(*m)->own_packer = NULL;
	}
	s->announced = s->withdrawn = s->own_packer.count = 0;
}

/*
 * Stores a prefix's new value in the Adj-RIB-Out. With `starts_interval`, also
 * starts the MRAI for the prefix.
 */
static inline void
record_sent(struct update_subgroup *g, uint32_t id, uint32_t to,
    bool starts_interval)
{
	if (starts_interval && mrai_is_on(&g->mrai))
		mrai_note_sent(&g->mrai, id,
		    adj_rib_out_get(&g->adj_rib_out, id), to);
	adj_rib_out_set(&g->adj_rib_out, id, to);
}

/*
 * Packs either the announcements or the withdrawals of the ADD-PATH batch, path
 * by path. Returns true if any member is sent anything. If a packer fills up,
 * its UPDATEs are sent and *was_full is set.
 */
static bool
pack_batch_paths(struct slice_state *s, bool announcing, bool *was_full)
{
	const struct addpath_batch *c = &s->batch;
	bool sent = false;

	for (struct addpath_set_walk w = addpath_set_walk(c->from, c->to);
	     addpath_set_next(&w);) {
		if ((w.to != 0) != announcing || (w.from == w.to && !c->resend))
			continue;
		for (size_t i = 0; i < c->count; i++) {
			sent |= pack_change(s, c->ids[i], &w, c->resend);
			if (s->full || s->group->packer.full) {
				send_packed(s);
				s->full = false;
				*was_full = true;
			}
		}
	}
	return sent;
}

/*
 * Packs and empties the ADD-PATH batch, announcements first. A batch may be
 * more than the packers hold, so some UPDATEs may be sent before this returns.
 */
static void
send_batch(struct slice_state *s)
{
	struct addpath_batch *c = &s->batch;
	bool sent, was_full = false;

	if (c->count == 0)
		return;
	sent = pack_batch_paths(s, true, &was_full);
	sent |= pack_batch_paths(s, false, &was_full);
	for (size_t i = 0; i < c->count; i++)
		record_sent(s->group, c->ids[i], c->to, sent && !c->resend);
	adjout_release(c->to);
	c->count = 0;
	s->full = was_full;
}

/*
 * Adds a prefix whose advertised paths go from the set `from` to the set `to`
 * to the ADD-PATH batch. A batch that is full, or is for another change, is
 * first put into the pending UPDATEs.
 */
static void
add_to_batch(struct slice_state *s, uint32_t id, uint32_t from, uint32_t to,
    bool resend)
{
	struct addpath_batch *c = &s->batch;

	if (c->count == ADDPATH_BATCH_MAX || from != c->from || to != c->to ||
	    resend != c->resend)
		send_batch(s);
	if (c->count == 0)
		adjout_hold(to);
	c->from = from;
	c->to = to;
	c->resend = resend;
	c->ids[c->count++] = id;
}

/*
 * Records for crash recovery which members gain or lose the prefix by
 * `s->change`.
 */
static void
note_advertised(struct slice_state *s, uint32_t id)
{
	const struct change *c = &s->change;

	if (c->from != 0 && c->toggled.count > 0)
		advertised_mark_unflushed(&s->group->adj_rib_out.advertised,
		    id);
	for (size_t i = 0; i < c->toggled.count; i++)
		advertised_toggle(c->toggled.items[i], id);
}

/*
 * Runs the outbound policy for one prefix, and puts any change into the pending
 * UPDATEs. The prefix is left for later if MRAI delays it or a next hop is not
 * yet resolved.
 */
static void
export_entry(struct slice_state *s, uint32_t id)
{
	struct update_subgroup *g = s->group;
	struct addpath_set_walk path;
	bool resend = bitmap_clear(&g->resend, id);
	bool mrai_applies = !resend && mrai_is_on(&g->mrai);

	path.path_id = 0;
	path.from = adj_rib_out_get(&g->adj_rib_out, id);
	bitmap_clear(&g->undecided, id);
	if (mrai_applies && mrai_delays_prefix(&g->mrai, id))
		return;
	if (!export_policy_apply(s->cache, id, &path.to)) {
		bitmap_set(&g->undecided, id);
		path.to = path.from;
	}
	if ((path.from == path.to && (path.to == 0 || !resend)) ||
	    (mrai_applies &&
		mrai_delays_origination(&g->mrai, id, path.from, path.to)))
		return;
	if (g->group_key.add_path != ADD_PATH_NO) {
		add_to_batch(s, id, path.from, path.to, resend);
		return;
	}
	record_sent(g, id, path.to,
	    pack_change(s, id, &path, resend) && mrai_applies);
	note_advertised(s, id);
}

static void
finish_slice(struct slice_state *s)
{
	send_batch(s);
	send_packed(s);
	VEC_FREE(&s->own_packer);
	VEC_FREE(&s->change.exceptions);
	VEC_FREE(&s->change.skipped);
	VEC_FREE(&s->change.toggled);
}

/*
 * Returns the key by which changed prefixes are sorted. Prefixes with the same
 * attribute set then go together, so UPDATEs are full in whatever order the
 * prefixes were received.
 */
static uint32_t
best_attrset(const void *table, uint32_t id)
{
	return entry_best(entry_at(table, id));
}

/* Sorts the next batch of changed prefixes. */
static void
begin_batch(struct update_subgroup *g)
{
	struct bitmap *dirty = &g->subscriber.dirty;

	batch_order_fill(&g->send_order, dirty, SORT_BATCH_MAX, best_attrset,
	    g->group_key.table);
	if (g->send_order.count == dirty->count)
		g->batched = UINT64_MAX;
	else if (g->batched != UINT64_MAX)
		g->batched += g->send_order.count;
}

/*
 * Returns true if every prefix has been exported that was marked when the
 * initial dump or the last refresh began. A slow peer's bitmap may never be
 * empty while routes keep changing. But batches take its ids in a circle, so
 * each has had its turn once as many were taken as the bitmap can hold.
 */
static bool
has_sent_table(const struct update_subgroup *g)
{
	return batch_order_is_done(&g->send_order) &&
	    g->batched >= bitmap_capacity(&g->subscriber.dirty);
}

/*
 * Exports changed prefixes until a packer is full or the time slice is over.
 *
 * A slice stays within one sorted batch, so it meets no prefix twice. The
 * Adj-RIB-Out therefore keeps a reference to every attribute set that the slice
 * packs until the packers have sent it.
 */
static void
export_slice(struct update_subgroup *g)
{
	struct export_cache cache;
	struct slice_state s = { g, .cache = &cache };
	uint32_t id;

	if (batch_order_is_done(&g->send_order))
		begin_batch(g);
	export_cache_begin(&cache, &g->group_key);
	while ((id = batch_order_next(&g->send_order)) != 0) {
		prefetch_release(g->group_key.table,
		    batch_order_peek(&g->send_order, PREFETCH_DISTANCE));
		bitmap_clear(&g->subscriber.dirty, id);
		export_entry(&s, id);
		if (s.full || g->packer.full || task_should_yield())
			break;
	}
	export_cache_end(&cache);
	finish_slice(&s);
}

bool
export_run(void *arg)
{
	struct update_subgroup *g = arg;

	if (g->subscriber.dirty.count > 0) {
		if (!subgroup_may_send(g))
			return false;
		export_slice(g);
	}
	if (g->subscriber.dirty.count == 0) {
		subgroup_on_idle(g);
		return false;
	}
	if (has_sent_table(g))
		subgroup_on_table_sent(g);
	return true;
}
