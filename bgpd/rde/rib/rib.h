/*
 * The RIB holds the Adj-RIB-In of all peers and the Loc-RIB together, as one
 * table for each family.
 *
 * An entry is a prefix. It has a list of the paths that peers have announced
 * for it, oldest first. A path has its attribute set both before and after the
 * inbound filters, so a change of filters needs no route refresh.
 *
 * Modules that pass routes on, such as update groups and the FIB, subscribe to
 * a table. A change only marks the entry in each subscriber's bitmap, and the
 * subscriber reads the entry later. A slow subscriber therefore needs no queue.
 */
#pragma once

#include "common/bitmap.h"
#include "common/hash_index.h"
#include "common/loop.h"
#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"
#include "bgpd/rde/rib/walk_marks.h"

struct path {
	uint32_t next;	   /* the id of the entry's next path, or 0 */
	uint32_t received; /* the attribute set as it was received */
	uint32_t accepted; /* the set after the filters; 0 if refused */
	uint32_t since;	   /* when it was received, in clock_seconds() */
	uint16_t peer;	   /* an index into `peers` */

	/*
	 * This is the peer's epoch when the path was last announced. The path
	 * is stale once the peer has begun another; see stale.h.
	 */
	uint8_t epoch;

	uint8_t status : 7;	/* enum path_status */
	uint8_t suppressed : 1; /* by route flap damping */
};

struct rib_entry {
	uint32_t best;	/* an attribute set; read it with entry_best() */
	uint32_t paths; /* the id of the oldest path, or 0 */
	uint16_t refs;	/* see rib_hold() */
	uint8_t key[];	/* the prefix, in the family's `key_size` bytes */
};

/* A subscriber learns which entries of one table have changed. */
struct rib_subscriber {
	struct bitmap dirty; /* the ids of the changed entries */
	struct task task;    /* woken when `dirty` stops being empty */

	/* This asks for changes of any path, and not only of the best path. */
	bool every_path;

	/* This says that the subscriber is paused during selection deferral. */
	bool is_deferred;
};

/*
 * The default route's entry has this id. It always exists, because `export
 * default-route` needs it even when it has no paths.
 */
#define DEFAULT_ENTRY 1

struct rib_table {
	struct instance *instance;
	const struct family *family;
	struct slab entries;
	struct hash_index index;
	VEC(struct rib_subscriber *) subscribers;

	/*
	 * These entries are unused, but are freed only when their withdrawals
	 * have left this process.
	 */
	struct bitmap deferred_free;

	struct walk_marks walks[WALK_COUNT];

	/*
	 * This is the state for validating flowspec routes against a unicast
	 * table. It is NULL until the first is validated.
	 */
	struct flow_scan *flow_scan;
};

/* This slab holds the paths of all tables. */
extern struct slab paths;

/* Prepares the store of paths and the default instance. */
void rib_init(void);

/*
 * Initializes a zeroed table. With `outlasts_crash`, the table keeps its
 * entries in the crash file.
 */
void rib_table_init(struct rib_table *, struct instance *,
    const struct family *, bool outlasts_crash);

/*
 * Frees the entries in every table's `deferred_free`. Call it when all output
 * to the session engine has left this process.
 */
void rib_on_flushed(void);

/* Returns the hash under which a key is in the table's index. */
uint32_t rib_hash(const struct rib_table *, const uint8_t *key);

/* Returns the id of the entry with this key, or 0. */
uint32_t rib_find(const struct rib_table *, const uint8_t *key);

/* Returns the id of the entry for this IP prefix, or 0. */
uint32_t rib_find_prefix(const struct rib_table *, const struct prefix *);

/*
 * Returns the id of the entry with this key, and adds the entry if it is
 * missing. The caller must give a new entry a path or call rib_hold() on it, or
 * else it is never freed.
 */
uint32_t rib_find_or_add(struct rib_table *, const uint8_t *key);

/*
 * Stores a received attribute set as the entry's youngest path, and returns the
 * path's id. It reuses the path `old` unless that is NULL. The path takes its
 * own reference. Call rib_decide() before anything else uses the table.
 */
uint32_t rib_put_path(const struct rib_table *, uint32_t entry,
    struct path *old, uint32_t received);

/*
 * Sets a path's attribute set after the filters, which is 0 if they refused it.
 * The path takes its own reference. Call rib_decide() before anything else uses
 * the table.
 */
void rib_accept_path(struct path *, uint32_t accepted);

/* Moves a path to its peer's current epoch, so that it is no longer stale. */
void rib_refresh_path(const struct rib_table *, struct path *);

/*
 * Removes and frees a path. Call rib_decide() before anything else uses the
 * table.
 */
void rib_drop_path(const struct rib_table *, struct rib_entry *, struct path *);

/*
 * Selects an entry's best path and notifies the subscribers. If the entry has
 * neither paths nor references, this removes it from the table.
 */
void rib_decide(struct rib_table *, uint32_t id);

/*
 * Marks an entry as changed for every subscriber, although its paths are the
 * same.
 */
void rib_notify_subscribers(struct rib_table *, uint32_t id);

/*
 * Adds a reference to an entry, which then keeps its id and key when its last
 * path goes. A subscriber holds an entry until it has withdrawn the prefix.
 */
void rib_hold(struct rib_table *, uint32_t id);

/* Drops a reference, and removes the entry if it has no others and no paths. */
void rib_release(struct rib_table *, uint32_t id);

/* Adds a subscriber and wakes its task. It does not mark existing entries. */
void rib_subscribe(struct rib_table *, struct rib_subscriber *);

/* Removes a subscriber, cancels its task and frees its bitmap. */
void rib_unsubscribe(struct rib_table *, struct rib_subscriber *);

/*
 * Returns an entry by its id. Any id from 1 to below `entries.end` is safe to
 * read, because a free entry has no paths.
 */
static inline struct rib_entry *
entry_at(const struct rib_table *t, uint32_t id)
{
	return slab_at(&t->entries, id);
}

/*
 * Returns the best path's attribute set, or 0. Unlike the field `best`, this is
 * also right for a free entry.
 */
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

/* Returns a path by its id, or NULL for id 0. */
static inline struct path *
path_at(uint32_t id)
{
	return id != 0 ? slab_at(&paths, id) : NULL;
}

/* Returns the id of a peer's oldest path in an entry, or 0 if it has none. */
static inline uint32_t
rib_path_id(const struct rib_entry *e, uint16_t peer)
{
	uint32_t id = e->paths;

	while (id != 0 && path_at(id)->peer != peer)
		id = path_at(id)->next;
	return id;
}

/* Returns a peer's oldest path in an entry, or NULL if it has none. */
static inline struct path *
rib_path(const struct rib_entry *e, uint16_t peer)
{
	return path_at(rib_path_id(e, peer));
}

/*
 * Returns the id of the entry's path whose attribute sets have this
 * attrset_path_number(), or 0 if there is none.
 */
uint32_t rib_numbered_path(const struct rib_entry *, uint32_t number);

/*
 * Returns the path that an attribute set was derived from, or the path that has
 * since replaced that one. Returns NULL if there is none or `attrset` is 0.
 */
static inline struct path *
rib_path_of(const struct rib_entry *e, uint32_t attrset)
{
	return attrset != 0 ?
	    path_at(rib_numbered_path(e, attrset_path_number(attrset))) :
	    NULL;
}

/* Loops over an entry's paths, oldest first. The body must not drop `p`. */
#define PATH_FOREACH(p, entry)                                    \
	for (struct path *p = path_at((entry)->paths); p != NULL; \
	     p = path_at(p->next))
