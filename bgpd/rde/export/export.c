/*
 * For a marked entry the ledger has the old outcome and export_policy_apply()
 * the new. Most members take the same step from one to the other, in the
 * group's shared messages. Only the few that either outcome singles out are
 * looked at one by one: the routes' sources, the ASes listed as exceptions, and
 * a member that would be given its own address as the next hop.
 *
 * Under ADD-PATH there is such a change for each path. Entries that go between
 * the same two fans form a convoy, and take each path's step together.
 */
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/export/export.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rib/prefetch.h"

/* In entries. A round this long is planned in a few milliseconds. */
#define SORT_BATCH_MAX	  (128 * 1024UL)
#define PREFETCH_DISTANCE 8
#define ADDPATH_BATCH_MAX 256

struct send_action {
	enum { SEND_NOTHING, SEND_ANNOUNCE, SEND_WITHDRAW } kind;
	uint32_t attrset; /* to announce */
	int count_delta;  /* in prefixes held */
};

struct peer_exception {
	struct peer_af_out *member;
	struct send_action action;
	struct pending_update *update; /* if it needs a message of its own */
};

/* How the group gets from one outcome to another; it serves many prefixes. */
struct change {
	uint32_t from, to;
	uint32_t diag_attr; /* of the usual route */
	bool resend;
	uint64_t prefixes; /* that have taken it and are not yet counted */
	struct send_action action;
	struct pending_update
	    *update; /* NULL if nobody takes the shared step */
	VEC(struct peer_exception) exceptions;
	struct member_list skipped;
	VEC(struct advertised *) toggled; /* whose bit for the prefix changes */
};

struct addpath_batch {
	uint32_t from, to; /* the second is held */
	bool resend;
	size_t count;
	uint32_t ids[ADDPATH_BATCH_MAX];
};

struct slice_state {
	struct update_subgroup *group;
	struct export_cache *cache;
	const struct rib_entry *entry; /* the one in hand */
	struct change change;
	struct addpath_batch batch;
	struct member_list personal; /* the members that have a packer */
	uint64_t announced, withdrawn;
	bool full;
};

/* Could the member, or with NULL any member, tell the two routes apart? */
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
	return !export_attrs_alike(key, a, key, b);
}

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

static void
add_exception(struct slice_state *s, struct peer *peer)
{
	struct peer_af_out *m;

	if (peer == NULL)
		return;
	m = &peer->members[s->group->group_key.table->family->id];
	if (m->group != s->group)
		return;
	VEC_FOREACH(exception, &s->change.exceptions)
		if (exception->member == m)
			return;
	VEC_PUSH(&s->change.exceptions, (struct peer_exception){ .member = m });
}

static uint16_t
nexthop_owner(uint32_t attrset)
{
	uint32_t nexthop = attrset_at(attrset)->nexthop;

	return nexthop != 0 ? nexthop_at(nexthop)->owner : 0;
}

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

/* The diagnostic elements to pass on with the route. */
static uint32_t
diag_attr_of(const struct slice_state *s, uint32_t attrset)
{
	if (!s->group->group_key.options.diagnostic_propagate || attrset == 0)
		return 0;
	return diag_attr_find(s->entry, attrset);
}

static struct pending_update *
personal_update(struct slice_state *s, struct peer_af_out *m, uint32_t attrset)
{
	static const struct member_list none_skipped;

	if (m->personal == NULL) {
		m->personal = xcalloc(1, sizeof(*m->personal));
		m->personal->group_key = &s->group->group_key;
		update_pack_add_sole_member(m->personal, m);
		VEC_PUSH(&s->personal, m);
	}
	return update_pack_select(m->personal, attrset,
	    diag_attr_of(s, attrset), &none_skipped);
}

static bool
can_share(const struct send_action *shared,
    const struct peer_exception *exception)
{
	const struct send_action *own = &exception->action;

	return own->kind == shared->kind && own->attrset == shared->attrset &&
	    (own->attrset == 0 ||
		nexthop_owner(own->attrset) != exception->member->peer->id);
}

