/*
 * Holds a configuration together with what the RDE derives from it: the
 * compiled filters and the RIBs. One runtime configuration is in force. A dry
 * run makes a second one, and applies it to the same stored routes.
 */
#pragma once

#include "bgpd/rde/policy/compile.h"
#include "bgpd/rde/rib/prefix_map.h"

/*
 * Holds one RIB's inbound filters for one peer. They are compiled at first use.
 */
struct import_policy {
	/* This is the peer's `serial`, which unlike its id is never reused. */
	uint64_t serial;

	/*
	 * This is NULL if the configuration does not allow the peer's session.
	 */
	const struct neighbor_conf *conf;

	const struct filter_program *program;
};

/* Describes one RIB: the Loc-RIB or an `rde rib`. See rib_view.h. */
struct rib_view {
	const struct runtime_config *runtime;

	/*
	 * The Loc-RIB has index 0, and config->ribs.items[n] has index n + 1.
	 */
	uint32_t index;

	/*
	 * This is true only for the running configuration's Loc-RIB. Any other
	 * RIB is not stored, and its entries are computed when they are read.
	 */
	bool stored;

	/* This is true if the RIB chooses no best paths. */
	bool no_evaluate;

	VEC(struct import_policy) import_policies; /* indexed by peer id */
};

struct runtime_config {
	struct config *config;
	struct policy *policy;

	/* This array has the Loc-RIB first, and then each configured RIB. */
	struct rib_view *ribs;

	/*
	 * The RDE applied the configuration at this time, in clock_seconds().
	 */
	uint32_t since;

	bool is_dryrun;

	/*
	 * A dry run must not change the stored paths, so it keeps here the
	 * attribute sets of the networks that its configuration names.
	 */
	struct prefix_map configured[FAMILY_COUNT];

	/*
	 * A dry run keeps the attribute sets of its redistributed routes here.
	 */
	struct prefix_map kernel[FAMILY_COUNT];
};

/*
 * Returns a new runtime configuration. The caller still owns the `struct
 * config`, and must keep it until after runtime_config_free().
 */
struct runtime_config *runtime_config_new(struct config *, bool is_dryrun);

void runtime_config_free(struct runtime_config *);

/*
 * Returns the RIB with this name, or NULL if there is none. An empty name means
 * the Loc-RIB.
 */
struct rib_view *runtime_config_rib(const struct runtime_config *,
    const char *name);

/*
 * Returns the settings that this configuration has for the peer, or NULL if the
 * peer's session could not be established under this configuration.
 */
const struct neighbor_conf *runtime_config_neighbor(
    const struct runtime_config *, const struct peer *);
