/*
 * An Adj-RIB-Out entry says what the members of an update group get for one
 * prefix. It is a 32-bit id, which is 0 for no route, and has three forms.
 *
 * Nearly always all members get the same attribute set, and the entry is just
 * that set's id.
 *
 * If the filters treat some neighbor ASes differently, the entry is the id of
 * an interned list: first the usual attribute set under the key 0, then the
 * exceptions, sorted by AS.
 *
 * With ADD-PATH, the entry is the id of an ADD-PATH set. That is an interned
 * list too: first an item with the key ADDPATH_SET_HEAD, then an entry of the
 * two other forms for each path, sorted by attrset_path_number(). That number
 * is sent as the path identifier.
 */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"

/*
 * This bit is set in an Adj-RIB-Out entry that is the id of an interned list of
 * struct adjout_item, and not the id of an attribute set.
 */
#define ADJOUT_IS_LIST 0x80000000U

/*
 * A list of struct adjout_item whose first item has this key is an ADD-PATH
 * set: the paths that are advertised for one prefix.
 */
#define ADDPATH_SET_HEAD 1

NO_PADDING_BEGIN
/*
 * This is one item of an Adj-RIB-Out entry that is a list. It gives the route
 * for one neighbor AS, or one of the paths under ADD-PATH.
 */
struct adjout_item {
	uint32_t key; /* an AS; in an ADD-PATH set, a path identifier */

	/*
	 * This is an attribute set. In an ADD-PATH set, it is instead the
	 * Adj-RIB-Out entry for one path.
	 */
	uint32_t attrset;
};
NO_PADDING_END

/*
 * This is an unpacked Adj-RIB-Out entry for a single path: the attribute set
 * that most peers get, and the neighbor ASes that get something else.
 */
struct adjout_entry {
	uint32_t usual; /* the attribute set for ASes without an exception */
	size_t count;	/* of exceptions */
	const struct adjout_item *exceptions; /* sorted by AS */
};

extern struct intern_pool adjout_pool;

/*
 * Interns a list of items, and returns it as an Adj-RIB-Out entry with a
 * reference that the caller owns. The function takes over the references that
 * the items hold.
 */
uint32_t adjout_intern(const struct adjout_item *, size_t count);

/*
 * Unpacks an entry, which must not be an ADD-PATH set. The result is valid
 * while a reference to the entry is held.
 */
struct adjout_entry adjout_unpack(uint32_t id);

/*
 * Returns the attribute set that an Adj-RIB-Out entry has for one peer, without
 * a new reference, or 0 for none. It is 0 for the peer that the route came
 * from.
 */
uint32_t adjout_for(const struct adjout_entry *, const struct peer *);

/*
 * This iterator compares two Adj-RIB-Out entries path by path, in order of path
 * identifier. An entry that is not an ADD-PATH set counts as one path with
 * identifier 0.
 */
struct addpath_set_walk {
	/*
	 * `from` and `to` are what the old and the new Adj-RIB-Out entry have
	 * for the path `path_id`, or 0 where one lacks that path.
	 */
	uint32_t path_id, from, to;

	/*
	 * These are the paths still to be visited in the old Adj-RIB-Out entry
	 * and in the new one.
	 */
	struct addpath_remaining {
		const struct adjout_item *items; /* NULL if no ADD-PATH set */
		size_t count;
		uint32_t single; /* the only path, if `items` is NULL */
	} rest[2];
};

/*
 * Returns an iterator over the paths of two Adj-RIB-Out entries. Call
 * addpath_set_next() to reach the first path.
 */
struct addpath_set_walk addpath_set_walk(uint32_t from, uint32_t to);

/* Steps to the next path that either entry has. Returns false at the end. */
bool addpath_set_next(struct addpath_set_walk *);

/*
 * Loops over the paths of one Adj-RIB-Out entry. `w.to` says what is advertised
 * for the current path, and is itself an Adj-RIB-Out entry.
 */
#define ADDPATH_FOREACH(w, id)                                    \
	for (struct addpath_set_walk w = addpath_set_walk(0, id); \
	     addpath_set_next(&(w));)

/* Adds a reference to an Adj-RIB-Out entry, which may be 0. */
void adjout_hold(uint32_t id);

/* Drops a reference to an Adj-RIB-Out entry, which may be 0. */
void adjout_release(uint32_t id);
