/*
 * What reading and printing YAML agree on. No option needs a word here: only a
 * key whose value is more than words after a keyword has a shape.
 */
#pragma once

#include "common/base.h"

#define YAML_KEY_SIZE 128

/* "more-groups" and the like hold an ordered list of further mappings. */
#define YAML_MORE "more-"

enum shape {
	SHAPE_WORDS,   /* in the syntax of bgpd.conf */
	SHAPE_TEXT,    /* one string, as it stands */
	SHAPE_REASON,  /* likewise, or a boolean */
	SHAPE_PHRASE,  /* a subject, and attributes in the same statement */
	SHAPE_BLOCK,   /* a head, and statements in braces */
	SHAPE_GROUP,   /* likewise, with a head of text */
	SHAPE_SET,     /* maybe a name, and members in braces */
	SHAPE_ACTIONS, /* a list in braces */
	SHAPE_RULES,
	SHAPE_MACROS,
	SHAPE_MORE,
	SHAPE_ANCHORS, /* only there for aliases to name */
};

enum shape yaml_schema_shape(const char *keyword);

/* A keyword that has a shape as bgpd.conf has it, or any other as it is. */
const char *yaml_schema_keyword(const char *keyword);

/* Orders keywords, whatever their case; "-", "_" and " " are one. */
int yaml_key_compare(const char *, const char *);

/* `keywords` ends with NULL. */
bool yaml_key_in(const char *, const char *const *keywords);

/* Keys come in any order, and are spelled out from the lowest rank up. */
uint32_t yaml_schema_rank(const char *key);

/* Does this key give a statement's first value, and so go unspoken? */
bool yaml_schema_is_first_value(const char *key);

bool yaml_is_true(const char *);
bool yaml_is_false(const char *);
bool yaml_is_null(const char *);

/* Can libyaml be given this code point, and take it as an ordinary one? */
bool yaml_allows(int32_t code_point);
