/*
 * The options: every statement that sets a field of the globals or of a
 * neighbor. One table gives each its name, syntax, range and default, and
 * drives reading, inheritance and printing alike.
 */
#pragma once

#include "bgpd/config/lex/value.h"

struct parse_state;
struct scope;

struct settings {
	struct global_conf global;
	struct neighbor_conf neighbor;
	struct keys keys;
	char local_interface[INTERFACE_SIZE]; /* as local-address named it */
	uint32_t route_collector,
	    transparent_nexthop;     /* become other settings */
	const struct config *config; /* which the neighbor is a part of */
};

/* What one block said. `given` has ones for the bits of `value` that count. */
struct layer {
	struct settings value, given;
};

enum option_level { OPTION_GLOBAL, OPTION_NEIGHBOR, OPTION_RTR };

/* Reads one option into the scope, which is a block of that level. */
bool option_read(struct parse_state *, struct scope *, enum option_level,
    struct src_pos);
bool option_exists(const char *name);

/* Some defaults follow from the chosen globals or the neighbor's key. */
void option_defaults(struct settings *, const struct global_conf *,
    const struct neighbor_key *);
void option_overlay(struct settings *, const struct layer *);

/* Calls `visit` for each option of the level that is not at its default. */
void option_each(const struct settings *, enum option_level,
    void (*visit)(void *, const char *name, const char *value), void *);
