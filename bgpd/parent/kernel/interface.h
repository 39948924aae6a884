/*
 * Keeps a copy of the kernel's interfaces and their addresses, and passes the
 * changes on to the session engine. An `index` is an interface index.
 */
#pragma once

#include "bgpd/os/kernel.h"

/*
 * `changed` is called for each subnet that may have joined or left a table. The
 * table is that of a VRF, or 0 outside any VRF.
 */
void interface_init(void (*changed)(uint32_t table, const struct prefix *));

/* Returns the interface with this index, or NULL. */
const struct kernel_link *interface_find(uint32_t index);

/*
 * Returns the interface with the next higher index, or NULL. A walk starts at
 * 0.
 */
const struct kernel_link *interface_after(uint32_t index);

/* Is the interface up, with a carrier? */
bool interface_is_usable(uint32_t index);

/* Is the interface usable, and not a loopback? */
bool interface_reaches_others(uint32_t index);

/* Is this one of our own addresses, outside any VRF? */
bool interface_has_address(const struct addr *);

/*
 * Does a usable interface have an address with exactly this subnet? `table` is
 * that of the interface's VRF, or 0 outside any VRF.
 */
bool interface_has_subnet(uint32_t table, const struct prefix *);

/* Does this interface have an address with exactly this subnet? */
bool interface_link_has_subnet(uint32_t index, const struct prefix *);

/* Names one subnet of one interface. */
struct interface_subnet {
	struct prefix prefix;
	uint32_t ifindex;

	/* This is the table of the interface's VRF, or 0. */
	uint32_t table;
};

/*
 * Advances to the next subnet of any interface. A walk starts with a zeroed
 * structure. Returns false after the last.
 */
bool interface_step_subnets(struct interface_subnet *);

/* Does any interface but this one have a subnet that contains the address? */
bool interface_other_has_subnet(uint32_t index, const struct addr *);

/* Returns our highest IPv4 address outside 127/8, in host order, or 0. */
uint32_t interface_highest_ipv4(void);

/* Notes that the kernel begins to list all interfaces and addresses. */
void interface_listing_begin(void);

/* Removes the interfaces and addresses that the listing has not named. */
void interface_listing_end(void);

/*
 * Takes the kernel's report about an interface. Returns true if the interface
 * has gone, or if its state, carrier or VRF has changed.
 */
bool interface_set_link(const struct kernel_link *, bool present);

/*
 * Takes the kernel's report about an address. Returns true if it is a change.
 */
bool interface_set_address(const struct kernel_address *, bool present);

/*
 * Sends the session engine the changed interfaces, until its channel is full.
 */
void interface_send_changes(void);

/* Sends every interface to a new session engine. */
void interface_send_all(void);
