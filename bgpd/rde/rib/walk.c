#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/barrier.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/prefetch.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/rib/walk.h"

static bool run(void *);

static struct task task = { .run = run };

/*
 * This is set while WALK_FILTER runs. An entry whose decision must wait for a
 * next hop then stays in that walk, which thus counts as busy until the entry
 * is decided.
 */
static bool filtering;

/*
 * When this is set, the next run of the walks' task schedules the entries whose
 * decision has waited for the parent to resolve a next hop.
 */
static bool postponed_are_due;

/*
 * Drops the paths that `is_to_purge` selects. Returns true if there were any.
 */
static inline bool
drop_paths(struct rib_table *t, uint32_t id,
    bool (*is_to_purge)(const struct rib_table *, const struct path *))
{
	struct rib_entry *e = entry_at(t, id);
	bool dropped = false;

	for (struct path *p = path_at(e->paths), *next; p != NULL; p = next) {
		struct peer *peer = peers[p->peer];

		next = path_at(p->next);
		if (!is_to_purge(t, p))
			continue;
		rib_drop_path(t, e, p);
		dropped = true;
		if (!peer->down)
			peer_schedule_report(peer);
		if (peer->stats.received == 0)
			peer_free_if_down(peer);
	}
	return dropped;
}

static void
purge(struct rib_table *t, uint32_t id, void *arg UNUSED)
{
	if (drop_paths(t, id, path_is_to_purge))
		rib_decide(t, id);
}

static void
decide_again(struct rib_table *t, uint32_t id, void *arg UNUSED)
{
	drop_paths(t, id, stale_has_lost_nexthop);
	rib_decide(t, id);
}

static bool
purge_slice(void)
{
	return walk_visit_marked(WALK_PURGE, purge, NULL);
}

static bool
decide_slice(void)
{
	return walk_visit_marked(WALK_DECIDE, decide_again, NULL);
}

static walk_slice_fn *slices[WALK_COUNT] = {
	[WALK_PURGE] = purge_slice,
	[WALK_DECIDE] = decide_slice,
};

void
walk_register(enum walk_kind kind, walk_slice_fn *slice)
{
	slices[kind] = slice;
}

bool
walk_is_busy(enum walk_kind kind)
{
	RIB_TABLE_FOREACH(t)
		if (t->walks[kind].due.count > 0 ||
		    t->walks[kind].postponed.count > 0)
			return true;
	return false;
}

/*
 * Takes up to PREFETCH_BATCH_SIZE entries out of `marks`, and calls `visit` for
 * each that has a path.
 */
static void
visit_some(struct rib_table *t, struct bitmap *marks, walk_visit_fn *visit,
    void *arg)
{
	uint32_t ids[PREFETCH_BATCH_SIZE];
	size_t count = 0;

	while (count < nitems(ids) && marks->count > 0)
		ids[count++] = bitmap_take(marks);
	prefetch_entries(t, ids, count);
	for (size_t i = 0; i < count; i++) {
		if (entry_at(t, ids[i])->paths != 0)
			visit(t, ids[i], arg);
		task_count_item();
	}
}

bool
walk_visit_marked(enum walk_kind kind, walk_visit_fn *visit, void *arg)
{
	RIB_TABLE_FOREACH(t) {
		while (t->walks[kind].due.count > 0) {
			visit_some(t, &t->walks[kind].due, visit, arg);
			if (task_should_yield())
				return false;
		}
	}
	return true;
}

static void
resume(enum walk_kind kind)
{
	RIB_TABLE_FOREACH(t)
		for (uint32_t id;
		     (id = bitmap_take(&t->walks[kind].postponed)) != 0;)
			bitmap_set(&t->walks[kind].due, id);
}

