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
#define ROUND_MAX	  (128 * 1024UL)
#define LOOKAHEAD	  8
#define ADDPATH_BATCH_MAX 256

struct step {
	enum { STAY, ANNOUNCE, WITHDRAW } kind;
	uint32_t attrset; /* to announce */
	int gain;	  /* in prefixes held */
};

struct peer_exception {
	struct peer_af_out *member;
	struct step step;
	struct pending_update *update; /* if it needs a message of its own */
};

/* How the group gets from one outcome to another; it serves many prefixes. */
struct change {
	uint32_t from, to;
	uint32_t diag_attr; /* of the usual route */
	bool resend;
	uint64_t prefixes; /* that have taken it and are not yet counted */
	struct step step;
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
differ(const struct update_subgroup *g, const struct peer_af_out *m, uint32_t a,
    uint32_t b)
{
	const struct update_group_key *p = &g->group_key;

	if (a == b)
		return false;
	if (m != NULL) {
		struct nexthop_ctx side = export_nexthop_ctx(m->peer,
		    p->table->family);

		if (!export_attrs_same_nexthop(p, a, p, b, &side))
			return true;
	} else {
		VEC_FOREACH(o, &g->packer.nexthop_classes)
			if (!export_attrs_same_nexthop(p, a, p, b, &o->side))
				return true;
	}
	return !export_attrs_alike(p, a, p, b);
}

static struct step
step_between(const struct slice_state *s, const struct peer_af_out *m,
    uint32_t had, uint32_t due)
{
	struct step step = { STAY, 0, (due != 0) - (had != 0) };

	if (due == 0) {
		step.kind = had != 0 ? WITHDRAW : STAY;
	} else if (had == 0 || s->change.resend ||
	    differ(s->group, m, had, due)) {
		step.kind = ANNOUNCE;
		step.attrset = due;
	}
	return step;
}

static void
single_out(struct slice_state *s, struct peer *peer)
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
		single_out(s, peers[attrset_at(o->usual)->source]);
		single_out(s, peers[nexthop_owner(o->usual)]);
	}
	for (size_t i = 0; i < o->count; i++)
		for (struct peer *p = peer_first_of_as(o->exceptions[i].key);
		     p != NULL; p = peers[p->next_of_as])
			single_out(s, p);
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
	static const struct member_list nobody;

	if (m->personal == NULL) {
		m->personal = xcalloc(1, sizeof(*m->personal));
		m->personal->group_key = &s->group->group_key;
		packer_add_only(m->personal, m);
		VEC_PUSH(&s->personal, m);
	}
	return packer_select_update(m->personal, attrset,
	    diag_attr_of(s, attrset), &nobody);
}

static bool
can_share(const struct step *shared, const struct peer_exception *exception)
{
	const struct step *own = &exception->step;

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
	bool announces = c->step.kind == ANNOUNCE,
	     withdraws = c->step.kind == WITHDRAW;

	s->group->adj_rib_out.count += n * c->step.gain;
	s->announced += n * announces;
	s->withdrawn += n * withdraws;
	VEC_FOREACH(exception, &c->exceptions) {
		struct route_stats *stats = &exception->member->peer->stats;
		const struct step *own = &exception->step;

		exception->member->sent_offset += n *
		    (own->gain - c->step.gain);
		stats->updates_out += n * ((own->kind == ANNOUNCE) - announces);
		stats->withdraws_out += n *
		    ((own->kind == WITHDRAW) - withdraws);
	}
	c->prefixes = 0;
	c->exceptions.count = c->skipped.count = c->toggled.count = 0;
}

