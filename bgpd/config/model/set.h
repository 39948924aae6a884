/*
 * Named sets of prefixes, origins and AS numbers.
 *
 * A set of prefixes is a trie laid flat: its entries are sorted, and each
 * points up to the nearest earlier one that covers it. A lookup is a binary
 * search and a short climb, and there is nothing to build on arrival.
 */
#pragma once

#include "bgpd/config/model/rule.h"

enum set_kind { SET_PREFIX, SET_ORIGIN, SET_ROA, SET_AS, SET_ASPA };

struct set {
	char name[NAME_SIZE];
	uint32_t kind;
	struct slice items; /* of `set_numbers`, sorted, or of `set_entries` */
};

/* In an ASPA set, it has set_customer() for a prefix, and one provider. */
struct set_entry {
	struct prefix prefix;
	uint8_t min_len;
	union {
		uint8_t max_len;
		uint8_t af; /* the only one that it provides, or AF_UNSPEC */
	};
	uint32_t up;	  /* how many entries back; 0 at a root */
	uint32_t as;	  /* in origin, ROA and ASPA sets */
	uint32_t expires; /* in the last two: Unix time, or 0 */
};

/* There is one set of each of these kinds, and it needs no name. */
static inline bool
set_is_sole(enum set_kind kind)
{
	return kind == SET_ROA || kind == SET_ASPA;
}

/* An AS number, filed as if it were an IPv4 host. */
static inline struct prefix
set_customer(uint32_t as)
{
	struct prefix p = { AF_INET, .len = 32 };

	store32(p.bytes, as);
	return p;
}

/* Sorts, drops repeats and links. Returns how many entries are left. */
size_t set_build(struct set_entry *, size_t count);

/* With set_next(), every entry that covers the prefix, most specific first. */
const struct set_entry *set_first(const struct set_entry *, size_t count,
    const struct prefix *);

static inline const struct set_entry *
set_next(const struct set_entry *e)
{
	return e->up > 0 ? e - e->up : NULL;
}

bool set_has_number(const uint32_t *sorted, size_t count, uint32_t);
