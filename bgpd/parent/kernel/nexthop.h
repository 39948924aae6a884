/*
 * Tracks the BGP next hops that the RDE asks about, until the RDE deletes them.
 * Each is resolved over the kernel's routes (nexthop_resolve.h), and resolved
 * again when those change. The RDE is told whether it is reachable and at what
 * metric. The RDE chooses the ids.
 *
 * A group is a set of next hops for ECMP, or a single next hop with the MPLS
 * label of a VPN route. It has an id like any other next hop.
 */
#pragma once

#include <sys/queue.h>
#include <sys/tree.h>

#include "common/imsg.h"
#include "bgpd/parent/kernel/nexthop_resolve.h"

#define NEXTHOP_BITS   24
#define NEXTHOP_ID_MAX ((1U << NEXTHOP_BITS) - 3)

struct nexthop {
	RB_ENTRY(nexthop) entry;
	uint32_t id;
	struct addr addr;
	struct resolution resolved;

	/* This many of our routes and next-hop groups use this next hop. */
	uint32_t routes;

	/*
	 * This FIB next hop is made when the first route is written, or is 0.
	 */
	uint32_t fib_nh;

	/*
	 * If `fib_nh` is the kernel's object for a gateway, this is the set of
	 * next hops that use it (nexthop_share.h). Otherwise it is NULL.
	 */
	struct nexthop_share *share;

	LIST_ENTRY(nexthop) share_entry;

	/*
	 * If the next hop lies in the subnet of one interface but is reached
	 * over another, this is the index of the latter. Otherwise it is 0.
	 */
	uint32_t other_link;

	/* The RDE has been sent a MSG_NEXTHOP_STATE for this next hop. */
	bool answered;

	/*
	 * Some routes have an rtlabel or an MPLS label, and so a copy of the
	 * gateway instead of `fib_nh`. They must be written again if the
	 * gateway changes.
	 */
	bool has_plain_routes;

	/*
	 * Bit N is set if resolving over our route to the covering prefix of
	 * length N has led to a loop. That route is then passed over.
	 */
	uint8_t loop_lengths[howmany(128 + 1, NBBY)];

	/* This is a group of one member, with the MPLS label `mpls`. */
	bool is_labeled;

	uint32_t mpls;

	/*
	 * An ECMP group has this many member next hops; a single next hop has
	 * 0. Only the members have an address and are resolved. The group holds
	 * one reference to each of them, in the member's `routes`.
	 */
	uint32_t member_count;

	uint32_t members[];
};

/*
 * Sets which routes may resolve next hops, and marks all to be resolved again.
 */
void nexthop_configure(struct resolve_rules);

/*
 * Returns the next hop with this id, or NULL. For a group it returns the first
 * member, which is the best path's.
 */
const struct nexthop *nexthop_at(uint32_t id);

/*
 * Returns the next hop that follows this address and id, in the order of
 * addresses and then ids, or NULL. It never returns a group.
 */
const struct nexthop *nexthop_after(const struct addr *, uint32_t id);

/*
 * Is any valid next hop resolved over this route? The route is ours if `ours`,
 * and otherwise another program's with that metric.
 */
bool nexthop_relies_on(const struct prefix *, bool ours, uint32_t metric);

/* Marks the next hops within a prefix to be resolved again. */
void nexthop_review(const struct prefix *);

/* Marks every next hop to be resolved again. */
void nexthop_review_all(void);

/* Notes that one of our routes has changed its `via` of struct msg_fib. */
void nexthop_reroute(const struct prefix *, uint32_t from, uint32_t to);

/*
 * Returns the FIB next hop for routes with this next hop, and makes one if need
 * be. Returns 0 while the next hop is invalid. It takes no reference.
 */
uint32_t nexthop_fib_nh(uint32_t id);

/*
 * Returns the FIB next hop that a next hop has now, or 0. It never makes one.
 */
uint32_t nexthop_peek_fib_nh(uint32_t id);

/*
 * Returns whether routes with this `via` of struct msg_fib forward or discard.
 */
enum route_type nexthop_route_type(uint32_t via);

/*
 * Gives the gateway and MPLS labels for a route of family `af` that cannot use
 * the shared FIB next hop. Returns false if the next hop is invalid, or needs
 * too many labels.
 */
bool nexthop_hop(uint32_t id, unsigned int af, struct kernel_hop *);

/* Is this the id of a next hop with an MPLS label? */
bool nexthop_is_labeled(uint32_t id);

/* Drops every next hop's reference to its FIB next hop. */
void nexthop_drop_fib_nhs(void);

/*
 * Deletes all next hops after the RDE has died. Their FIB next hops are
 * retained for new next hops with the same address and gateway, so that the
 * kernel's routes need not be written again.
 */
void nexthop_forget_all(void);

/* Drops the FIB next hops that were retained and have not been used again. */
void nexthop_drop_retained(void);

/*
 * Goes on resolving, now that the RDE's channel has room or a listing is over.
 */
void nexthop_resume(void);

/* Handles MSG_NEXTHOP_ADD. */
bool nexthop_on_add(struct imsg *, void *);

/* Handles MSG_NEXTHOP_GROUP. */
bool nexthop_on_group(struct imsg *, void *);

/* Handles MSG_NEXTHOP_LABELED. */
bool nexthop_on_labeled(struct imsg *, void *);

/* Handles MSG_NEXTHOP_DELETE. */
bool nexthop_on_delete(struct imsg *, void *);
