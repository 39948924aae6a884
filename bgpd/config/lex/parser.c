#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/lex/parser.h"

bool
parser_next(struct parser *parser)
{
	if (parser->lexer.yaml_bool == YAML_BOOL_FALSE)
		parser_error(parser, "this cannot be false; leave the key out");
	lexer_next(&parser->lexer);
	parser->tried_count = 0;
	return true;
}

bool
parser_error(struct parser *parser, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	report_va(parser->lexer.sources, SEVERITY_ERROR,
	    parser->secret.file != NULL ? parser->secret : parser->lexer.pos,
	    fmt, ap);
	va_end(ap);
	return false;
}

bool
parser_check_limit(struct parser *parser, size_t index, size_t limit,
    const char *what)
{
	return index < limit ||
	    report_stop(parser->lexer.sources, parser->lexer.pos,
		"more than %zu %s", limit, what);
}

static int
keyword_len(const char *keyword)
{
	return (int)strcspn(keyword, " ");
}

/*
 * Returns how many bytes of a keyword the token is compared with for a
 * suggestion. That is the first word, or more in YAML, where one key can join
 * several words.
 */
static int
compared_len(const struct parser *parser, const char *keyword)
{
	int len = keyword_len(keyword);

	while (parser->lexer.in_yaml && keyword[len] == ' ' &&
	    (size_t)len + 1 < parser->lexer.text.len)
		len += 1 + keyword_len(keyword + len + 1);
	return len;
}

/*
 * Of the keywords that the parser has tried on the current token, returns the
 * one that the token is likely a typo of, or NULL.
 */
static const char *
nearest_keyword(const struct parser *parser)
{
	const char *word = parser_word(parser), *nearest = NULL;
	int least = text_edit_distance_max(word) + 1;

	for (size_t i = 0;
	     isalpha((unsigned char)*word) && i < parser->tried_count; i++) {
		int count = text_edit_distance(word,
		    (struct span){ (const uint8_t *)parser->tried[i],
			compared_len(parser, parser->tried[i]) });

		if (count < least) {
			least = count;
			nearest = parser->tried[i];
		}
	}
	return nearest;
}

static bool
same_keyword(const char *a, const char *b)
{
	return keyword_len(a) == keyword_len(b) &&
	    strncmp(a, b, keyword_len(a)) == 0;
}

static void
list_tried(const struct parser *parser, struct buf *out)
{
	const char *words[nitems(parser->tried)];
	size_t count = 0;

	for (size_t i = 0; i < parser->tried_count; i++) {
		size_t seen = 0;

		while (seen < count &&
		    !same_keyword(words[seen], parser->tried[i]))
			seen++;
		if (seen == count)
			words[count++] = parser->tried[i];
	}
	for (size_t i = 0; i < count; i++) {
		if (i > 0)
			buf_printf(out, i + 1 < count ? ", " : " or ");
		put_bytes(out, words[i], keyword_len(words[i]));
	}
}

static void
append_found(const struct parser *parser, struct buf *text)
{
	const char *nearest = nearest_keyword(parser);

	if (parser->lexer.yaml_bool != YAML_BOOL_NONE)
		buf_printf(text, ", found %s",
		    parser->lexer.yaml_bool == YAML_BOOL_TRUE ? "true" :
								"false");
	else if (parser_at(parser, TOKEN_END) ||
	    parser_at(parser, TOKEN_NEWLINE))
		buf_printf(text, ", found the end of the line");
	else
		buf_printf(text, ", found \"%.64s\"",
		    (const char *)parser->lexer.text.data);
	if (nearest != NULL)
		buf_printf(text, "; did you mean \"%.*s\"?",
		    compared_len(parser, nearest), nearest);
}

bool
parser_expected(struct parser *parser, const char *what)
{
	struct buf text = { 0 };

	if (what != NULL)
		put_span(&text, text_span(what));
	else
		list_tried(parser, &text);
	if (parser->secret.file == NULL)
		append_found(parser, &text);
	if (parser->lexer.pos.line != parser->lexer.token_pos.line)
		parser->lexer.pos = parser->lexer.token_pos;
	parser_error(parser, "expected %s", buf_string(&text));
	buf_free(&text);
	return false;
}

/*
 * Is the current word the start of the keyword, up to the end of one of the
 * keyword's words? In YAML, "-" and "_" are alike, and either can join the
 * words.
 */
