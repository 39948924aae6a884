/*
 * All that decides which routes a neighbor is sent, and with what attributes.
 * Neighbors with equal profiles share the work. Left out, so that they can, is
 * what differs for each: its AS, its own routes, and our address toward it.
 */
#pragma once

#include "bgpd/rde/policy.h"
#include "bgpd/rde/table.h"

/* Compared as bytes, so it has no padding. */
struct profile {
	struct table *table;
	const struct program *program;
	uint32_t neighbor_as; /* 0, unless the program writes it into routes */
	uint32_t local_as;
	uint32_t export_mode;
	uint32_t message_max;
	uint16_t evaluate_all;
	bool ebgp, as4, transparent, multihop;
	bool has_address;    /* one of the family's, to be the next hop */
	bool has_link_local; /* likewise */
};
