/*
 * Declares what fib.c, fib_sync.c and fib_cleanup.c share. No other file may
 * include it.
 */
#pragma once

#include <sys/queue.h>

#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_table.h"

/* A fib has a table for IPv4 and a table for IPv6. */
#define FIB_FAMILIES 2

struct fib {
	/*
	 * The routes are in this kernel table, with this metric. The field
	 * comes first, so that the pointer in a kernel event is one to the fib.
	 */
	struct fib_id fib_id;

	/* The configuration asks for this table and metric. */
	struct fib_id wanted_id;

	TAILQ_ENTRY(fib) entry;

	/* This is the id of the fib's MSG_FIB or, if `is_vpn`, MSG_VPN_FIB. */
	uint32_t msg_id;

	bool is_vpn;
	char rib[NAME_SIZE];
	struct fib_table tables[FIB_FAMILIES];

	/* The configuration in force has this fib. */
	bool configured;

	/* The fib's routes are to be installed in the kernel. */
	bool coupled;

	/* The configuration says `fib-update yes` for this fib. */
	bool enabled;

	/* kernel_claim() has given `fib_id` to this fib. */
	bool claimed;

	/*
	 * A listing of all kernel routes has begun since the fib last claimed
	 * `fib_id` or was coupled. Until then no route is installed.
	 */
	bool listed;

	/* The ownership file names `fib_id`. */
	bool recorded;

	/* A complete listing has shown us all our routes under `fib_id`. */
	bool adopted;

	/* The fib exists only to remove an earlier run's routes. */
	bool is_temporary;
};

TAILQ_HEAD(fib_list, fib);

extern struct fib_list all_fibs;
extern struct fib *loc_rib_fib;

/* Adds a fib to `all_fibs`. It is neither configured nor coupled. */
struct fib *fib_create(uint32_t msg_id, bool is_vpn);

/* Frees a fib that has no routes and no claim. */
void fib_destroy(struct fib *);

/* Tries to claim `wanted_id`. `claimed` stays false if another fib has it. */
void fib_claim(struct fib *);

/*
 * Gives up the kernel table and metric that a fib has claimed. The fib must
 * have removed the routes it knows of.
 */
void fib_release(struct fib *);

/* Schedules a call of the function that fib_on_change() has set. */
void fib_counts_changed(void);

static inline struct fib_table *
fib_family(struct fib *fib, unsigned int af)
{
	return &fib->tables[af == AF_INET6];
}

/* Has the fib claimed the table and metric that the configuration asks for? */
static inline bool
fib_has_wanted_id(const struct fib *fib)
{
	return fib->claimed && fib->configured &&
	    fib->fib_id.table == fib->wanted_id.table &&
	    fib->fib_id.metric == fib->wanted_id.metric;
}

/* May the fib write to the kernel table that it has claimed? */
static inline bool
fib_may_install(const struct fib *fib)
{
	return fib->is_temporary || (fib->coupled && fib_has_wanted_id(fib));
}

/* Has a reload removed the fib, and are its routes and its claim gone too? */
static inline bool
fib_is_empty_and_removed(const struct fib *fib)
{
	return !fib->configured && !fib->claimed &&
	    fib->tables[0].routes.count + fib->tables[1].routes.count == 0;
}