static void
begin_change(struct slice_state *s, uint32_t from, uint32_t to, bool resend)
{
	struct adjout_entry had = adjout_open(from), due = adjout_open(to);
	struct change *c = &s->change;

	count_change(s);
	c->from = from;
	c->to = to;
	c->resend = resend;
	c->diag_attr = diag_attr_of(s, due.usual);
	c->step = step_between(s, NULL, had.usual, due.usual);

	if (c->step.gain != 0)
		VEC_PUSH(&c->toggled, &s->group->adj_rib_out.advertised);

	find_exceptions(s, &had);
	find_exceptions(s, &due);
	VEC_FOREACH(exception, &c->exceptions) {
		struct peer_af_out *m = exception->member;

		exception->step = step_between(s, m, adjout_for(&had, m->peer),
		    adjout_for(&due, m->peer));
		if ((exception->step.gain != 0) != (c->step.gain != 0))
			VEC_PUSH(&c->toggled, &m->advertised);
		if (can_share(&c->step, exception))
			continue;
		VEC_PUSH(&c->skipped, m);
		if (exception->step.kind != STAY)
			exception->update = personal_update(s, m,
			    exception->step.attrset);
	}

	c->update = NULL;
	if (c->step.kind != STAY && c->skipped.count < s->group->members.count)
		c->update = packer_select_update(&s->group->packer,
		    c->step.attrset, diag_attr_of(s, c->step.attrset),
		    &c->skipped);
}

/* Says whether any member is sent anything. */
static inline bool
take_step(struct slice_state *s, uint32_t id,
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
		packer_put(&g->packer, c->update, key, path->path_id);
	VEC_FOREACH(exception, &c->exceptions) {
		if (exception->update == NULL)
			continue;
		packer_put(exception->member->personal, exception->update, key,
		    path->path_id);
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
	packer_send(&g->packer);
	VEC_FOREACH(m, &s->personal) {
		packer_send((*m)->personal);
		packer_clear((*m)->personal);
		free((*m)->personal);
		(*m)->personal = NULL;
	}
	s->announced = s->withdrawn = s->personal.count = 0;
}

static inline void
conclude(struct update_subgroup *g, uint32_t id, uint32_t to,
    bool starts_interval)
{
	if (starts_interval && mrai_is_on(&g->mrai))
		mrai_note_sent(&g->mrai, id,
		    adj_rib_out_get(&g->adj_rib_out, id), to);
	adj_rib_out_set(&g->adj_rib_out, id, to);
}

/* Those that announce, or those that withdraw. Says whether any was sent. */
static bool
take_steps(struct slice_state *s, bool announcing, bool *was_full)
{
	const struct addpath_batch *c = &s->batch;
	bool sent = false;

	for (struct addpath_set_walk w = addpath_set_walk(c->from, c->to);
	     addpath_set_next(&w);) {
		if ((w.to != 0) != announcing || (w.from == w.to && !c->resend))
			continue;
		for (size_t i = 0; i < c->count; i++) {
			sent |= take_step(s, c->ids[i], &w, c->resend);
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
	sent = take_steps(s, true, &was_full);
	sent |= take_steps(s, false, &was_full);
	for (size_t i = 0; i < c->count; i++)
		conclude(s->group, c->ids[i], c->to, sent && !c->resend);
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
	bool paced = !resend && mrai_is_on(&g->mrai);

	path.path_id = 0;
	path.from = adj_rib_out_get(&g->adj_rib_out, id);
	bitmap_clear(&g->undecided, id);
	if (paced && mrai_holds(&g->mrai, id))
		return;
	if (!export_policy_apply(s->cache, id, &path.to)) {
		bitmap_set(&g->undecided, id);
		path.to = path.from;
	}
	if ((path.from == path.to && (path.to == 0 || !resend)) ||
	    (paced && mrai_holds_change(&g->mrai, id, path.from, path.to)))
		return;
	if (g->group_key.add_path != ADD_PATH_NO) {
		add_to_batch(s, id, path.from, path.to, resend);
		return;
	}
	conclude(g, id, path.to, take_step(s, id, &path, resend) && paced);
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
best_route(const void *table, uint32_t id)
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

	batch_order_fill(&g->plan, &g->subscriber.dirty, ROUND_MAX, best_route,
	    g->group_key.table);
	export_cache_begin(&cache, &g->group_key);
	while ((id = batch_order_next(&g->plan)) != 0) {
		prefetch_release(g->group_key.table,
		    batch_order_peek(&g->plan, LOOKAHEAD));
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
	subgroup_settle(g);
	return false;
}
