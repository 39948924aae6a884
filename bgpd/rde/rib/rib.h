/*
 * The Adj-RIB-In and the Loc-RIB, as one table for each family.
 *
 * An entry is a prefix. It has a path for each peer that announced it, oldest
 * first, and a path names its route before and after the import filters.
 * Whoever passes best paths on is a watcher, and finds changed entries marked.
 */
#pragma once

#include "common/bitmap.h"
#include "common/hash_index.h"
#include "common/loop.h"
#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"
#include "bgpd/rde/rib/walk_marks.h"

struct path {
	uint32_t next;
	uint32_t received; /* the route as it came */
	uint32_t accepted; /* after the filters; 0 if it was refused */
	uint32_t since;	   /* in clock_seconds() */
	uint16_t peer;
	uint8_t epoch;
	uint8_t status : 7;	/* enum path_status */
	uint8_t suppressed : 1; /* by damping */
};

struct rib_entry {
	uint32_t best; /* a route; read it with entry_best() */
	uint32_t paths;
	uint16_t refs; /* watchers that have yet to take it back */
	uint8_t key[];
};

struct rib_subscriber {
	struct bitmap dirty;
	struct task task; /* woken by the first mark */
	bool every_path;  /* not only changes of the best one */
	bool is_deferred; /* it waits while we restart */
};

/* The default route's entry always exists, for `export default-route`. */
#define DEFAULT_ENTRY 1

struct rib_table {
	struct instance *instance;
	const struct family *family;
	struct slab entries;
	struct hash_index index;
	VEC(struct rib_subscriber *) subscribers;
	struct bitmap deferred_free; /* unused entries whose withdrawal may not
					have left */
	struct walk_marks walks[WALK_COUNT];

	/* A unicast table has this once a flow is validated against it. */
	struct flow_scan *flow_scan;
};

extern struct slab paths;

/* Prepares the store of paths and the default instance. */
void rib_init(void);

/* With `outlasts_crash`, the table keeps its entries in the crash file. */
void rib_table_init(struct rib_table *, struct instance *,
    const struct family *, bool outlasts_crash);

/* All that was sent to the session engine has left this process. */
void rib_on_flushed(void);

uint32_t rib_hash(const struct rib_table *, const uint8_t *key);
uint32_t rib_find(const struct rib_table *, const uint8_t *key);
uint32_t rib_find_prefix(const struct rib_table *, const struct prefix *);

/* Finds or adds. The caller gives a new entry a path or a holder. */
uint32_t rib_enter(struct rib_table *, const uint8_t *key);

/*
 * After changing paths with these, and before anything else uses the table,
 * call rib_decide(). A path is put at the end, as the youngest, in place of
 * `old` if that is not NULL. The first returns its id.
 */
uint32_t rib_put_path(const struct rib_table *, struct rib_entry *,
    struct path *old, uint32_t received);
void rib_accept_path(struct path *, uint32_t accepted);
void rib_refresh_path(const struct rib_table *, struct path *);
void rib_drop_path(const struct rib_table *, struct rib_entry *, struct path *);

/* Picks the best path, tells the watchers, and frees an unused entry. */
void rib_decide(struct rib_table *, uint32_t id);

/* Has every watcher look at the entry again, though it has not changed. */
void rib_touch(struct rib_table *, uint32_t id);

/* A held entry keeps its id and key when its last path goes. */
void rib_hold(struct rib_table *, uint32_t id);
void rib_release(struct rib_table *, uint32_t id);

void rib_subscribe(struct rib_table *, struct rib_subscriber *);
void rib_unsubscribe(struct rib_table *, struct rib_subscriber *);

/* Any id below `entries.end` will do: a free entry has no paths. */
static inline struct rib_entry *
entry_at(const struct rib_table *t, uint32_t id)
{
	return slab_at(&t->entries, id);
}

static inline uint32_t
entry_best(const struct rib_entry *e)
{
	return e->paths != 0 ? e->best : 0;
}

static inline struct prefix
entry_prefix(const struct rib_table *t, uint32_t id)
{
	return key_to_prefix(t->family, entry_at(t, id)->key);
}

static inline struct path *
path_at(uint32_t id)
{
	return id != 0 ? slab_at(&paths, id) : NULL;
}

/* The peer's first path; 0 if it has none. */
static inline uint32_t
rib_path_id(const struct rib_entry *e, uint16_t peer)
{
	uint32_t id = e->paths;

	while (id != 0 && path_at(id)->peer != peer)
		id = path_at(id)->next;
	return id;
}

static inline struct path *
rib_path(const struct rib_entry *e, uint16_t peer)
{
	return path_at(rib_path_id(e, peer));
}

/* The path whose routes have this attrset_path_number(); or 0. */
uint32_t rib_numbered_path(const struct rib_entry *, uint32_t number);

/* The path that a route stems from, or that has taken its place; or NULL. */
static inline struct path *
rib_path_of(const struct rib_entry *e, uint32_t attrset)
{
	return attrset != 0 ?
	    path_at(rib_numbered_path(e, attrset_path_number(attrset))) :
	    NULL;
}

#define PATH_FOREACH(p, entry)                                    \
	for (struct path *p = path_at((entry)->paths); p != NULL; \
	     p = path_at(p->next))
