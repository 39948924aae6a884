/* Names that a file defines, each with a number and the place that gave it. */
#pragma once

#include "common/hash_index.h"
#include "bgpd/config/lex/source.h"

struct dict_entry {
	char *name;
	uint32_t value;
	struct src_pos pos;
};

/* A zeroed one is empty. */
struct dict {
	struct hash_index index;
	VEC(struct dict_entry) entries;
};

/* Both return an entry that is good until the next one is added. */
struct dict_entry *dict_find(const struct dict *, const char *name);
struct dict_entry *dict_add(struct dict *, const char *name, uint32_t value,
    struct src_pos);

void dict_free(struct dict *);