static bool
token_is_keyword(const struct parser *parser, const char *keyword)
{
	const char *c = parser_word(parser);

	for (; *c != '\0'; c++, keyword++) {
		bool joins = parser->lexer.in_yaml && (*c == '-' || *c == '_');

		if (joins ?
			*keyword != '-' && *keyword != ' ' && *keyword != '_' :
			*c == ' ' ||
			    tolower((unsigned char)*c) !=
				tolower((unsigned char)*keyword))
			return false;
	}
	return *keyword == '\0' || *keyword == ' ';
}

/*
 * Returns whether the token matches the keyword, and remembers the keyword for
 * an error message if it does not.
 */
static bool
try_keyword(struct parser *parser, const char *keyword)
{
	if (parser_at(parser, TOKEN_WORD) && token_is_keyword(parser, keyword))
		return true;
	if (parser->tried_count < nitems(parser->tried))
		parser->tried[parser->tried_count++] = keyword;
	return false;
}

bool
accept_token(struct parser *parser, enum token token)
{
	return parser_at(parser, token) && parser_next(parser);
}

static bool
accept_yaml_bool(struct parser *parser, enum yaml_bool yaml_bool)
{
	if (parser->lexer.yaml_bool != yaml_bool)
		return false;
	parser->lexer.yaml_bool = YAML_BOOL_NONE;
	return true;
}

bool
accept_false(struct parser *parser)
{
	return accept_yaml_bool(parser, YAML_BOOL_FALSE);
}

bool
accept_word(struct parser *parser, const char *keyword)
{
	static const struct {
		const char *word;
		enum yaml_bool yaml_bool;
	} meanings[] = { { "yes", YAML_BOOL_TRUE },
		{ "unicast", YAML_BOOL_TRUE }, { "no", YAML_BOOL_FALSE },
		{ "none", YAML_BOOL_FALSE } };

	for (size_t i = 0; i < nitems(meanings); i++)
		if (parser->lexer.yaml_bool == meanings[i].yaml_bool &&
		    same_keyword(keyword, meanings[i].word))
			return accept_yaml_bool(parser, meanings[i].yaml_bool);
	return try_keyword(parser, keyword) && parser_next(parser);
}

bool
accept_choice(struct parser *parser, const char *const *words, uint32_t *index)
{
	for (uint32_t i = 0; words[i] != NULL; i++)
		if (*words[i] != '\0' && accept_word(parser, words[i])) {
			*index = i;
			return true;
		}
	return false;
}

const void *
accept_row(struct parser *parser, const void *table, size_t count, size_t size)
{
	/*
	 * `begun` is the name of a row that starts with the words accepted so
	 * far, and has more words.
	 */
	const char *begun = "";
	const void *found = NULL;

	for (size_t taken = 0; begun != NULL;) {
		const void *whole = NULL;
		const char *longer = NULL;

		for (size_t i = 0; i < count; i++) {
			const void *row = (const char *)table + i * size;
			const char *name = *(const char *const *)row;

			if (strncmp(name, begun, taken) != 0 ||
			    !try_keyword(parser, name + taken))
				continue;
			if (name[taken + parser->lexer.text.len] != '\0')
				longer = name;
			else if (whole == NULL)
				whole = row;
		}
		if (whole == NULL && longer == NULL) {
			if (found == NULL && taken > 0)
				parser_expected(parser, NULL);
			break;
		}
		found = whole;
		begun = longer;
		taken += parser->lexer.text.len + 1;
		parser_next(parser);
	}
	return found;
}

bool
read_word(struct parser *parser, const char *keyword)
{
	return accept_word(parser, keyword) || parser_expected(parser, NULL);
}

bool
read_choice(struct parser *parser, const char *const *words, uint32_t *index)
{
	return accept_choice(parser, words, index) ||
	    parser_expected(parser, NULL);
}

bool
read_list(struct parser *parser, bool (*item)(struct parser *, void *),
    void *arg)
{
	struct lexer *l = &parser->lexer;
	struct src_pos opened = l->pos;
	int outside = l->braces;
	bool ok = true;

	if (!accept_token(parser, TOKEN_OPEN))
		return item(parser, arg);
	while (l->braces > outside) {
		if (parser_at(parser, TOKEN_END))
			return report_stop(l->sources, opened,
			    "expected \"}\" to end this list, found the end of the file");
		if (l->braces - outside > LIMIT_NESTING)
			return report_stop(l->sources, l->pos,
			    "lists nest more than %d deep", LIMIT_NESTING);
		if (!parser_at(parser, TOKEN_WORD))
			parser_next(parser);
		else if (!item(parser, arg))
			for (ok = false; parser_at(parser, TOKEN_WORD);)
				parser_next(parser);
	}
	return ok;
}
