/*
 * Records in a file what this run and earlier runs may have put in the kernel,
 * so that a later run can remove what its configuration no longer has.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/os/kernel.h"

enum owned_kind {
	/* A protocol number marks our routes, next-hop objects and labels. */
	OWNED_PROTOCOL,

	/* We have routes in a kernel table, with a metric. */
	OWNED_ROUTES,

	/* The ids of our next-hop objects derive from a table and a metric. */
	OWNED_OBJECTS,

	/* Our MPLS labels lead into the VRF with a name. */
	OWNED_LABELS,

	/* We fill the pftable with a name. */
	OWNED_PFTABLE,
};

/*
 * One entry of the ownership file: something that we may have put in the
 * kernel. The fields that its kind does not use are zero.
 */
struct owned {
	enum owned_kind kind;
	uint8_t protocol;
	struct fib_id fib_id;
	char name[LABEL_SIZE];
};

/* Makes the OWNED_ROUTES item for a table and metric. */
struct owned owned_routes(struct fib_id);

/* Makes an OWNED_LABELS or OWNED_PFTABLE item. */
struct owned owned_name(enum owned_kind, const char *);

/*
 * Names the file after the configuration's control socket, and records its
 * `fib-protocol`. The first call reads the file that an earlier run left.
 * Returns whether the protocol number has changed.
 */
bool ownership_configure(const struct config *);

/* Returns our current and former protocol numbers. The pointer stays valid. */
const struct kernel_protocols *ownership_protocols(void);

/* Records an item. This must come before the kernel is given it. */
void ownership_add(struct owned);

/* Removes an item from the file, after it has left the kernel. */
void ownership_remove(struct owned);

/*
 * Gives the next item of one kind, and returns false after the last. *position
 * starts as SIZE_MAX. The caller may remove the item that it was given last.
 */
bool ownership_step(enum owned_kind, size_t *position, struct owned *);

/*
 * Did an earlier run leave this route under a table and metric that no fib has
 * claimed now?
 */
bool ownership_is_left_over(const struct kernel_route *);

/* Forgets the former protocol numbers, once no route of ours has one. */
void ownership_drop_former_protocols(void);

/* Removes the file, unless it names routes that may still be in the kernel. */
void ownership_close(void);
