/*
 * Named sets of prefixes, origins and AS numbers.
 *
 * A set of prefixes is a trie that is stored in an array: the entries are
 * sorted, and each refers to the nearest earlier entry that covers it. A lookup
 * is a binary search and then a few steps to less specific entries. A child
 * uses the array as it arrives, and builds nothing.
 */
#pragma once

#include "bgpd/config/model/rule.h"

enum set_kind { SET_PREFIX, SET_ORIGIN, SET_ROA, SET_AS, SET_ASPA };

struct set {
	char name[NAME_SIZE];
	/* The kind is an enum set_kind. */
	uint32_t kind;
	/*
	 * The items of an `as-set` are a sorted slice of config.set_numbers.
	 * Those of the `aspa-set` are all of config.aspas. Those of any other
	 * set are a slice of config.set_entries.
	 */
	struct slice items;
};

/* This is one prefix of a set, with the range of lengths that it accepts. */
struct set_entry {
	struct prefix prefix;
	uint8_t min_len, max_len;
	/*
	 * The nearest covering entry is this many entries back; 0 means none.
	 */
	uint32_t up;
	/* This is the origin AS in an origin or ROA set. */
	uint32_t as;
	/* A ROA expires at this Unix time; 0 means never. */
	uint32_t expires;
};

/* Does a configuration have at most one set of this kind, without a name? */
static inline bool
set_is_nameless(enum set_kind kind)
{
	return kind == SET_ROA || kind == SET_ASPA;
}

/*
 * Sorts the entries, removes duplicates and fills in `up`. Returns how many
 * entries are left.
 */
size_t set_build(struct set_entry *, size_t count);

/*
 * Returns the most specific entry that covers the prefix, or NULL. The entries
 * must have been through set_build().
 */
const struct set_entry *set_first(const struct set_entry *, size_t count,
    const struct prefix *);

/*
 * Returns the next entry that covers the same prefix as the given one does, or
 * NULL. Entries come from the most specific to the least.
 */
static inline const struct set_entry *
set_next(const struct set_entry *e)
{
	return e->up > 0 ? e - e->up : NULL;
}

bool set_has_number(const uint32_t *sorted, size_t count, uint32_t);
