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
void walk_undecided(void);
