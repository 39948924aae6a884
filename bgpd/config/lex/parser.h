/*
 * The primitives of the recursive-descent parser: keywords, choices and lists.
 *
 * A function named accept_*() consumes the current token if the token fits, and
 * otherwise returns false without an error. A function named read_*() reports
 * an error if the token does not fit, and returns false. The parser remembers
 * each keyword that it tried on a token, so an error can list the choices or
 * suggest the nearest one, and no statement has to repeat them.
 */
#pragma once

#include "bgpd/config/lex/lexer.h"

struct parser {
	struct lexer lexer;
	/*
	 * These keywords were tried on the current token. Each ends at a space
	 * or a NUL.
	 */
	const char *tried[256];
	size_t tried_count;

	/*
	 * While a statement with a key is parsed, errors are reported at this
	 * position and do not show the token. Otherwise `secret.file` is NULL.
	 */
	struct src_pos secret;
};

static inline bool
parser_at(const struct parser *parser, enum token token)
{
	return parser->lexer.token == token;
}

/*
 * Returns the current token's text if the token is a word, and otherwise "".
 * The text is valid until the next token is read.
 */
static inline const char *
parser_word(const struct parser *parser)
{
	return parser_at(parser, TOKEN_WORD) ?
	    (const char *)parser->lexer.text.data :
	    "";
}

/*
 * Advances to the next token. It returns true, so that it can end a condition.
 */
bool parser_next(struct parser *);

/* Reports an error at the current token, and returns false. */
bool parser_error(struct parser *, const char *, ...) PRINTF_LIKE(2, 3);

/*
 * Reports "expected WHAT, found ...", and returns false. If `what` is NULL, the
 * message lists the keywords that were tried.
 */
bool parser_expected(struct parser *, const char *what);

/*
 * Returns true if `index` is below `limit`. Otherwise reports "more than LIMIT
 * WHAT", stops the parsing and returns false.
 */
bool parser_check_limit(struct parser *, size_t index, size_t limit,
    const char *what);

bool accept_token(struct parser *, enum token);

/* Accepts a keyword in any case, or a YAML boolean that means the same. */
bool accept_word(struct parser *, const char *keyword);

/* Accepts YAML's false, for a flag that bgpd.conf can only turn on. */
bool accept_false(struct parser *);

/*
 * Accepts one of the words and stores its index. `words` ends with NULL. An
 * empty word never matches, and only keeps the later indexes in place.
 */
bool accept_choice(struct parser *, const char *const *words, uint32_t *index);

/*
 * Accepts the longest name in a table, and returns the first row with that
 * name, or NULL. Each row is `size` bytes and begins with a pointer to its
 * name, which can have several words, such as "rde med compare". If only the
 * beginning of a name is there, an error is reported.
 */
const void *accept_row(struct parser *, const void *, size_t count,
    size_t size);
#define ACCEPT_ROW(parser, table) \
	accept_row(parser, table, nitems(table), sizeof((table)[0]))

bool read_word(struct parser *, const char *keyword);
bool read_choice(struct parser *, const char *const *words, uint32_t *index);

/*
 * Calls `item` for one item, or for each item between braces. Braces may nest
 * and span lines. Returns false if any item was wrong.
 */
bool read_list(struct parser *, bool (*item)(struct parser *, void *), void *);
