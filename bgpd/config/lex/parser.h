/*
 * Reading keywords and lists from the tokens.
 *
 * An accept takes the token if it fits, and says nothing otherwise. A read
 * reports an error if it does not fit, and returns false. Each keyword that is
 * tried on a token is remembered, so an error can list the choices or name the
 * nearest one without any statement spelling them out again.
 */
#pragma once

#include "bgpd/config/lex/lexer.h"

struct parser {
	struct lexer lexer;
	const char *tried[256]; /* each ends at a space or a NUL */
	size_t tried_count;

	/* Set while a key is near: errors go here, and show nothing found. */
	struct src_pos secret;
};

static inline bool
parser_at(const struct parser *parser, enum token token)
{
	return parser->lexer.token == token;
}

/* The current token if it is a word, or "". Good until the next token. */
static inline const char *
parser_word(const struct parser *parser)
{
	return parser_at(parser, TOKEN_WORD) ?
	    (const char *)parser->lexer.text.data :
	    "";
}

/* Moves on, and returns true. */
bool parser_next(struct parser *);

/* These return false. Without `what`, the keywords tried were expected. */
bool parser_error(struct parser *, const char *, ...) PRINTF_LIKE(2, 3);
bool parser_expected(struct parser *, const char *what);

/* Stops the reading unless an item with this index is within the limit. */
bool parser_check_limit(struct parser *, size_t index, size_t limit,
    const char *what);

bool accept_token(struct parser *, enum token);
bool accept_word(struct parser *, const char *keyword);

/* Takes YAML's false, for a flag that bgpd.conf can only turn on. */
bool accept_false(struct parser *);

/* `words` ends with NULL. An empty one holds the place of a value. */
bool accept_choice(struct parser *, const char *const *words, uint32_t *index);

/*
 * Takes the longest name in a table whose rows begin with one, such as "rde med
 * compare", and returns the first row that has it, or NULL.
 */
const void *accept_row(struct parser *, const void *, size_t count,
    size_t size);
#define ACCEPT_ROW(parser, table) \
	accept_row(parser, table, nitems(table), sizeof((table)[0]))

bool read_word(struct parser *, const char *keyword);
bool read_choice(struct parser *, const char *const *words, uint32_t *index);

/* One item, or any number between braces, which may nest and span lines. */
bool read_list(struct parser *, bool (*item)(struct parser *, void *), void *);
