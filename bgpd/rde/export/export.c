/*
 * For a marked entry the ledger has the old outcome and outcome_due() the new.
 * Most members take the same step from one to the other, in the group's shared
 * messages. Only the few that either outcome singles out are looked at one by
 * one: the routes' sources, the ASes listed as exceptions, and a member that
 * would be given its own address as the next hop.
 *
 * Under ADD-PATH there is such a change for each path. Entries that go between
 * the same two fans form a convoy, and take each path's step together.
 */
#include "bgpd/rde/export/export.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/rib/prefetch.h"
#include "bgpd/rde/rib/diag_attr.h"

/* In entries. A round this long is planned in a few milliseconds. */
#define ROUND_MAX  (128 * 1024UL)
#define LOOKAHEAD  8
#define CONVOY_MAX 256

struct step {
	enum { STAY, ANNOUNCE, WITHDRAW } kind;
	uint32_t route; /* to announce */
	int gain;	/* in prefixes held */
};

struct special {
	struct member *member;
	struct step step;
	struct bundle *bundle; /* if it needs a message of its own */
};

/* How the group gets from one outcome to another; it serves many prefixes. */
struct change {
	uint32_t from, to;
	uint32_t trail; /* of the usual route */
	bool resend;
	uint64_t prefixes; /* that have taken it and are not yet counted */
	struct step step;
	struct bundle *bundle; /* NULL if nobody takes the shared step */
	VEC(struct special) specials;
	struct member_list skipped;
	VEC(struct advertised *) toggled; /* whose bit for the prefix changes */
};

struct convoy {
	uint32_t from, to; /* the second is held */
	bool resend;
	size_t count;
	uint32_t ids[CONVOY_MAX];
};

struct slice_state {
	struct group *group;
	const struct entry *entry; /* the one in hand */
	struct change change;
	struct convoy convoy;
	struct member_list personal; /* the members that have a packer */
	uint64_t announced, withdrawn;
	bool full;
};

/* Could the member, or with NULL any member, tell the two routes apart? */
static bool
differ(const struct group *g, const struct member *m, uint32_t a, uint32_t b)
{
	const struct profile *p = &g->profile;

	if (a == b)
		return false;
	if (m != NULL) {
		struct side side = outbound_side(m->peer, p->table->family);

		if (!outbound_same_nexthop(p, a, p, b, &side))
			return true;
	} else {
		VEC_FOREACH(o, &g->packer.outlets)
			if (!outbound_same_nexthop(p, a, p, b, &o->side))
				return true;
	}
	return !outbound_alike(p, a, p, b);
}

static struct step
step_between(const struct slice_state *s, const struct member *m, uint32_t had,
    uint32_t due)
{
	struct step step = { STAY, 0, (due != 0) - (had != 0) };

	if (due == 0) {
		step.kind = had != 0 ? WITHDRAW : STAY;
	} else if (had == 0 || s->change.resend ||
	    differ(s->group, m, had, due)) {
		step.kind = ANNOUNCE;
		step.route = due;
	}
	return step;
}

static void
single_out(struct slice_state *s, struct peer *peer)
{
	struct member *m;

	if (peer == NULL)
		return;
	m = &peer->members[s->group->profile.table->family->id];
	if (m->group != s->group)
		return;
	VEC_FOREACH(special, &s->change.specials)
		if (special->member == m)
			return;
	VEC_PUSH(&s->change.specials, (struct special){ .member = m });
}

static uint16_t
nexthop_owner(uint32_t route)
{
	uint32_t nexthop = route_at(route)->nexthop;

	return nexthop != 0 ? nexthop_at(nexthop)->owner : 0;
}

static void
find_specials(struct slice_state *s, const struct outcome *o)
{
	if (o->usual != 0) {
		single_out(s, peers[route_at(o->usual)->source]);
		single_out(s, peers[nexthop_owner(o->usual)]);
	}
	for (size_t i = 0; i < o->count; i++)
		for (struct peer *p = peer_first_of_as(o->exceptions[i].key);
		     p != NULL; p = peers[p->next_of_as])
			single_out(s, p);
}

