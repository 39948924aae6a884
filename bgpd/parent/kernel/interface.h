/* The kernel's interfaces and their addresses. */
#pragma once

#include "bgpd/os/kernel.h"

/* `changed` hears of each subnet that comes to a table, or leaves it. */
void interface_init(void (*changed)(uint32_t table, const struct prefix *));

/* NULL if there is none. The second walks them by index, starting from 0. */
const struct kernel_link *interface_find(uint32_t index);
const struct kernel_link *interface_after(uint32_t index);

/* Is it up, with a carrier? */
bool interface_is_usable(uint32_t index);

/* Is it usable, and does it lead out of this machine? */
bool interface_reaches_others(uint32_t index);

/* Outside any VRF. */
bool interface_has_address(const struct addr *);

/* Has a usable link an address in it? The table is a VRF's, or 0 for none. */
bool interface_has_subnet(uint32_t table, const struct prefix *);
bool interface_link_has_subnet(uint32_t index, const struct prefix *);

/* A subnet of one link. A zeroed one precedes them all. */
struct interface_subnet {
	struct prefix prefix;
	uint32_t ifindex;
	uint32_t table; /* of the link's VRF, or 0 */
};

bool interface_step_subnets(struct interface_subnet *);

/* Does any link but this one have a subnet around the address? */
bool interface_other_has_subnet(uint32_t index, const struct addr *);

/* In host order; 0 if there is none outside 127/8. */
uint32_t interface_highest_ipv4(void);

/* What the kernel reports; see struct kernel_ops. */
void interface_listing_begin(void);
void interface_listing_end(void);
bool interface_set_link(const struct kernel_link *, bool present);
bool interface_set_address(const struct kernel_address *, bool present);

/* Tells the session engine what has changed, as far as it has room. */
void interface_send_changes(void);

void interface_send_all(void); /* to a new one */
