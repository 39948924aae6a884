/* The next hops that the RDE asks about, watched until it loses interest. */
#pragma once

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
	uint32_t routes;     /* of ours, that lead to it */
	uint32_t fib_nh;     /* made when the first of them is written */
	uint32_t other_link; /* as in struct msg_nexthop_state */
	bool answered;
	bool has_plain_routes; /* which do not follow `target` */
	uint8_t loop_lengths[howmany(128 + 1, NBBY)]; /* by prefix length */

	/* A group has only these, `routes` and `target`; it holds each. */
	bool is_labeled; /* then it has one member */
	uint32_t mpls;
	uint32_t member_count;
	uint32_t members[];
};

void nexthop_configure(struct resolve_rules);

/*
 * NULL if there is none. A group is represented by its first member. The second
 * walks them by address, then id.
 */
const struct nexthop *nexthop_at(uint32_t id);
const struct nexthop *nexthop_after(const struct addr *, uint32_t id);

/* Is a valid next hop reached by this route, ours or another's? */
bool nexthop_relies_on(const struct prefix *, bool ours, uint32_t metric);

/* Has those inside a prefix, or all, resolved again. */
void nexthop_review(const struct prefix *);
void nexthop_review_all(void);

/* A route of ours goes from one `via` of struct msg_fib to another. */
void nexthop_reroute(const struct prefix *, uint32_t from, uint32_t to);

/* What routes to it should point at; 0 while it is invalid. */
uint32_t nexthop_fib_nh(uint32_t id);
uint32_t nexthop_peek_fib_nh(uint32_t id); /* without making one */

/* Whether routes with this `via` of struct msg_fib forward or discard. */
enum route_type nexthop_route_type(uint32_t via);

/* For a route that cannot point at an object. False while it is invalid. */
bool nexthop_hop(uint32_t id, unsigned int af, struct kernel_hop *);
bool nexthop_is_labeled(uint32_t id);

void nexthop_drop_fib_nhs(void);

/*
 * Deletes all. Their targets are kept as heirlooms for new ones of the same
 * address and way, so that the kernel's routes need not be written again.
 */
void nexthop_forget_all(void);
void nexthop_drop_retained(void);

/* Goes on resolving, now that the RDE has room to hear of it. */
void nexthop_resume(void);

/* The handlers for the messages of these names. */
bool nexthop_on_add(struct imsg *, void *);
bool nexthop_on_group(struct imsg *, void *);
bool nexthop_on_labeled(struct imsg *, void *);
bool nexthop_on_delete(struct imsg *, void *);
