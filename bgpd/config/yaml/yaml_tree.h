/*
 * A YAML file, parsed by libyaml into one array of small nodes. Each list or
 * mapping is followed by the nodes that it contains. A scalar stays text, so
 * that 1.10 never becomes a float. An alias is a reference to an earlier node,
 * and the size of what it stands for is limited, so that any walk of the tree
 * is bounded.
 */
#pragma once

#include "bgpd/config/lex/source.h"

#define LIMIT_YAML_NESTING 32

/* This limits the size of what all the aliases together stand for. */
#define LIMIT_YAML_ALIAS_BYTES (32UL << 20)

/*
 * A byte that libyaml would refuse is passed through it as this code point plus
 * the byte's value. The range is for private use.
 */
#define YAML_RAW_BYTES 0x10ff00

enum node_kind { NODE_NULL, NODE_SCALAR, NODE_LIST, NODE_MAP, NODE_ALIAS };

struct node {
	/* The kind is an enum node_kind. */
	uint8_t kind;
	/* The scalar has quotes, a tag or block style, so it is always text. */
	bool quoted;
	uint32_t line;
	union {
		/* A scalar or a null has its text at this offset in `texts`. */
		uint32_t text;
		/*
		 * A list or a mapping contains this many nodes, at any depth.
		 */
		uint32_t inside;
		/* The node that an alias stands for is this many nodes back. */
		uint32_t back;
	};
};

/* The caller sets `sources` and `file`, and zeroes the rest. */
struct yaml_tree {
	struct sources *sources;
	const struct source *file;
	/*
	 * Node 0 is the root of the file's first document. An empty file has no
	 * nodes.
	 */
	VEC(struct node) nodes;
	/* This holds the text of each scalar, ended by a NUL. */
	struct buf texts;
	/* This has the byte offset of each line in the file. */
	VEC(uint32_t) line_offsets;
};

/* A pair is one key of a mapping, with its value. */
struct pair {
	const char *key;
	const struct node *value;
	uint32_t line;
	/*
	 * Pairs are sorted by rank, and then by their position in the mapping.
	 */
	uint32_t rank;
	uint32_t position;
	/*
	 * This is the mapping in which the pair is written, before any `<<`
	 * merges it into another.
	 */
	const struct node *map;
};

struct pairs {
	VEC(struct pair) all;
};

/*
 * Consumes one character and appends it in a form that libyaml accepts; see
 * YAML_RAW_BYTES. The cursor must not be empty.
 */
void yaml_tree_encode_char(struct buf *, struct cursor *);

/*
 * Parses the file. Returns false after an error that leaves the tree unusable.
 */
bool yaml_tree_parse(struct yaml_tree *);
void yaml_tree_free(struct yaml_tree *);

/* Returns the position of a line of the file, which counts from 1. */
struct src_pos yaml_tree_pos(const struct yaml_tree *, uint32_t line);

/* Reports an error at a line of the file, and returns false. */
bool yaml_tree_error(struct yaml_tree *, uint32_t line, const char *, ...)
    PRINTF_LIKE(3, 4);

/*
 * Returns the pairs of a mapping, with `<<` merged in, and reports repeated
 * keys. If `keywords` is set, the keys are compared by yaml_key_compare() and
 * sorted by yaml_schema_rank(); otherwise they are names, and keep their order.
 * The caller frees the `all` vector.
 */
struct pairs yaml_tree_pairs(struct yaml_tree *, const struct node *,
    bool keywords);

/* Returns the text of a scalar or a null, and "" for a list or a mapping. */
const char *yaml_tree_text(const struct yaml_tree *, const struct node *);

/* Returns the node that follows this one and all that it contains. */
static inline const struct node *
node_after(const struct node *n)
{
	return n + 1 +
	    (n->kind == NODE_LIST || n->kind == NODE_MAP ? n->inside : 0);
}

/* Returns the node that an alias stands for, and any other node itself. */
static inline const struct node *
node_resolve(const struct node *n)
{
	return n->kind == NODE_ALIAS ? n - n->back : n;
}

/* Declares `n`, which points at each item of the list. It may be an alias. */
#define NODE_FOREACH(n, list)                                         \
	for (const struct node *n = (list) + 1; n < node_after(list); \
	     n = node_after(n))
