/*
 * The Adj-RIB-In and the Loc-RIB, as one table for each family.
 *
 * An entry is a prefix. It has a path for each peer that announced it, oldest
 * first, and a path names its route before and after the import filters.
 * Whoever passes best paths on is a watcher, and finds changed entries marked.
 */
#pragma once

#include "common/hash_index.h"
#include "common/loop.h"
#include "common/bitmap.h"
#include "bgpd/rde/rib/peer.h"
#include "bgpd/rde/attr/attrset.h"

struct path {
	uint32_t next;
	uint32_t received; /* the route as it came */
	uint32_t accepted; /* after the filters; 0 if it was refused */
	uint32_t since;	   /* in clock_seconds() */
	uint16_t peer;
	uint8_t epoch;
	uint8_t standing : 7;	/* enum standing */
	uint8_t suppressed : 1; /* by damping */
};

struct entry {
	uint32_t best; /* a route; read it with entry_best() */
	uint32_t paths;
	uint16_t holders; /* watchers that have yet to take it back */
	uint8_t key[];
};

struct watcher {
	struct bitmap dirty;
	struct task task; /* woken by the first mark */
	bool every_path;  /* not only changes of the best one */
	bool is_deferred; /* it waits while we restart */
};

/* The default route's entry always exists, for `export default-route`. */
#define DEFAULT_ENTRY 1

struct table {
	const struct family *family;
	struct slab entries;
	struct hash_index index;
	VEC(struct watcher *) watchers;
	struct bitmap
	    cooling; /* unused entries whose withdrawal may not have left */
};

extern struct table tables[FAMILY_COUNT];
extern struct slab paths;

void table_init(void);

/* All that was sent to the session engine has left this process. */
void table_on_flushed(void);

uint32_t table_hash(const struct table *, const uint8_t *key);
uint32_t table_find(const struct table *, const uint8_t *key);
uint32_t table_find_prefix(const struct table *, const struct prefix *);

/* Finds or adds. The caller gives a new entry a path or a holder. */
uint32_t table_enter(struct table *, const uint8_t *key);

/*
 * After changing paths with these, and before anything else uses the table,
 * call table_decide(). A path is put at the end, as the youngest, in place of
 * `old` if that is not NULL. The first returns its id.
 */
uint32_t table_put_path(const struct table *, struct entry *, struct path *old,
    uint32_t received);
void table_accept_path(struct path *, uint32_t accepted);
void table_refresh_path(const struct table *, struct path *);
void table_drop_path(const struct table *, struct entry *, struct path *);

/* Picks the best path, tells the watchers, and frees an unused entry. */
void table_decide(struct table *, uint32_t id);

/* Has every watcher look at the entry again, though it has not changed. */
void table_touch(struct table *, uint32_t id);

/* A held entry keeps its id and key when its last path goes. */
void table_hold(struct table *, uint32_t id);
void table_release(struct table *, uint32_t id);

void table_watch(struct table *, struct watcher *);
void table_unwatch(struct table *, struct watcher *);

/* Any id below `entries.end` will do: a free entry has no paths. */
static inline struct entry *
entry_at(const struct table *t, uint32_t id)
{
	return slab_at(&t->entries, id);
}

static inline uint32_t
entry_best(const struct entry *e)
{
	return e->paths != 0 ? e->best : 0;
}

static inline struct prefix
entry_prefix(const struct table *t, uint32_t id)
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
table_path_id(const struct entry *e, uint16_t peer)
{
	uint32_t id = e->paths;

	while (id != 0 && path_at(id)->peer != peer)
		id = path_at(id)->next;
	return id;
}

static inline struct path *
table_path(const struct entry *e, uint16_t peer)
{
	return path_at(table_path_id(e, peer));
}

/* The path whose routes have this route_path_number(); or 0. */
uint32_t table_numbered_path(const struct entry *, uint32_t number);

/* The path that a route stems from, or that has taken its place; or NULL. */
static inline struct path *
table_path_of(const struct entry *e, uint32_t route)
{
	return route != 0 ?
	    path_at(table_numbered_path(e, route_path_number(route))) :
	    NULL;
}

#define PATH_FOREACH(p, entry)                                    \
	for (struct path *p = path_at((entry)->paths); p != NULL; \
	     p = path_at(p->next))
