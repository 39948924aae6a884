/*
 * Work on a whole table, done in slices. A chore marks the entries that it has
 * yet to visit, so asking again in mid-walk costs one more round at most, and a
 * thousand neighbors that are lost together are swept together.
 */
#pragma once

#include "common/imsg.h"
#include "bgpd/rde/rib/rib.h"

/* Does one slice of a walk, and returns what walk_visit_marked() returned. */
typedef bool walk_slice_fn(void);

/* Does a walk's work for one entry, which has at least one path. */
typedef void walk_visit_fn(struct rib_table *, uint32_t id, void *arg);

/*
 * The module that owns a kind of walk calls this at the start of the process.
 * WALK_PURGE and WALK_DECIDE need no call, because they belong to the RIB.
 */
void walk_register(enum walk_kind, walk_slice_fn *);

/* Visits the marked entries. Returns false if the slice's time ran out. */
bool walk_visit_marked(enum walk_kind, walk_visit_fn *, void *arg);

/* Handles MSG_NEXTHOP_STATE, and starts the walks that the change needs. */
bool walk_on_nexthop_state(struct imsg *, void *);

void walk_all(enum walk_kind);
void walk_table(enum walk_kind, struct rib_table *);
void walk_entry(enum walk_kind, struct rib_table *, uint32_t id);
bool walk_is_busy(enum walk_kind);

/* This entry's decision waits for word of a next hop; and word has come. */
void walk_postpone(struct rib_table *, uint32_t id);
void walk_resume_postponed(void);

/*
 * A cursor is for a module that reads whole tables at its own pace. It can be
 * kept while the tables change: an entry that lasts throughout is met exactly
 * once. It also stops at free entries, which have no paths. A zeroed cursor is
 * at its end.
 */
struct rib_cursor {
	struct instance *instance; /* NULL for all instances */
	uint32_t families;	   /* FAMILY_BIT()s */
	struct rib_table *table;   /* NULL at the end */
	uint32_t id; /* of the present entry; 0 before the first */
};

/* Returns a cursor that is before the first entry of these families' tables. */
struct rib_cursor rib_cursor_on(struct instance *, uint32_t family_bits);

/* Returns a cursor that is before the first entry of one table. */
struct rib_cursor rib_cursor_on_table(const struct rib_table *);

/* Moves to before the first entry of the next table, or to the end. */
void rib_cursor_next_table(struct rib_cursor *);

/* Steps to the next entry of the present table. Returns false if it has none.
 */
static inline bool
rib_cursor_next_in_table(struct rib_cursor *c)
{
	return ++c->id < c->table->entries.end;
}

static inline bool
rib_cursor_is_at_end(const struct rib_cursor *c)
{
	return c->table == NULL;
}

/* Steps to the next entry of any of the tables. Returns false at the end. */
static inline bool
rib_cursor_next(struct rib_cursor *c)
{
	while (!rib_cursor_is_at_end(c) && !rib_cursor_next_in_table(c))
		rib_cursor_next_table(c);
	return !rib_cursor_is_at_end(c);
}

/* Makes the next step come to the present entry again. */
static inline void
rib_cursor_repeat(struct rib_cursor *c)
{
	c->id--;
}
