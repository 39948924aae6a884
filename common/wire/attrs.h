/* A route's path attributes, in the form in which they are worked on. */
#pragma once

#include "common/cursor.h"

enum attr_type {
	ATTR_ORIGIN = 1,
	ATTR_AS_PATH,
	ATTR_NEXT_HOP,
	ATTR_MED,
	ATTR_LOCAL_PREF,
	ATTR_ATOMIC_AGGREGATE,
	ATTR_AGGREGATOR,
	ATTR_COMMUNITIES,
	ATTR_ORIGINATOR_ID,
	ATTR_CLUSTER_LIST,
	ATTR_MP_REACH = 14,
	ATTR_MP_UNREACH,
	ATTR_EXT_COMMUNITIES,
	ATTR_AS4_PATH,
	ATTR_AS4_AGGREGATOR,
	ATTR_PMSI_TUNNEL = 22,
	ATTR_LARGE_COMMUNITIES = 32,
	ATTR_OTC = 35
};

#define ATTR_OPTIONAL	0x80
#define ATTR_TRANSITIVE 0x40
#define ATTR_PARTIAL	0x20
#define ATTR_LONG	0x10 /* the length has two octets */

#define WELL_KNOWN	    ATTR_TRANSITIVE
#define OPTIONAL_TRANSITIVE (ATTR_OPTIONAL | ATTR_TRANSITIVE)

/* The attributes that are kept as their wire values. Empty means absent. */
enum attr_part {
	/* Sorted, without repeats. Their order is enum community_kind's. */
	PART_COMMUNITIES,
	PART_EXT_COMMUNITIES,
	PART_LARGE_COMMUNITIES,

	PART_AS_PATH,	 /* four-octet form */
	PART_AGGREGATOR, /* four-octet form */
	PART_ORIGINATOR_ID,
	PART_CLUSTER_LIST,
	PART_OTHERS, /* whole transitive attributes, in order of type */
	PART_COUNT
};

#define ATTRS_MED	       0x01
#define ATTRS_LOCAL_PREF       0x02
#define ATTRS_ATOMIC_AGGREGATE 0x04

#define DEFAULT_LOCAL_PREF 100

/* The next hop is not here, because one UPDATE can have two. */
struct attrs {
	struct span part[PART_COUNT];
	uint32_t med;
	uint32_t localpref;
	uint8_t origin;
	uint8_t has;	 /* ATTRS_* */
	uint8_t partial; /* a bit for each part that came marked Partial */
};

/* One attribute as it stands on the wire. */
struct attribute {
	uint8_t flags, type;
	struct span value;
	struct span whole;
};

/* False at the end of the list; the cursor is overrun if that was not clean. */
static inline bool
attribute_get(struct cursor *c, struct attribute *a)
{
	if (c->left == 0)
		return false;
	a->whole = cursor_rest(c);
	a->flags = get8(c);
	a->type = get8(c);
	a->value = get_span(c, a->flags & ATTR_LONG ? get16(c) : get8(c));
	a->whole.len -= c->left;
	return !c->overrun;
}

/* The value of one in PART_OTHERS; empty if there is none. */
static inline struct span
attrs_other(const struct attrs *attrs, uint8_t type)
{
	struct cursor c = cursor_on(attrs->part[PART_OTHERS]);
	struct attribute a;

	while (attribute_get(&c, &a))
		if (a.type == type)
			return a.value;
	return (struct span){ 0 };
}
