/*
 * The facts about keys that the YAML reader and the YAML printer share. A new
 * option needs no entry here, unless its value is more than words that follow
 * its keyword.
 */
#pragma once

#include "common/base.h"

#define YAML_KEY_SIZE 128

/*
 * A key with this prefix, such as "more-groups", holds an ordered list of
 * further mappings. They can repeat a key, which one YAML mapping cannot.
 */
#define YAML_MORE "more-"

/*
 * The shape of a YAML key says how its value is translated to bgpd.conf syntax.
 */
enum shape {
	/* The value is words in bgpd.conf syntax. */
	SHAPE_WORDS,
	/* The value is one string, which is taken as it stands. */
	SHAPE_TEXT,
	/* The value is a boolean, or a string such as the reason for `down`. */
	SHAPE_REASON,
	/*
	 * A mapping's keys are all arguments of one statement, as for `listen
	 * on`.
	 */
	SHAPE_PHRASE,
	/*
	 * The value holds blocks such as `neighbor`, each named by words in
	 * bgpd.conf syntax.
	 */
	SHAPE_BLOCK,
	/* The value holds `group` blocks, each named by one string. */
	SHAPE_GROUP,
	/*
	 * The value holds sets such as `prefix-set`, each with members and
	 * perhaps a name.
	 */
	SHAPE_SET,
	/* The value becomes a list of actions in braces. */
	SHAPE_ACTIONS,
	/* The value is an ordered list of filter rules. */
	SHAPE_RULES,
	/* The value is a mapping from the names of macros to their text. */
	SHAPE_MACROS,
	/* The key begins with YAML_MORE. */
	SHAPE_MORE,
	/* The value only defines anchors for aliases, and is not translated. */
	SHAPE_ANCHORS,
};

enum shape yaml_schema_shape(const char *keyword);

/*
 * Returns the bgpd.conf spelling of a keyword that shapes[] in yaml_schema.c
 * lists, and any other keyword unchanged.
 */
const char *yaml_schema_keyword(const char *keyword);

/*
 * Compares two keys as strcmp() does, but ignores case and treats "-", "_" and
 * " " as the same character.
 */
int yaml_key_compare(const char *, const char *);

/* Is the key one of the keywords, by yaml_key_compare()? NULL ends the list. */
bool yaml_key_in(const char *, const char *const *keywords);

/*
 * Returns a key's rank. A mapping's keys can be in any order, and are
 * translated from the lowest rank up.
 */
uint32_t yaml_schema_rank(const char *key);

/*
 * Does the key, such as "address", give a statement's first value? Only the
 * value of such a key is written, since bgpd.conf has no keyword for it.
 */
bool yaml_schema_is_first_value(const char *key);

bool yaml_is_true(const char *);
bool yaml_is_false(const char *);
bool yaml_is_null(const char *);

/* Does libyaml accept this code point and treat it as an ordinary character? */
bool yaml_allows(int32_t code_point);