/* The diagnostic elements to pass on with the route. */
static uint32_t
trail_of(const struct slice_state *s, uint32_t route)
{
	if (!s->group->profile.diagnostic_propagate || route == 0)
		return 0;
	return trail_find(s->entry, route);
}

static struct bundle *
personal_bundle(struct slice_state *s, struct member *m, uint32_t route)
{
	static const struct member_list nobody;

	if (m->personal == NULL) {
		m->personal = xcalloc(1, sizeof(*m->personal));
		m->personal->profile = &s->group->profile;
		packer_add_only(m->personal, m);
		VEC_PUSH(&s->personal, m);
	}
	return packer_aim(m->personal, route, trail_of(s, route), &nobody);
}

static bool
can_share(const struct step *shared, const struct special *special)
{
	const struct step *own = &special->step;

	return own->kind == shared->kind && own->route == shared->route &&
	    (own->route == 0 ||
		nexthop_owner(own->route) != special->member->peer->id);
}

/* Adds the prefixes that took the present change to the counters. */
static void
count_change(struct slice_state *s)
{
	struct change *c = &s->change;
	int64_t n = (int64_t)c->prefixes;
	bool announces = c->step.kind == ANNOUNCE,
	     withdraws = c->step.kind == WITHDRAW;

	s->group->sent += n * c->step.gain;
	s->announced += n * announces;
	s->withdrawn += n * withdraws;
	VEC_FOREACH(special, &c->specials) {
		struct route_stats *stats = &special->member->peer->stats;
		const struct step *own = &special->step;

		special->member->sent_offset += n * (own->gain - c->step.gain);
		stats->updates_out += n * ((own->kind == ANNOUNCE) - announces);
		stats->withdraws_out += n *
		    ((own->kind == WITHDRAW) - withdraws);
	}
	c->prefixes = 0;
	c->specials.count = c->skipped.count = c->toggled.count = 0;
}

static void
begin_change(struct slice_state *s, uint32_t from, uint32_t to, bool resend)
{
	struct outcome had = outcome_open(from), due = outcome_open(to);
	struct change *c = &s->change;

	count_change(s);
	c->from = from;
	c->to = to;
	c->resend = resend;
	c->trail = trail_of(s, due.usual);
	c->step = step_between(s, NULL, had.usual, due.usual);

	if (c->step.gain != 0)
		VEC_PUSH(&c->toggled, &s->group->advertised);

	find_specials(s, &had);
	find_specials(s, &due);
	VEC_FOREACH(special, &c->specials) {
		struct member *m = special->member;

		special->step = step_between(s, m, outcome_for(&had, m->peer),
		    outcome_for(&due, m->peer));
		if ((special->step.gain != 0) != (c->step.gain != 0))
			VEC_PUSH(&c->toggled, &m->advertised);
		if (can_share(&c->step, special))
			continue;
		VEC_PUSH(&c->skipped, m);
		if (special->step.kind != STAY)
			special->bundle = personal_bundle(s, m,
			    special->step.route);
	}

	c->bundle = NULL;
	if (c->step.kind != STAY && c->skipped.count < s->group->members.count)
		c->bundle = packer_aim(&s->group->packer, c->step.route,
		    trail_of(s, c->step.route), &c->skipped);
}

/* Says whether any member is sent anything. */
static inline bool
take_step(struct slice_state *s, uint32_t id, const struct fan_walk *path,
    bool resend)
{
	struct group *g = s->group;
	struct change *c = &s->change;
	const uint8_t *key = (s->entry = entry_at(g->profile.table, id))->key;
	bool sent;

	if (c->prefixes == 0 || path->from != c->from || path->to != c->to ||
	    resend != c->resend ||
	    (g->profile.diagnostic_propagate &&
		!trail_same_hops(c->trail,
		    trail_of(s, outcome_open(path->to).usual))))
		begin_change(s, path->from, path->to, resend);
	c->prefixes++;

	if ((sent = c->bundle != NULL))
		packer_put(&g->packer, c->bundle, key, path->path_id);
	VEC_FOREACH(special, &c->specials) {
		if (special->bundle == NULL)
			continue;
		packer_put(special->member->personal, special->bundle, key,
		    path->path_id);
		s->full |= special->member->personal->full;
		sent = true;
	}
	return sent;
}

