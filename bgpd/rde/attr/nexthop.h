/*
 * BGP next hops are interned and reference-counted, so that all routes with the
 * same next hop share its reachability and IGP metric. Id 0 is this router.
 *
 * The RDE does not resolve next hops itself. It asks the parent to track a next
 * hop when that is first needed, and the parent then reports every change until
 * the RDE deletes the next hop.
 */
#pragma once

#include "common/addr.h"
#include "common/hash_index.h"
#include "common/slab.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/page_set.h"

/*
 * A next hop's reachability is unknown before the parent has been asked to
 * track it, and while the parent's first report is pending.
 */
enum reach { REACH_UNTRACKED, REACH_PENDING, REACH_VALID, REACH_INVALID };

/* This table holds the next hops of one routing instance, keyed by address. */
struct nexthop_table {
	struct instance *instance;
	struct hash_index by_address;

	/*
	 * This is the id that nexthop_intern() returned last, or 0. It is tried
	 * first, because consecutive UPDATEs mostly have the same next hop.
	 */
	uint32_t last;

	/*
	 * This is called when a next hop is freed while a decision waits for
	 * the parent's first report on it, because that report will now be
	 * ignored.
	 */
	void (*on_lookup_cancelled)(void);
};

/*
 * A group is several next hops for ECMP, or one next hop with an MPLS label.
 * Groups exist only to be installed in the kernel.
 */
struct nexthop_group {
	/* This is the id of an interned array of next-hop ids and any label. */
	uint32_t members;
};

struct nexthop {
	uint32_t refs;
	union {
		struct addr addr; /* unless `is_group` */
		struct nexthop_group group;
	};
	struct addr gateway; /* where the kernel sends packets for `addr` */
	uint32_t metric;     /* the IGP metric */

	/*
	 * This is the last time at which the next hop was known to be
	 * unreachable, in clock_us(). It is set when a report from the parent
	 * arrives while `reach` is REACH_INVALID.
	 */
	uint64_t invalid_until;

	struct nexthop_table *table; /* NULL in a group */

	/*
	 * These pages, of any family's table, have the entries that were
	 * decided with a path over this next hop since its state last changed.
	 */
	struct page_set pages;

	/*
	 * If the next hop is in the subnet of one interface but is reached over
	 * another, this is the index of that other interface. Otherwise it is
	 * 0.
	 */
	uint32_t other_link;

	uint16_t owner; /* the peer whose address this is, or 0 */
	uint8_t reach;	/* enum reach */

	/* This is set once a decision has read `reach` or `metric`. */
	bool used_in_decision : 1;

	bool is_group : 1;
};

/* This slab holds the next hops and groups of all routing instances. */
extern struct slab nexthops;

/* Returns the id of an address's next hop, with a reference for the caller. */
uint32_t nexthop_intern(struct nexthop_table *, const struct addr *);

/* Adds a reference to a next hop, and returns `id`, which may be 0. */
uint32_t nexthop_hold(uint32_t id);

/*
 * Drops a reference, if `id` is not 0. With the last reference the next hop is
 * freed, and the parent is told to stop tracking it.
 */
void nexthop_release(uint32_t id);

/*
 * Returns a reference to the ECMP group of these reachable next hops. If the
 * group is new, it is announced to the parent.
 */
uint32_t nexthop_group(const uint32_t *members, size_t count);

/*
 * Returns a reference to a group that forwards over the reachable next hop
 * `member` and pushes an MPLS label. If the group is new, it is announced to
 * the parent.
 */
uint32_t nexthop_labeled(uint32_t member, uint32_t label);

/*
 * Returns the id of a next hop that a filter sets, and keeps that next hop
 * until nexthop_unpin_all(), even if no stored route has it. The caller gets no
 * reference of its own.
 */
uint32_t nexthop_pin(struct nexthop_table *, const struct addr *);

/* Drops the references that nexthop_pin() has taken. */
void nexthop_unpin_all(void);

/* Asks the parent to track a next hop, unless it has been asked already. */
void nexthop_track(uint32_t id);

/* These bits say what a new state of a next hop means for the routes. */
enum nexthop_change {
	/* The parent's first report has come, and a decision waits for it. */
	NEXTHOP_LOOKUP_DONE = 0x1,

	NEXTHOP_AFFECTS_DECISION = 0x2, /* reachability or metric has changed */

	/*
	 * The routes must be exported again, because the next hop's
	 * `other_link`, an interface index, has changed.
	 */
	NEXTHOP_AFFECTS_EXPORT = 0x4
};

/* Stores what the parent has reported, and returns enum nexthop_change bits. */
unsigned int nexthop_set_state(struct nexthop *,
    const struct msg_nexthop_state *);

static inline struct nexthop *
nexthop_at(uint32_t id)
{
	return slab_at(&nexthops, id);
}
