/*
 * Named sets of prefixes, origins and AS numbers.
 *
 * A set of prefixes is a trie laid flat: its entries are sorted, and each
 * points up to the nearest earlier one that covers it. A lookup is a binary
 * search and a short climb, and there is nothing to build on arrival.
 */
#pragma once

#include "bgpd/config/rule.h"

enum set_kind { SET_PREFIX, SET_ORIGIN, SET_ROA, SET_AS };

struct set {
	char name[NAME_SIZE];
	uint32_t kind;
	struct slice items; /* of `set_numbers`, sorted, or of `set_entries` */
};

struct set_entry {
	struct prefix prefix;
	uint8_t min_len, max_len;
	uint32_t up;	  /* how many entries back; 0 at a root */
	uint32_t as;	  /* in origin and ROA sets */
	uint32_t expires; /* in a ROA set: Unix time, or 0 */
};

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
