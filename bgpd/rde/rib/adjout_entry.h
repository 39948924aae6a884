/*
 * What the neighbors of one profile are due for one prefix.
 *
 * Nearly always that is one route for all of them, and the outcome is simply
 * its id. If the filters treat some ASes differently, it is the id of an
 * interned list of those exceptions. No route is ever due to its own source.
 *
 * Under ADD-PATH it is the id of a fan: a list of such outcomes, each with the
 * number of the path that it stems from, which is sent as the path identifier.
 */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"

#define ADJOUT_IS_LIST	 0x80000000U
#define ADDPATH_SET_HEAD 1 /* the key that a fan begins with */

NO_PADDING_BEGIN
struct adjout_item {
	uint32_t key;	  /* an AS; in a fan, a path identifier */
	uint32_t attrset; /* in a fan, an outcome */
};
NO_PADDING_END

struct adjout_entry {
	uint32_t usual; /* the route for everyone else */
	size_t count;
	const struct adjout_item *exceptions; /* sorted by AS */
};

extern struct intern_pool adjout_pool;

/* Takes over the references in the list, and returns one to it. */
uint32_t adjout_intern(const struct adjout_item *, size_t count);

/* Not for a fan. */
struct adjout_entry adjout_open(uint32_t id);
uint32_t adjout_for(const struct adjout_entry *, const struct peer *);

/* Steps through two outcomes, path by path. One that is no fan has one path. */
struct addpath_set_walk {
	uint32_t path_id, from, to;

	struct addpath_remaining {
		const struct adjout_item *items;
		size_t count;
		uint32_t single;
	} rest[2];
};

struct addpath_set_walk addpath_set_walk(uint32_t from, uint32_t to);
bool addpath_set_next(struct addpath_set_walk *);

/* Declares `w`, whose `to` is each path's outcome. */
#define ADDPATH_FOREACH(w, id)                                    \
	for (struct addpath_set_walk w = addpath_set_walk(0, id); \
	     addpath_set_next(&(w));)

void adjout_hold(uint32_t id);
void adjout_release(uint32_t id);
