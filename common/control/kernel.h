/*
 * The records in which the parent tells bgpctl of the kernel's routes, tables
 * and interfaces, and of how BGP next hops resolve.
 */
#pragma once

#include "common/control/control.h"

#define FIB_BGP	      0x01
#define FIB_CONNECTED 0x02
#define FIB_STATIC    0x04
#define FIB_NEXTHOP   0x08 /* a BGP next hop resolves through the route */
#define FIB_BLACKHOLE 0x10
#define FIB_REJECT    0x20
#define FIB_DOWN      0x40 /* its link or next hop is not usable */
#define FIB_EXCLUDED  0x80 /* multicast, loopback or link-local space */

/* The body of CTL_FIB: one route in the kernel. */
struct ctl_fib {
	struct prefix prefix;
	uint16_t flags; /* FIB_* */
	uint32_t priority;
	struct addr gateway; /* AF_UNSPEC for none */
	char interface[INTERFACE_SIZE];
};

/* The body of CTL_INTERFACE: one network interface. */
struct ctl_interface {
	char name[INTERFACE_SIZE];
	uint32_t index;
	uint8_t is_up;	    /* administratively */
	uint8_t has_link;   /* carrier */
	uint8_t nexthop_ok; /* it is up and has carrier */
	uint8_t unused;
};

/* The body of CTL_NEXTHOP: one BGP next hop, and how it is reached. */
struct ctl_nexthop {
	struct addr address;
	uint32_t valid;

	/*
	 * The kernel route that the next hop resolves through; zeroed if none.
	 */
	struct ctl_fib route;

	struct ctl_interface interface;
};

/* The body of CTL_TABLE: a kernel table that a RIB fills. */
struct ctl_table {
	char rib[NAME_SIZE];
	uint32_t rtable; /* 0 for the main table */
	uint16_t coupled;

	/*
	 * The operator has run `bgpctl fib couple` or `decouple`, so that
	 * `coupled` differs from the configuration.
	 */
	uint16_t overridden;
};
