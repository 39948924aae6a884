/*
 * Decides which kernel tables are coupled, which means that our routes are
 * installed in them. The `fib-update` option decides, unless `bgpctl fib
 * couple` or `fib decouple` has overridden it. An override lasts until a reload
 * changes that option.
 */
#pragma once

#include "bgpd/parent/kernel/fib.h"

/* Records that bgpctl has coupled or decoupled one table. */
struct coupling {
	/* This is 0 for the Loc-RIB's table. */
	uint32_t rtable;

	bool coupled;
};

struct couplings {
	struct coupling *items;
	size_t count, room;
};

/*
 * Returns the overrides that still differ from the configuration. This module
 * owns the items, which are valid until the next change.
 */
struct couplings coupling_list(void);

/*
 * Takes over the last run's `bgpctl fib couple` and `decouple` overrides, and
 * ownership of their memory. The first coupling_configure() applies them.
 */
void coupling_restore(struct couplings);

/*
 * Couples or decouples the Loc-RIB's table for a new configuration, and asks
 * the RDE for its routes if they are needed. fib_configure() must come first;
 * it couples the other tables.
 */
void coupling_configure(const struct global_conf *);

/*
 * Couples or decouples a table for bgpctl, and remembers that if it overrides
 * `fib-update`.
 */
void coupling_override(struct fib *, bool coupled);

/* Notes that the RDE has died, so its replacement must be asked for routes. */
void coupling_forget_request(void);
