/*
 * A configuration made ready to run. One is in force, and during a dry run a
 * second stands beside it and is put to the same routes.
 */
#pragma once

#include "bgpd/rde/policy/compile.h"
#include "bgpd/rde/rib/prefix_map.h"

/* What one RIB asks of one peer's routes. It is compiled when first needed. */
struct import_policy {
	uint64_t serial; /* of the peer that it was made for */
	const struct neighbor_conf *conf;
	const struct program *program;
};

struct rib_view {
	const struct runtime_config *runtime;
	uint32_t index;
	bool stored; /* the tables hold its paths: only the Loc-RIB in force */
	bool no_evaluate;
	VEC(struct import_policy) import_policies; /* by peer */
};

struct runtime_config {
	struct config *config;
	struct policy *policy;
	struct rib_view *ribs;
	uint32_t since; /* in clock_seconds() */

	/* A dry run has its own networks, in place of the tables' paths. */
	bool is_dryrun;
	struct prefix_map configured[FAMILY_COUNT], kernel[FAMILY_COUNT];
};

/* The configuration must outlive it. */
struct runtime_config *runtime_config_new(struct config *, bool is_dryrun);
void runtime_config_free(struct runtime_config *);

/* NULL if there is none of that name. */
struct rib_view *runtime_config_rib(const struct runtime_config *,
    const char *name);

/* The session's settings, or NULL if it could not come up under this setup. */
const struct neighbor_conf *runtime_config_neighbor(
    const struct runtime_config *, const struct peer *);
