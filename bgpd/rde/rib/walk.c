#include "bgpd/rde/import/update_in.h"
#include "bgpd/rde/lifecycle/reload.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/rib/prefetch.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rib/stale.h"

static bool run(void *);

static struct task task = { .run = run };
static struct bitmap due[CHORE_COUNT][FAMILY_COUNT];
static struct bitmap postponed[CHORE_COUNT][FAMILY_COUNT];
static bool filtering; /* an entry postponed now is not yet filtered for good */
static bool nexthops_answered;

/* Drops the paths that are doomed, and says whether there were any. */
static inline bool
drop_paths(struct table *t, uint32_t id,
    bool (*is_doomed)(const struct table *, const struct path *))
{
	struct entry *e = entry_at(t, id);
	bool dropped = false;

	for (struct path *p = path_at(e->paths), *next; p != NULL; p = next) {
		struct peer *peer = peers[p->peer];

		next = path_at(p->next);
		if (!is_doomed(t, p))
			continue;
		table_drop_path(t, e, p);
		dropped = true;
		if (!peer->down)
			peer_report(peer);
		if (peer->stats.received == 0)
			peer_emptied(peer);
	}
	return dropped;
}

static void
purge(struct table *t, uint32_t id)
{
	if (drop_paths(t, id, path_is_doomed))
		table_decide(t, id);
}

static void
follow_nexthops(struct table *t, uint32_t id)
{
	drop_paths(t, id, stale_has_lost_nexthop);
	table_decide(t, id);
}

/* The outbound rules may test the new state of a route that stays as it is. */
static void
validate(struct table *t, uint32_t id)
{
	import_again(t, id);
	table_touch(t, id);
}

static void (*const visit[CHORE_COUNT])(struct table *, uint32_t) = {
	[CHORE_PURGE] = purge,
	[CHORE_DECIDE] = follow_nexthops,
	[CHORE_FILTER] = import_again,
	[CHORE_VALIDATE] = validate,
};

bool
sweep_is_busy(enum chore chore)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (due[chore][f].count > 0 || postponed[chore][f].count > 0)
			return true;
	return false;
}

static void
visit_some(enum chore chore, struct table *t, struct bitmap *marks)
{
	uint32_t ids[PATROL_SIZE];
	size_t count = 0;

	while (count < nitems(ids) && marks->count > 0)
		ids[count++] = bitmap_take(marks);
	scout_entries(t, ids, count);
	for (size_t i = 0; i < count; i++) {
		if (entry_at(t, ids[i])->paths != 0)
			visit[chore](t, ids[i]);
		task_count_item();
	}
}

/* Says whether time is left. */
static bool
work(enum chore chore)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		while (due[chore][f].count > 0) {
			visit_some(chore, &tables[f], &due[chore][f]);
			if (task_should_yield())
				return false;
		}
	}
	return true;
}

static void
resume(enum chore chore)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		for (uint32_t id;
		     (id = bitmap_take(&postponed[chore][f])) != 0;)
			bitmap_set(&due[chore][f], id);
}

static bool
run(void *arg UNUSED)
{
	static size_t turn; /* so that no chore starves another */
	bool finished = true;

	if (nexthops_answered) {
		resume(CHORE_DECIDE);
		resume(CHORE_FILTER);
	}
	nexthops_answered = false;

	for (size_t n = 0; finished && n < CHORE_COUNT; n++) {
		enum chore chore = turn++ % CHORE_COUNT;

		filtering = chore == CHORE_FILTER;
		finished = work(chore);
	}
	filtering = false;
	rib_rest();
	reload_progress();
	return !finished;
}

void
sweep_entry(enum chore chore, const struct table *t, uint32_t id)
{
	bitmap_set(&due[chore][t->family->id], id);
	task_wake(&task);
}

void
sweep_table(enum chore chore, const struct table *t)
{
	bitmap_fill(&due[chore][t->family->id], t->entries.end);
	task_wake(&task);
}

void
sweep_all(enum chore chore)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		sweep_table(chore, &tables[f]);
}

void
sweep_postpone(struct table *t, uint32_t id)
{
	bitmap_set(&postponed[filtering ? CHORE_FILTER : CHORE_DECIDE]
			     [t->family->id],
	    id);
}

void
sweep_undecided(void)
{
	nexthops_answered = true;
	task_wake(&task);
}
