/*
 * Filter rules as the configuration stores them. The lists in braces are
 * already expanded, so a rule has one neighbor selector, and matches that must
 * all be true. bgpd.conf(5) calls a match a test.
 */
#pragma once

#include "common/control/control.h"
#include "common/label.h"

/* This is the name of a route label or of a pf table, with its number. */
struct named_tag {
	char name[LABEL_SIZE];
	/*
	 * The operating system assigns a route label's number, and the parent
	 * assigns a pf table's.
	 */
	uint32_t number;
};

/* A slice is a range of items in one of the configuration's arrays. */
struct slice {
	uint32_t first;
	uint32_t count;
};

/* Declares `p`, which points at each of the slice's items in the vector `v`. */
#define SLICE_FOREACH(p, v, slice)                                      \
	for (const __typeof__(*(v)->items) *p =                         \
		 (slice).count > 0 ? (v)->items + (slice).first : NULL; \
	     p != NULL && p < (v)->items + (slice).first + (slice).count; p++)

/*
 * Bounds accept the numbers from `low` to `high` inclusive, or all other
 * numbers if `outside` is set. So `!= 5` is stored as outside 5 to 5.
 */
struct bounds {
	uint32_t low;
	uint32_t high;
	uint32_t outside;
};

static inline bool
bounds_hold(const struct bounds *b, uint32_t x)
{
	return (x >= b->low && x <= b->high) != (b->outside != 0);
}

/* The kind of a match says which fields of struct match it uses. */
enum match_kind {
	/*
	 * The prefix is within `prefix`, and its length is within `bounds`. If
	 * `prefix` has no address family, only the length is compared.
	 */
	MATCH_PREFIX,
	/* The prefix is in `set`; `variant` is 1 for `or-longer`. */
	MATCH_PREFIX_SET,
	/* The prefix and the origin AS are in `set`. */
	MATCH_ORIGIN_SET,
	/* The origin validation state is `variant`, an enum ovs. */
	MATCH_OVS,
	/* The ASPA validation state is `variant`, an enum avs. */
	MATCH_AVS,
	/*
	 * An AS in the part of the path that `variant` names, an enum
	 * as_position, is within `bounds`.
	 */
	MATCH_AS,
	/* `set` has an AS of the AS path; `variant` says in which part. */
	MATCH_AS_SET,
	/* The route has a community that fits `community`. */
	MATCH_COMMUNITY,
	/* The AS path is longer than `limit`. */
	MATCH_MAX_AS_LEN,
	/* One AS is repeated in a row more than `limit` times. */
	MATCH_MAX_AS_SEQ,
	/*
	 * The route has more than `limit` communities of the kind `variant`, an
	 * enum community_kind.
	 */
	MATCH_MAX_COMMUNITIES,
	/* The next hop is `addr`; AF_UNSPEC means the neighbor's address. */
	MATCH_NEXTHOP,
	/* The route's SAFI is `variant`, an enum safi. */
	MATCH_FAMILY,
	MATCH_KINDS
};

/* A match is one condition of a rule. */
struct match {
	/* The kind is an enum match_kind, which explains the other fields. */
	uint8_t kind;
	uint8_t variant;
	/*
	 * The source is an enum operand_source. For `neighbor-as` and
	 * `local-as`, that AS replaces bounds.low and bounds.high.
	 */
	uint8_t source;
	uint8_t unused;
	struct bounds bounds;
	union {
		struct addr addr;
		struct prefix prefix;
		struct community_pattern community;
		/* This is an index into config.sets. */
		uint32_t set;
		uint32_t limit;
	};
};

/* Returns true if the match has the index of a set in `set`. */
static inline bool
match_uses_set(const struct match *m)
{
	return m->kind == MATCH_PREFIX_SET || m->kind == MATCH_ORIGIN_SET ||
	    m->kind == MATCH_AS_SET;
}

/*
 * The kind of an action says which fields of struct action it uses. A rule's
 * actions are applied in the order of their kinds.
 */
enum action_kind {
	/* The local preference is set to `number`, or changed by it. */
	ACTION_LOCALPREF,
	/* The MED is set to `number`, or changed by it. */
	ACTION_MED,
	/* The weight is set to `number`, or changed by it. */
	ACTION_WEIGHT,
	/* ORIGIN is set to `number`, an enum origin. */
	ACTION_ORIGIN,
	/* Our AS is prepended `number` times. */
	ACTION_PREPEND_SELF,
	/* The neighbor's AS is prepended `number` times. */
	ACTION_PREPEND_NEIGHBOR,
	/* The next hop is set to `addr`. */
	ACTION_NEXTHOP,
	/* The next hop is treated as `number`, an enum nexthop_mode, says. */
	ACTION_NEXTHOP_MODE,
	/* The communities that fit `community` are deleted. */
	ACTION_COMMUNITY_DELETE,
	/* The community in `community` is added. */
	ACTION_COMMUNITY_ADD,
	/* The prefix is put in the pf table that `label` names. */
	ACTION_PFTABLE,
	/* The kernel route gets the route label `label`. */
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

/* An action is one item after `set`. */
struct action {
	/* The kind is an enum action_kind, which explains the other fields. */
	uint16_t kind;
	/* The sign is 1 to add `number`, -1 to subtract it, and 0 to set it. */
	int16_t sign;
	union {
		struct addr addr;
		struct community_pattern community;
		uint32_t number;
		struct named_tag label;
	};
};

/* Does the action add a non-transitive extended community? */
static inline bool
action_adds_non_transitive(const struct action *a)
{
	return a->kind == ACTION_COMMUNITY_ADD &&
	    community_pattern_is_non_transitive(&a->community);
}

/* RULE_MATCH applies its actions and leaves the verdict as it was. */
enum rule_verdict { RULE_MATCH, RULE_ALLOW, RULE_DENY };

enum peer_selector_kind {
	PEERS_ANY,
	PEERS_EBGP,
	PEERS_IBGP,
	/* This selects the neighbors whose remote AS is `as`. */
	PEERS_AS,
	/* This selects the neighbors in the group `name`. */
	PEERS_GROUP,
	/*
	 * This selects the neighbor or the template that has `prefix`, on the
	 * interface `name` unless that is empty.
	 */
	PEERS_NEIGHBOR,
};

/* A selector says which neighbors a rule is for. */
struct peer_selector {
	/* The kind is an enum peer_selector_kind. */
	uint8_t kind;
	uint8_t unused;
	struct prefix prefix;
	uint32_t as;
	char name[NAME_SIZE];
};

struct rule {
	/* The verdict is an enum rule_verdict. */
	uint8_t verdict;
	/* The direction is INBOUND for `from` and OUTBOUND for `to`. */
	uint8_t direction;
	/* `quick` ends the evaluation at this rule if it matches. */
	uint8_t quick;
	uint8_t unused;
	struct peer_selector selector;
	/* An inbound rule admits routes to the RIB with this number. */
	uint32_t rib;
	/* The matches are in config.matches, sorted by kind. */
	struct slice matches;
	/* The actions are in config.actions, in the order of application. */
	struct slice actions;
	/* This is the offset in config.file_names of the rule's file. */
	uint32_t file;
	uint32_t line;
};
