/*
 * What the neighbors of one profile are due for one prefix.
 *
 * Nearly always that is one route for all of them, and the outcome is simply
 * its id. If the filters treat some ASes differently, it is the id of an
 * interned list of those exceptions. No route is ever due to its own source.
 */
#pragma once

#include "bgpd/rde/filter.h"
#include "bgpd/rde/profile.h"

#define OUTCOME_LISTED 0x80000000U

struct exception {
	uint32_t as;
	uint32_t route;
};

struct outcome {
	uint32_t usual; /* the route for everyone else */
	size_t count;
	const struct exception *exceptions; /* sorted by AS */
};

extern struct pool outcome_pool;

/*
 * What is due now, lent until the next call or outcome_rest(). False if the RIB
 * cannot say yet; see rib_entry().
 */
bool outcome_due(const struct profile *, uint32_t entry, uint32_t *outcome);

/*
 * A reference to the route that one neighbor is due, found by the same steps.
 * If there is none, *objection says why, or is NULL if the rules denied it.
 */
uint32_t outcome_explain(const struct profile *, uint32_t entry,
    const struct peer *, struct observer *, const char **objection);

/* Call it before turning to another profile, or letting the tables change. */
void outcome_rest(void);

struct outcome outcome_open(uint32_t id);
uint32_t outcome_for(const struct outcome *, const struct peer *);

void outcome_hold(uint32_t id);
void outcome_release(uint32_t id);