/* Adds the prefixes that took the present change to the counters. */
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

static void
begin_change(struct slice_state *s, uint32_t from, uint32_t to, bool resend)
{
	struct adjout_entry before = adjout_open(from), after = adjout_open(to);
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

/* Says whether any member is sent anything. */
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
		    diag_attr_of(s, adjout_open(path->to).usual))))
		begin_change(s, path->from, path->to, resend);
	c->prefixes++;

	if ((sent = c->update != NULL))
		update_pack_put(&g->packer, c->update, key, path->path_id);
	VEC_FOREACH(exception, &c->exceptions) {
		if (exception->update == NULL)
			continue;
		update_pack_put(exception->member->personal, exception->update,
		    key, path->path_id);
		s->full |= exception->member->personal->full;
		sent = true;
	}
	return sent;
}

static void
send_packed(struct slice_state *s)
{
	struct update_subgroup *g = s->group;

	count_change(s);

	/* A session that is stopped here is not sent what would be too much. */
	VEC_FOREACH(m, &g->members) {
		struct peer *peer = (*m)->peer;

		peer->stats.updates_out += s->announced;
		peer->stats.withdraws_out += s->withdrawn;
		peer_report(peer);
		/* Withdrawals still to come may meet a lowered limit. */
		if (peer->conf.max_prefix_out != 0 &&
		    peer_sent(peer) > peer->conf.max_prefix_out &&
		    (s->announced > 0 || peer_unexported(peer) == 0))
			peer_stop_at_limit(peer, g->group_key.table->family,
			    OUTBOUND);
	}
	update_pack_send(&g->packer);
	VEC_FOREACH(m, &s->personal) {
		update_pack_send((*m)->personal);
		update_pack_clear((*m)->personal);
		free((*m)->personal);
		(*m)->personal = NULL;
	}
	s->announced = s->withdrawn = s->personal.count = 0;
}

static inline void
record_sent(struct update_subgroup *g, uint32_t id, uint32_t to,
    bool starts_interval)
{
	if (starts_interval && mrai_is_on(&g->mrai))
		mrai_note_sent(&g->mrai, id,
		    adj_rib_out_get(&g->adj_rib_out, id), to);
	adj_rib_out_set(&g->adj_rib_out, id, to);
}

/* Those that announce, or those that withdraw. Says whether any was sent. */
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

/* It may be more than the packers hold, so it can send on its way. */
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

/* Records for crash recovery who has gained or lost the prefix by the change.
 */
static void
note_advertised(struct slice_state *s, uint32_t id)
{
	const struct change *c = &s->change;

	if (c->from != 0 && c->toggled.count > 0)
		advertised_doubt(&s->group->adj_rib_out.advertised, id);
	for (size_t i = 0; i < c->toggled.count; i++)
		advertised_toggle(c->toggled.items[i], id);
}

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
	VEC_FREE(&s->personal);
	VEC_FREE(&s->change.exceptions);
	VEC_FREE(&s->change.skipped);
	VEC_FREE(&s->change.toggled);
}

/* Equal routes go together, so UPDATEs are full however the prefixes came. */
static uint32_t
best_attrset(const void *table, uint32_t id)
{
	return entry_best(entry_at(table, id));
}

/*
 * A slice stays within one round of the plan, so it meets no entry twice, and
 * the ledger holds every route that it packs until the packers have sent it.
 */
static void
export_slice(struct update_subgroup *g)
{
	struct export_cache cache;
	struct slice_state s = { g, .cache = &cache };
	uint32_t id;

	batch_order_fill(&g->plan, &g->subscriber.dirty, SORT_BATCH_MAX,
	    best_attrset, g->group_key.table);
	export_cache_begin(&cache, &g->group_key);
	while ((id = batch_order_next(&g->plan)) != 0) {
		prefetch_release(g->group_key.table,
		    batch_order_peek(&g->plan, PREFETCH_DISTANCE));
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
	if (g->subscriber.dirty.count > 0)
		return true;
	subgroup_on_idle(g);
	return false;
}
