/*
 * A YAML document as one array of small nodes, each followed by what it holds.
 * A scalar stays text, so that 1.10 is never a float. An alias is a reference,
 * and what it stands for is counted, so that any walk of the tree is bounded.
 */
#pragma once

#include "bgpd/config/lex/source.h"

#define LIMIT_YAML_NESTING     32
#define LIMIT_YAML_ALIAS_BYTES (32UL << 20) /* of all aliases together */

/* A byte that YAML does not allow is carried as this code point plus itself. */
#define YAML_RAW_BYTES 0x10ff00

enum node_kind { NODE_NULL, NODE_SCALAR, NODE_LIST, NODE_MAP, NODE_ALIAS };

struct node {
	uint8_t kind;
	bool quoted;
	uint32_t line;
	union {
		uint32_t text;	 /* of a scalar or a null: offset in `texts` */
		uint32_t inside; /* of a list or a map: how many nodes */
		uint32_t back;	 /* of an alias: how far its anchor is */
	};
};

/* Set `sources` and `file`; the rest starts as zero. */
struct yaml_tree {
	struct sources *sources;
	const struct source *file;
	VEC(struct node) nodes; /* the root is first, if there is one */
	struct buf texts;
	VEC(uint32_t) line_offsets;
};

struct pair {
	const char *key;
	const struct node *value;
	uint32_t line;
	uint32_t rank, position; /* the order */
	const struct node *map;	 /* which had it, before any merging */
};

struct pairs {
	VEC(struct pair) all;
};

void yaml_tree_encode_char(struct buf *, struct cursor *);

bool yaml_tree_parse(struct yaml_tree *);
void yaml_tree_free(struct yaml_tree *);

struct src_pos yaml_tree_pos(const struct yaml_tree *, uint32_t line);
bool yaml_tree_error(struct yaml_tree *, uint32_t line, const char *, ...)
    PRINTF_LIKE(3, 4);

/*
 * A map's pairs, with `<<` merged in. Keys that are keywords, and not names,
 * are compared as keywords and come in the order of yaml_schema_rank().
 */
struct pairs yaml_tree_pairs(struct yaml_tree *, const struct node *,
    bool keywords);

/* "" for a list or a map. */
const char *yaml_tree_text(const struct yaml_tree *, const struct node *);

static inline const struct node *
node_after(const struct node *n)
{
	return n + 1 +
	    (n->kind == NODE_LIST || n->kind == NODE_MAP ? n->inside : 0);
}

static inline const struct node *
node_resolve(const struct node *n)
{
	return n->kind == NODE_ALIAS ? n - n->back : n;
}

/* Declares `n`, which points at each item in turn; it may be an alias. */
#define NODE_FOREACH(n, list)                                         \
	for (const struct node *n = (list) + 1; n < node_after(list); \
	     n = node_after(n))
