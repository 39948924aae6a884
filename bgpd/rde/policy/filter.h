/* Runs a compiled program over a route. */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/policy/compile.h"

#define PREFIX_DEPS_MAX 12

/*
 * The tests of the prefix that a run made, and how they came out. Another
 * prefix that answers them alike gets the same result from the same route.
 */
struct prefix_deps {
	const struct config *config;
	uint32_t origin_as;
	enum family_id family;
	uint32_t count; /* above PREFIX_DEPS_MAX, it proves nothing */
	uint32_t results;
	const struct match *matches[PREFIX_DEPS_MAX];
};

struct as_list {
	uint32_t *items;
	size_t count, room;
};

/* Watches a run: the route at the start, and after each clause that matches. */
struct observer {
	void (*start)(struct observer *, const struct attrset *);
	void (*match)(struct observer *, size_t rule_index,
	    const struct attrset *);
};

/*
 * The neighbor for which a program runs. With `neighbor_as` 0 it runs for
 * anyone: no test for neighbor-as finds its match, and each AS that would have
 * found one is added to `named`. The result is right for all other ASes.
 */
struct filter_ctx {
	uint32_t neighbor_as, local_as;
	struct as_list *named;
	struct observer *observer; /* optional */
	enum family_id family;	   /* of the route */
};

/* Returns a reference to the resulting route, or 0 if it is denied. */
uint32_t filter_run(const struct program *, const struct filter_ctx *,
    uint32_t attrset, const struct prefix *, struct prefix_deps *);

/* Applies actions alone, as for a network; likewise returns a reference. */
uint32_t filter_apply(const struct action *, size_t count,
    const struct filter_ctx *, uint32_t attrset, const struct prefix *);

bool prefix_deps_match(const struct prefix_deps *, const struct prefix *);
