/* Runs a compiled program over a route. */
#pragma once

#include "bgpd/rde/policy/compile.h"
#include "bgpd/rde/attr/attrset.h"

#define TRACE_MAX 12

/*
 * The tests of the prefix that a run made, and how they came out. Another
 * prefix that answers them alike gets the same result from the same route.
 */
struct trace {
	const struct config *config;
	uint32_t origin_as;
	enum family_id family;
	uint32_t count; /* above TRACE_MAX, it proves nothing */
	uint32_t results;
	const struct match *matches[TRACE_MAX];
};

struct as_list {
	uint32_t *items;
	size_t count, room;
};

/* Watches a run: the route at the start, and after each clause that matches. */
struct observer {
	void (*start)(struct observer *, const struct route *);
	void (*match)(struct observer *, size_t clause, const struct route *);
};

/*
 * The neighbor for which a program runs. With `neighbor_as` 0 it runs for
 * anyone: no test for neighbor-as finds its match, and each AS that would have
 * found one is added to `named`. The result is right for all other ASes.
 */
struct subject {
	uint32_t neighbor_as, local_as;
	struct as_list *named;
	struct observer *observer; /* optional */
	enum family_id family;	   /* of the route */
};

/* Returns a reference to the resulting route, or 0 if it is denied. */
uint32_t filter_run(const struct program *, const struct subject *,
    uint32_t route, const struct prefix *, struct trace *);

/* Applies actions alone, as for a network; likewise returns a reference. */
uint32_t filter_apply(const struct action *, size_t count,
    const struct subject *, uint32_t route, const struct prefix *);

bool trace_holds(const struct trace *, const struct prefix *);
