/*
 * Filter rules as they are read. Lists are already multiplied out, so a rule
 * has one kind of neighbor and tests that must all hold.
 */
#pragma once

#include "common/control/control.h"
#include "common/label.h"

struct named_tag {
	char name[LABEL_SIZE];
	uint32_t number; /* the kernel's; for a table, the parent's */
};

/* A run of items in one of the configuration's arrays. */
struct slice {
	uint32_t first, count;
};

/* Declares `p`, which points at each of the slice's items in the vector. */
#define SLICE_FOREACH(p, v, slice)                                      \
	for (const __typeof__(*(v)->items) *p =                         \
		 (slice).count > 0 ? (v)->items + (slice).first : NULL; \
	     p != NULL && p < (v)->items + (slice).first + (slice).count; p++)

/* Holds for low <= x <= high, or for all other x. `!= 5` is outside 5 - 5. */
struct bounds {
	uint32_t low, high;
	uint32_t outside;
};

static inline bool
bounds_hold(const struct bounds *b, uint32_t x)
{
	return (x >= b->low && x <= b->high) != (b->outside != 0);
}

enum match_kind {
	MATCH_PREFIX,	  /* within `prefix` (af 0: any), length in `bounds` */
	MATCH_PREFIX_SET, /* `set`; `variant` is 1 for or-longer */
	MATCH_ORIGIN_SET, /* `set` */
	MATCH_OVS,	  /* `variant` is an enum ovs */
	MATCH_AVS,	  /* `variant` is an enum avs */
	MATCH_AS,	 /* `variant` is an enum as_place; `source`, `bounds` */
	MATCH_AS_SET,	 /* `variant` is an enum as_place; `set` */
	MATCH_COMMUNITY, /* `community` */
	MATCH_MAX_AS_LEN, /* these three: more than `limit` */
	MATCH_MAX_AS_SEQ,
	MATCH_MAX_COMMUNITIES, /* `variant` is an enum community_kind */
	MATCH_NEXTHOP,	       /* `addr`; AF_UNSPEC for the neighbor's own */
	MATCH_FAMILY,	       /* `variant` is an enum safi */
	MATCH_KINDS
};

struct match {
	uint8_t kind;
	uint8_t variant;
	uint8_t source; /* enum operand_source; an AS replaces low and high */
	uint8_t unused;
	struct bounds bounds;
	union {
		struct addr addr;
		struct prefix prefix;
		struct community_pattern community;
		uint32_t set; /* an index into `sets` */
		uint32_t limit;
	};
};

enum action_kind {
	ACTION_LOCALPREF, /* these three: `number`, and `sign` if relative */
	ACTION_MED,
	ACTION_WEIGHT,
	ACTION_ORIGIN,	     /* `number` is an enum origin */
	ACTION_PREPEND_SELF, /* these two: `number` times */
	ACTION_PREPEND_NEIGHBOR,
	ACTION_NEXTHOP,	     /* `addr` */
	ACTION_NEXTHOP_MODE, /* `number` is an enum nexthop_mode */
	ACTION_COMMUNITY_DELETE,
	ACTION_COMMUNITY_ADD,
	ACTION_PFTABLE, /* these two: `label` */
	ACTION_RTLABEL,
	ACTION_KINDS
};

enum nexthop_mode {
	NEXTHOP_PLAIN,
	NEXTHOP_SELF,
	NEXTHOP_NO_MODIFY,
	NEXTHOP_BLACKHOLE,
	NEXTHOP_REJECT
};

/* A rule's actions are stored in the order in which they take effect. */
struct action {
	uint16_t kind;
	int16_t sign;
	union {
		struct addr addr;
		struct community_pattern community;
		uint32_t number;
		struct named_tag label;
	};
};

static inline bool
action_adds_non_transitive(const struct action *a)
{
	return a->kind == ACTION_COMMUNITY_ADD &&
	    community_pattern_is_non_transitive(&a->community);
}

enum rule_verdict { RULE_MATCH, RULE_ALLOW, RULE_DENY };

enum peer_selector_kind {
	PEERS_ANY,
	PEERS_EBGP,
	PEERS_IBGP,
	PEERS_AS,	/* `as` */
	PEERS_GROUP,	/* `name` */
	PEERS_NEIGHBOR, /* `prefix`: its address or its template's prefix; */
			/* `name`: its interface, if one is given */
};

/* The neighbors that a rule is for. */
struct peer_selector {
	uint8_t kind;
	uint8_t unused;
	struct prefix prefix;
	uint32_t as;
	char name[NAME_SIZE];
};

struct rule {
	uint8_t verdict;
	uint8_t direction;
	uint8_t quick;
	uint8_t unused;
	struct peer_selector selector;
	uint32_t rib; /* that an inbound rule admits routes to */
	struct slice matches, actions;
	uint32_t file, line;
};
