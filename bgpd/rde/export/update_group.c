#include "bgpd/rde/export/export.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/lifecycle/reload.h"
#include "bgpd/rde/export/eor.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"

/*
 * A group sends while any member's backlog is below the first, so a neighbor
 * that keeps up never waits. One that reaches the second is left behind.
 */
#define BACKLOG_READY  (512 * 1024UL)
#define BACKLOG_BEHIND (4096 * 1024UL)

/* While kin are being sent the table, newcomers gather for this long. */
#define PATIENCE_MS 500

struct kin {
	LIST_ENTRY(kin) link;
	LIST_HEAD(, group) groups;
};

size_t group_count;

static LIST_HEAD(, kin) all_kin;
static uint64_t generations;

static struct kin *
kin_of(const struct profile *profile)
{
	struct kin *kin;

	LIST_FOREACH(kin, &all_kin, link)
		if (profile_equal(&LIST_FIRST(&kin->groups)->profile, profile))
			return kin;
	return NULL;
}

static struct group *
kin_in_phase(const struct kin *kin, enum group_phase phase)
{
	struct group *g = kin != NULL ? LIST_FIRST(&kin->groups) : NULL;

	while (g != NULL && g->phase != phase)
		g = LIST_NEXT(g, link);
	return g;
}

static struct group *
create(const struct profile *profile)
{
	struct group *g = xcalloc(1, sizeof(*g));

	if ((g->kin = kin_of(profile)) == NULL) {
		g->kin = xcalloc(1, sizeof(*g->kin));
		LIST_INSERT_HEAD(&all_kin, g->kin, link);
	}
	LIST_INSERT_HEAD(&g->kin->groups, g, link);
	g->profile = *profile;
	g->packer.profile = &g->profile;
	g->ledger.table = profile->table;
	advertised_open_group(&g->advertised);
	g->watcher.task = (struct task){ .run = export_run, .arg = g };
	g->watcher.every_path = profile->evaluate_all ||
	    profile->add_path != ADD_PATH_NO || !profile->rib->stored;
	g->watcher.is_deferred = true;
	table_watch(profile->table, &g->watcher);
	group_count++;
	return g;
}

/* An empty group that has sent, and has yet to send, the same as `from`. */
static struct group *
fork_group(const struct group *from, const struct profile *profile)
{
	struct group *g = create(profile);

	g->phase = from->phase;
	g->sent = from->sent;
	g->generation = from->generation;
	ledger_copy(&g->ledger, &from->ledger);
	advertised_add(&g->advertised, &from->advertised, ADVERTISED_SENT);
	advertised_add(&g->advertised, &from->advertised, ADVERTISED_IN_DOUBT);
	bitmap_copy(&g->watcher.dirty, &from->watcher.dirty);
	bitmap_copy(&g->resend, &from->resend);
	bitmap_copy(&g->undecided, &from->undecided);
	pacer_init(&g->pacer, &g->profile, &g->watcher, &from->pacer);
	return g;
}

static void
destroy(struct group *g)
{
	LIST_REMOVE(g, link);
	if (LIST_EMPTY(&g->kin->groups)) {
		LIST_REMOVE(g->kin, link);
		free(g->kin);
	}
	if (g->patience != NULL)
		event_free(g->patience);
	table_unwatch(g->profile.table, &g->watcher);
	bitmap_free(&g->resend);
	bitmap_free(&g->undecided);
	batch_order_free(&g->plan);
	pacer_free(&g->pacer);
	ledger_discard(&g->ledger);
	advertised_close(&g->advertised);
	packer_clear(&g->packer);
	VEC_FREE(&g->members);
	group_count--;
	free(g);
}

