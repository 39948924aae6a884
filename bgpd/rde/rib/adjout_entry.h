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

#include "bgpd/rde/rib/peer.h"
#include "bgpd/rde/attr/attrset.h"

#define OUTCOME_LISTED 0x80000000U
#define FAN_HEAD       1 /* the key that a fan begins with */

struct exception {
	uint32_t key;	/* an AS; in a fan, a path identifier */
	uint32_t route; /* in a fan, an outcome */
};

struct outcome {
	uint32_t usual; /* the route for everyone else */
	size_t count;
	const struct exception *exceptions; /* sorted by AS */
};

extern struct pool outcome_pool;

/* Takes over the references in the list, and returns one to it. */
uint32_t outcome_intern(const struct exception *, size_t count);

/* Not for a fan. */
struct outcome outcome_open(uint32_t id);
uint32_t outcome_for(const struct outcome *, const struct peer *);

/* Steps through two outcomes, path by path. One that is no fan has one path. */
struct fan_walk {
	uint32_t path_id, from, to;

	struct fan_rest {
		const struct exception *items;
		size_t count;
		uint32_t plain;
	} rest[2];
};

struct fan_walk fan_walk(uint32_t from, uint32_t to);
bool fan_next(struct fan_walk *);

/* Declares `w`, whose `to` is each path's outcome. */
#define FAN_FOREACH(w, id) \
	for (struct fan_walk w = fan_walk(0, id); fan_next(&(w));)

void outcome_hold(uint32_t id);
void outcome_release(uint32_t id);
