/*
 * BGP next hops, interned. The parent is asked about one when a decision first
 * needs it, and reports every change until it is deleted. Id 0 is this router.
 */
#pragma once

#include "common/addr.h"
#include "common/hash_index.h"
#include "common/slab.h"
#include "bgpd/ipc/parent_rde.h"

enum reach { REACH_UNASKED, REACH_ASKED, REACH_VALID, REACH_INVALID };

/* The next hops of one routing instance, in which an address is the key. */
struct nexthop_table {
	struct instance *instance;
	struct hash_index by_address;

	/* This is the id that was found last, which UPDATEs mostly repeat. */
	uint32_t last;

	/* This is called when a next hop goes that a decision was waiting for.
	 */
	void (*on_lookup_cancelled)(void);
};

/* Several next hops as one for ECMP, or one next hop with an MPLS label. */
struct nexthop_group {
	uint32_t members; /* the id of an interned list */
};

struct nexthop {
	uint32_t refs;
	union {
		struct addr addr; /* unless `is_group` */
		struct nexthop_group group;
	};
	struct addr gateway;
	uint32_t metric;

	/* In clock_us(), this is when the next hop last became valid again. */
	uint64_t invalid_until;
	struct nexthop_table *table; /* NULL in a group */
	uint32_t other_link;	     /* as in struct msg_nexthop_state */
	uint16_t owner;		     /* the peer whose address this is, or 0 */
	uint8_t reach;
	bool
	    used_in_decision : 1; /* a decision rests on `reach` and `metric` */
	bool is_group : 1;
};

extern struct slab nexthops;

/* Returns a new reference. */
uint32_t nexthop_intern(struct nexthop_table *, const struct addr *);
uint32_t nexthop_hold(uint32_t id);
void nexthop_release(uint32_t id);

/* A reference to one that stands for several valid ones, for the kernel. */
uint32_t nexthop_group(const uint32_t *members, size_t count);

/* Likewise, to a valid one with an MPLS label on each packet. */
uint32_t nexthop_labeled(uint32_t member, uint32_t label);

/* Keeps a next hop that a filter sets, though no stored route may have it. */
uint32_t nexthop_pin(struct nexthop_table *, const struct addr *);
void nexthop_unpin_all(void);

/* Has the parent watch it, if it does not already. */
void nexthop_ask(uint32_t id);

/* These bits say what a new state of a next hop means for the routes. */
enum nexthop_change {
	NEXTHOP_LOOKUP_DONE =
	    0x1, /* decisions that waited for it can be made */
	NEXTHOP_AFFECTS_DECISION = 0x2,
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
