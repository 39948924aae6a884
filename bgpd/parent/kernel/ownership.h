/* What this run and earlier ones may have put in the kernel. */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/os/kernel.h"

enum owned_kind {
	OWNED_PROTOCOL, /* a number on our routes, objects and labels */
	OWNED_ROUTES,	/* a place with our routes */
	OWNED_OBJECTS, /* the place that gives our next-hop objects their ids */
	OWNED_LABELS,  /* the name of a VRF that our MPLS labels lead into */
	OWNED_PFTABLE, /* the name of a pftable that we fill */
};

/* The fields that its kind does not use are zero. */
struct owned {
	enum owned_kind kind;
	uint8_t protocol;
	struct fib_id fib_id;
	char name[LABEL_SIZE];
};

struct owned owned_routes(struct fib_id);
struct owned owned_name(enum owned_kind, const char *);

/* The first call reads the file. Says whether the protocol has changed. */
bool ownership_configure(const struct config *);

const struct kernel_protocols *ownership_protocols(void);

/* An item is added before the kernel gets it, and removed after it has left. */
void ownership_add(struct owned);
void ownership_remove(struct owned);

/*
 * Steps through the items of one kind. *position starts as SIZE_MAX. The caller
 * may remove the item that it was given last.
 */
bool ownership_step(enum owned_kind, size_t *position, struct owned *);

/* Did an earlier run leave this route in a place that is not claimed now? */
bool ownership_is_left_over(const struct kernel_route *);

/* No route of ours has a former protocol any longer. */
void ownership_drop_former_protocols(void);

/* Removes the file, unless it names routes that may still be in the kernel. */
void ownership_close(void);
