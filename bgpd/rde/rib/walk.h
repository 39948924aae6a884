/*
 * A walk does some work on many entries of the tables, in slices, so that the
 * event loop keeps running. Each kind of walk has a bitmap of the entries that
 * it has yet to visit. Starting a walk that is already running therefore costs
 * at most one more pass, and the paths of a thousand sessions that fail
 * together are removed in one pass.
 */
#pragma once

#include "common/imsg.h"
#include "bgpd/rde/rib/rib.h"

/*
 * Runs a walk for one time slice by calling walk_visit_marked(), and returns
 * that function's result.
 */
typedef bool walk_slice_fn(void);

/* Does a walk's work for one entry, which has at least one path. */
typedef void walk_visit_fn(struct rib_table *, uint32_t id, void *arg);

/*
 * The module that owns a kind of walk calls this at the start of the process.
 * WALK_PURGE and WALK_DECIDE need no call, because they belong to the RIB.
 */
void walk_register(enum walk_kind, walk_slice_fn *);

/*
 * Calls the function for each entry that this kind of walk has yet to visit.
 * Returns false if the time slice ran out first.
 */
bool walk_visit_marked(enum walk_kind, walk_visit_fn *, void *arg);

/* Handles MSG_NEXTHOP_STATE, and starts the walks that the change needs. */
bool walk_on_nexthop_state(struct imsg *, void *);

/* Schedules a walk over every table of every routing instance. */
void walk_all(enum walk_kind);

/* Schedules a walk over one table. */
void walk_table(enum walk_kind, struct rib_table *);

/* Schedules a walk over the pages of one table that have a peer's paths. */
void walk_peer(enum walk_kind, struct peer *, const struct family *);

/* Schedules a visit to one entry. */
void walk_entry(enum walk_kind, struct rib_table *, uint32_t id);

/*
 * Returns true if a walk has entries left to visit, including postponed ones.
 */
bool walk_is_busy(enum walk_kind);

/*
 * Records that an entry's decision waits for the parent to report on a next
 * hop. The entry is visited again after walk_resume_postponed().
 */
void walk_postpone(struct rib_table *, uint32_t id);

/*
 * Schedules a visit to every entry given to walk_postpone(). Call it when the
 * parent's first report on a next hop has come or is no longer awaited.
 */
void walk_resume_postponed(void);

/*
 * A cursor is for a module that reads whole tables at its own pace. It can be
 * kept while the tables change: an entry that exists throughout is visited
 * exactly once. The cursor also stops at free entries, which have no paths. A
 * zeroed cursor is at its end.
 */
struct rib_cursor {
	struct instance *instance; /* NULL for all instances */
	uint32_t families;	   /* FAMILY_BIT()s */
	struct rib_table *table;   /* NULL at the end */
	uint32_t id;		   /* the current entry; 0 before the first */
};

/* Returns a cursor that is before the first entry of these families' tables. */
struct rib_cursor rib_cursor_on(struct instance *, uint32_t family_bits);

/* Returns a cursor that is before the first entry of one table. */
struct rib_cursor rib_cursor_on_table(const struct rib_table *);

/* Moves a cursor to before the first entry of the next table, or to the end. */
void rib_cursor_next_table(struct rib_cursor *);

/* Steps to the current table's next entry. Returns false if there is none. */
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

/* Makes the next step return to the current entry. */
static inline void
rib_cursor_repeat(struct rib_cursor *c)
{
	c->id--;
}