/* Moves a member to another group, or to none. Frees a group left empty. */
static void
move(struct member *m, struct group *to)
{
	struct group *from = m->group;
	int64_t sent = from != NULL ? (int64_t)member_sent(m) : 0;

	if ((m->group = to) != NULL) {
		m->sent_offset = sent - to->sent;
		VEC_PUSH(&to->members, m);
		packer_clear(&to->packer);
		task_wake(&to->watcher.task);
		advertised_join(&m->advertised, &to->advertised, m->peer->id,
		    m->peer->session.serial, to->profile.table->family->id);
	} else {
		advertised_close(&m->advertised);
	}
	if (from == NULL)
		return;
	for (size_t i = from->members.count; i-- > 0;) {
		if (from->members.items[i] == m) {
			VEC_SWAP_OUT(&from->members, i);
			break;
		}
	}
	packer_clear(&from->packer);
	if (from->members.count == 0)
		destroy(from);
	else
		task_wake(&from->watcher.task);
}

static void
mark_all(struct group *g, struct bitmap *marks)
{
	bitmap_fill(marks, g->profile.table->entries.end);
	task_wake(&g->watcher.task);
}

static void
on_patience_spent(int fd UNUSED, short what UNUSED, void *arg)
{
	struct group *g = arg;

	task_wake(&g->watcher.task);
}

static struct group *
group_for_newcomer(const struct profile *profile)
{
	struct kin *kin = kin_of(profile);
	struct group *g = kin_in_phase(kin, GROUP_NEW);

	if (g != NULL)
		return g;
	g = create(profile);
	pacer_init(&g->pacer, &g->profile, &g->watcher, NULL);
	mark_all(g, &g->watcher.dirty);
	g->patience = loop_event(-1, 0, on_patience_spent, g);
	loop_after(g->patience, PATIENCE_MS);
	return g;
}

void
group_join(struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct profile profile;

		if (!(peer->session.families & FAMILY_BIT(f)))
			continue;
		profile = profile_of(rde.setup, peer, &tables[f]);
		if (!profile.has_address && !profile.has_link_local &&
		    families[f].safi <= SAFI_MULTICAST)
			peer_warn(peer,
			    "we have no address to be the next hop of %s routes; "
			    "set local-address",
			    families[f].name);
		peer->members[f].awaits_end_of_rib = peer->session.can_restart;
		peer->members[f].awaits_end_of_refresh = false;
		peer->members[f].has_table = false;
		move(&peer->members[f], group_for_newcomer(&profile));
	}
}

void
group_leave(struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		move(&peer->members[f], NULL);
}

void
group_refresh(struct member *m)
{
	struct profile profile;
	bool same;

	if (m->group == NULL)
		return;
	profile = profile_of(rde.setup, m->peer, m->group->profile.table);
	same = profile_equal(&profile, &m->group->profile);
	if (same && m->group->phase == GROUP_NEW)
		return;
	if (!same || m->group->members.count > 1)
		move(m, fork_group(m->group, &profile));
	packer_clear(&m->group->packer);
	mark_all(m->group, &m->group->resend);
	mark_all(m->group, &m->group->watcher.dirty);
}

/* Shares the members out among forks, one for each new profile. */
static void
reconfigure(struct group *old)
{
	VEC(struct group *) forks = { 0 };

	for (size_t left = old->members.count; left > 0; left--) {
		struct member *m = old->members.items[left - 1];
		struct profile profile = profile_of(rde.setup, m->peer,
		    old->profile.table);
		struct group *g = NULL;

		VEC_FOREACH(fork, &forks)
			if (profile_equal(&(*fork)->profile, &profile))
				g = *fork;
		if (g == NULL) {
			g = fork_group(old, &profile);
			VEC_PUSH(&forks, g);
			mark_all(g, &g->watcher.dirty);
			/* The same routes now make other messages. */
			if (!profile_encodes_alike(&profile, &old->profile))
				mark_all(g, &g->resend);
		}
		move(m, g);
	}
	VEC_FREE(&forks);
}

void
group_reconfigure_all(void)
{
	struct peer *peer;

	LIST_FOREACH(peer, &sessions, link) {
		for (size_t f = 0; f < FAMILY_COUNT; f++) {
			struct group *g = peer->members[f].group;

			if (g != NULL && g->profile.rib->setup != rde.setup)
				reconfigure(g);
		}
	}
}

static bool
is_ready(const struct member *m)
{
	return m->peer->backlog < BACKLOG_READY;
}

static bool
has_kin(const struct group *g)
{
	return LIST_NEXT(LIST_FIRST(&g->kin->groups), link) != NULL;
}

