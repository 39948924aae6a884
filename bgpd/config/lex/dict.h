/*
 * A hash table of the names that a file defines, such as those of macros and
 * sets. Each name has a number and a position, so that an error can point to
 * the earlier definition.
 */
#pragma once

#include "common/hash_index.h"
#include "bgpd/config/lex/source.h"

struct dict_entry {
	char *name;
	/* The user of the dictionary decides what the value means. */
	uint32_t value;
	struct src_pos pos;
};

/*
 * A dictionary that is all zero is empty. Its entries stay in the order in
 * which they were added.
 */
struct dict {
	struct hash_index index;
	VEC(struct dict_entry) entries;
};

/* Returns the name's entry, or NULL. The entry is valid until dict_add(). */
struct dict_entry *dict_find(const struct dict *, const char *name);

/*
 * Adds a copy of a name that is not yet in the dictionary. The returned entry
 * is valid until the next dict_add().
 */
struct dict_entry *dict_add(struct dict *, const char *name, uint32_t value,
    struct src_pos);

void dict_free(struct dict *);
