/*
 * An option is a statement that sets a field of struct global_conf or struct
 * neighbor_conf. One table in option.c gives each option its name, syntax,
 * range, default and effects, and drives parsing, inheritance and printing.
 */
#pragma once

#include "bgpd/config/lex/value.h"

struct parse_state;
struct scope;

/*
 * This has a field for every option. An option's row finds its field by an
 * offset into this structure.
 */
struct settings {
	struct global_conf global;
	struct neighbor_conf neighbor;
	struct keys keys;
	/* This is the interface that a link-local `local-address` named. */
	char local_interface[INTERFACE_SIZE];
	/*
	 * `route-collector` is later turned into `fib-update no` and `export
	 * none`.
	 */
	uint32_t route_collector;
	/*
	 * `transparent-nexthop` is later turned into a rule that sets `nexthop
	 * no-modify`.
	 */
	uint32_t transparent_nexthop;
	/* When printing, this is the configuration that has the neighbor. */
	const struct config *config;
};

/*
 * A layer holds the options that one block sets itself. `given` is a mask: its
 * bits are 1 where the bits of `value` were set, and 0 where the block
 * inherits.
 */
struct layer {
	struct settings value;
	struct settings given;
};

/*
 * This says whether options belong to the daemon, a neighbor or an `rtr` block.
 */
enum option_level { OPTION_GLOBAL, OPTION_NEIGHBOR, OPTION_RTR };

/*
 * Reads one option, with its keyword, into the scope's layer. The level is that
 * of the enclosing block; the top level also accepts neighbor options.
 */
bool option_read(struct parse_state *, struct scope *, enum option_level,
    struct src_pos);

/* Is this the full name of an option? */
bool option_exists(const char *name);

/*
 * Fills the settings with the defaults. Some defaults depend on the global
 * options or on the neighbor's address.
 */
void option_defaults(struct settings *, const struct global_conf *,
    const struct neighbor_key *);

/* Copies the options that the layer sets into the settings. */
void option_overlay(struct settings *, const struct layer *);

/*
 * Calls `visit` for each option of the level that is not at its default. The
 * value is in bgpd.conf syntax, and is valid only during the call.
 */
void option_each(const struct settings *, enum option_level,
    void (*visit)(void *, const char *name, const char *value), void *);
