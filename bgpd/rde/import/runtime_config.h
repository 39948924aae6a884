/*
 * A configuration made ready to run. One is in force, and during a dry run a
 * second stands beside it and is put to the same routes.
 */
#pragma once

#include "bgpd/rde/rib/prefix_map.h"
#include "bgpd/rde/policy/compile.h"

/* What one RIB asks of one peer's routes. It is compiled when first needed. */
struct intake {
	uint64_t serial; /* of the peer that it was made for */
	const struct neighbor_conf *conf;
	const struct program *program;
};

struct rib {
	const struct setup *setup;
	uint32_t index;
	bool stored; /* the tables hold its paths: only the Loc-RIB in force */
	bool no_evaluate;
	VEC(struct intake) intakes; /* by peer */
};

struct setup {
	struct config *config;
	struct policy *policy;
	struct rib *ribs;
	uint32_t since; /* in clock_seconds() */

	/* A dry run has its own networks, in place of the tables' paths. */
	bool on_trial;
	struct ledger configured[FAMILY_COUNT], kernel[FAMILY_COUNT];
};

/* The configuration must outlive it. */
struct setup *setup_new(struct config *, bool on_trial);
void setup_free(struct setup *);

/* NULL if there is none of that name. */
struct rib *setup_rib(const struct setup *, const char *name);

/* The session's settings, or NULL if it could not come up under this setup. */
const struct neighbor_conf *setup_neighbor(const struct setup *,
    const struct peer *);