/* Runs the walks for one slice. Returns true if work is left. */
static bool
run(void *arg UNUSED)
{
	static size_t next_kind; /* rotates, so that no walk starves another */
	bool finished = true;

	if (postponed_are_due) {
		resume(WALK_DECIDE);
		resume(WALK_FILTER);
	}
	postponed_are_due = false;

	for (size_t n = 0; finished && n < WALK_COUNT; n++) {
		enum walk_kind kind = next_kind++ % WALK_COUNT;

		filtering = kind == WALK_FILTER;
		finished = slices[kind]();
	}
	filtering = false;
	barrier_check();
	return !finished;
}

void
walk_entry(enum walk_kind kind, struct rib_table *t, uint32_t id)
{
	bitmap_set(&t->walks[kind].due, id);
	task_wake(&task);
}

void
walk_table(enum walk_kind kind, struct rib_table *t)
{
	bitmap_fill(&t->walks[kind].due, t->entries.end);
	task_wake(&task);
}

void
walk_all(enum walk_kind kind)
{
	RIB_TABLE_FOREACH(t)
		walk_table(kind, t);
}

static void
walk_instance(enum walk_kind kind, struct instance *instance)
{
	FAMILY_FOREACH(f, ALL_FAMILIES)
		walk_table(kind, instance_table(instance, f));
}

static void
walk_pages(enum walk_kind kind, struct rib_table *t, struct page_set *pages)
{
	page_set_mark_entries(pages, &t->walks[kind].due, t->entries.end);
	task_wake(&task);
}

void
walk_peer(enum walk_kind kind, struct peer *peer, const struct family *f)
{
	if (peer->af[f->id].paths > 0)
		walk_pages(kind, instance_table(peer->instance, f),
		    &peer->af[f->id].pages);
}

/*
 * Has the entries decided again that depend on a next hop. Each decision
 * records its page anew, so the pages that no longer have such a path are
 * forgotten.
 */
static void
walk_nexthop(struct nexthop *nh)
{
	FAMILY_FOREACH(f, ALL_FAMILIES)
		walk_pages(WALK_DECIDE, instance_table(nh->table->instance, f),
		    &nh->pages);
	page_set_clear(&nh->pages);
}

void
walk_postpone(struct rib_table *t, uint32_t id)
{
	bitmap_set(&t->walks[filtering ? WALK_FILTER : WALK_DECIDE].postponed,
	    id);
}

void
walk_resume_postponed(void)
{
	postponed_are_due = true;
	task_wake(&task);
}

bool
walk_on_nexthop_state(struct imsg *msg, void *arg UNUSED)
{
	struct msg_nexthop_state state;
	struct nexthop *nh;
	unsigned int changes;

	if (!IMSG_GET(msg, &state) || msg->id == 0 || msg->id >= nexthops.end)
		return false;
	nh = nexthop_at(msg->id);
	changes = nexthop_set_state(nh, &state);
	if (changes & NEXTHOP_LOOKUP_DONE)
		walk_resume_postponed();
	if (changes & NEXTHOP_AFFECTS_DECISION)
		walk_nexthop(nh);
	if (changes & NEXTHOP_AFFECTS_EXPORT)
		walk_instance(WALK_VALIDATE, nh->table->instance);
	return true;
}

static bool
is_selected(const struct rib_cursor *c, const struct rib_table *t)
{
	return (c->instance == NULL || c->instance == t->instance) &&
	    (c->families & FAMILY_BIT(t->family->id));
}

void
rib_cursor_next_table(struct rib_cursor *c)
{
	do
		c->table = instance_next_table(c->table);
	while (c->table != NULL && !is_selected(c, c->table));
	c->id = 0;
}

struct rib_cursor
rib_cursor_on(struct instance *instance, uint32_t family_bits)
{
	struct rib_cursor c = { instance, .families = family_bits };

	rib_cursor_next_table(&c);
	return c;
}

struct rib_cursor
rib_cursor_on_table(const struct rib_table *t)
{
	return rib_cursor_on(t->instance, FAMILY_BIT(t->family->id));
}