static void
send_packed(struct slice_state *s)
{
	struct group *g = s->group;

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
			peer_stop_at_limit(peer, g->profile.table->family,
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
conclude(struct group *g, uint32_t id, uint32_t to, bool starts_interval)
{
	if (starts_interval && pacer_is_on(&g->pacer))
		pacer_note_sent(&g->pacer, id, ledger_get(&g->ledger, id), to);
	ledger_set(&g->ledger, id, to);
}

/* Those that announce, or those that withdraw. Says whether any was sent. */
static bool
take_steps(struct slice_state *s, bool announcing, bool *was_full)
{
	const struct convoy *c = &s->convoy;
	bool sent = false;

	for (struct fan_walk w = fan_walk(c->from, c->to); fan_next(&w);) {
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
move_convoy(struct slice_state *s)
{
	struct convoy *c = &s->convoy;
	bool sent, was_full = false;

	if (c->count == 0)
		return;
	sent = take_steps(s, true, &was_full);
	sent |= take_steps(s, false, &was_full);
	for (size_t i = 0; i < c->count; i++)
		conclude(s->group, c->ids[i], c->to, sent && !c->resend);
	outcome_release(c->to);
	c->count = 0;
	s->full = was_full;
}

static void
join_convoy(struct slice_state *s, uint32_t id, uint32_t from, uint32_t to,
    bool resend)
{
	struct convoy *c = &s->convoy;

	if (c->count == CONVOY_MAX || from != c->from || to != c->to ||
	    resend != c->resend)
		move_convoy(s);
	if (c->count == 0)
		outcome_hold(to);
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
		advertised_doubt(&s->group->advertised, id);
	for (size_t i = 0; i < c->toggled.count; i++)
		advertised_toggle(c->toggled.items[i], id);
}

static void
export_entry(struct slice_state *s, uint32_t id)
{
	struct group *g = s->group;
	struct fan_walk path;
	bool resend = bitmap_clear(&g->resend, id);
	bool paced = !resend && pacer_is_on(&g->pacer);

	path.path_id = 0;
	path.from = ledger_get(&g->ledger, id);
	bitmap_clear(&g->undecided, id);
	if (paced && pacer_holds(&g->pacer, id))
		return;
	if (!outcome_due(&g->profile, id, &path.to)) {
		bitmap_set(&g->undecided, id);
		path.to = path.from;
	}
	if ((path.from == path.to && (path.to == 0 || !resend)) ||
	    (paced && pacer_holds_change(&g->pacer, id, path.from, path.to)))
		return;
	if (g->profile.add_path != ADD_PATH_NO) {
		join_convoy(s, id, path.from, path.to, resend);
		return;
	}
	conclude(g, id, path.to, take_step(s, id, &path, resend) && paced);
	note_advertised(s, id);
}

static void
finish_slice(struct slice_state *s)
{
	move_convoy(s);
	outcome_rest();
	send_packed(s);
	VEC_FREE(&s->personal);
	VEC_FREE(&s->change.specials);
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
export_slice(struct group *g)
{
	struct slice_state s = { .group = g };
	uint32_t id;

	batch_order_fill(&g->plan, &g->watcher.dirty, ROUND_MAX, best_route,
	    g->profile.table);
	while ((id = batch_order_next(&g->plan)) != 0) {
		scout_release(g->profile.table,
		    batch_order_peek(&g->plan, LOOKAHEAD));
		bitmap_clear(&g->watcher.dirty, id);
		export_entry(&s, id);
		if (s.full || g->packer.full || task_should_yield())
			break;
	}
	finish_slice(&s);
}

bool
export_run(void *arg)
{
	struct group *g = arg;

	if (g->watcher.dirty.count > 0) {
		if (!group_may_send(g))
			return false;
		export_slice(g);
	}
	if (g->watcher.dirty.count > 0)
		return true;
	group_settle(g);
	return false;
}