void
group_on_credit(struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct group *g = peer->members[f].group;

		if (g != NULL && is_ready(&peer->members[f]) &&
		    (g->watcher.dirty.count > 0 || has_kin(g)))
			task_wake(&g->watcher.task);
	}
}

void
group_wake_all(void)
{
	static size_t turn; /* the first to wake may fill the channel again */

	turn++;
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct table *t = &tables[(turn + f) % FAMILY_COUNT];

		for (size_t i = 0; i < t->watchers.count; i++) {
			struct watcher *w =
			    t->watchers.items[(turn / FAMILY_COUNT + i) %
				t->watchers.count];

			if (w->dirty.count > 0)
				task_wake(&w->task);
		}
	}
}

/* All who are not ready go together, or each would soon be a group alone. */
static void
leave_laggards_behind(struct group *g)
{
	struct group *slow = fork_group(g, &g->profile);

	for (size_t i = g->members.count; i-- > 0;)
		if (!is_ready(g->members.items[i]))
			move(g->members.items[i], slow);
}

bool
group_may_send(struct group *g)
{
	bool any_ready = false, any_behind = false;

	VEC_FOREACH(m, &g->members) {
		any_ready |= is_ready(*m);
		any_behind |= (*m)->peer->backlog >= BACKLOG_BEHIND;
	}
	if (!any_ready || channel_is_full(rde.sessions) ||
	    reload_is_settling() || deferral_is_on())
		return false;
	if (g->phase == GROUP_NEW) {
		if (kin_in_phase(g->kin, GROUP_CATCHING_UP) != NULL &&
		    g->patience != NULL &&
		    event_pending(g->patience, EV_TIMEOUT, NULL))
			return false;
		g->phase = GROUP_CATCHING_UP;
		g->generation = ++generations;
	}
	if (any_behind)
		leave_laggards_behind(g);
	if (g->packer.outlets.count == 0)
		VEC_FOREACH(m, &g->members)
			packer_add_member(&g->packer, *m);
	return true;
}

static bool
can_merge(const struct group *g)
{
	if (g->phase != GROUP_CURRENT || g->watcher.dirty.count > 0 ||
	    g->undecided.count > 0 || !pacer_may_merge(&g->pacer))
		return false;
	VEC_FOREACH(m, &g->members)
		if (!is_ready(*m))
			return false;
	return true;
}

/* Where one is kept waiting, has the other been sent the same? */
static bool
waits_alike(struct group *g, const struct group *other)
{
	for (uint32_t left = g->pacer.waiting.count; left > 0; left--) {
		uint32_t id = bitmap_next(&g->pacer.waiting);

		if (ledger_get(&g->ledger, id) !=
		    ledger_get(&other->ledger, id))
			return false;
	}
	return true;
}

void
group_settle(struct group *g)
{
	struct group *other, *waiting = kin_in_phase(g->kin, GROUP_NEW);

	batch_order_free(&g->plan);
	bitmap_free(&g->resend);
	pacer_rest(&g->pacer, g->phase == GROUP_CATCHING_UP);
	if (g->phase == GROUP_CATCHING_UP && waiting != NULL)
		task_wake(&waiting->watcher.task);
	g->phase = GROUP_CURRENT;
	if (g->undecided.count == 0)
		VEC_FOREACH(m, &g->members)
			marker_send_ends(*m, g->profile.table->family);
	if (!has_kin(g) || !can_merge(g))
		return;

	LIST_FOREACH(other, &g->kin->groups, link) {
		if (other != g && can_merge(other) && waits_alike(g, other) &&
		    waits_alike(other, g)) {
			struct group *kept = other->generation > g->generation ?
			    other :
			    g;
			struct group *gone = kept == g ? other : g;

			pacer_absorb(&kept->pacer, &gone->pacer);
			advertised_add(&kept->advertised, &gone->advertised,
			    ADVERTISED_IN_DOUBT);
			for (size_t left = gone->members.count; left > 0;
			     left--)
				move(gone->members.items[left - 1], kept);
			return;
		}
	}
}
