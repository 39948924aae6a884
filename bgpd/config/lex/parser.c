#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/lex/parser.h"

bool
reader_next(struct reader *r)
{
	if (r->lexer.answer == ANSWER_FALSE)
		reader_error(r, "this cannot be false; leave the key out");
	lexer_next(&r->lexer);
	r->tried_count = 0;
	return true;
}

bool
reader_error(struct reader *r, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	report_va(r->lexer.sources, GRAVITY_ERROR,
	    r->secret.file != NULL ? r->secret : r->lexer.place, fmt, ap);
	va_end(ap);
	return false;
}

bool
reader_within(struct reader *r, size_t index, size_t limit, const char *what)
{
	return index < limit ||
	    report_stop(r->lexer.sources, r->lexer.place, "more than %zu %s",
		limit, what);
}

static int
keyword_len(const char *keyword)
{
	return (int)strcspn(keyword, " ");
}

/* As much of a keyword as the token stands for. YAML can join its words. */
static int
compared_len(const struct reader *r, const char *keyword)
{
	int len = keyword_len(keyword);

	while (r->lexer.in_yaml && keyword[len] == ' ' &&
	    (size_t)len + 1 < r->lexer.text.len)
		len += 1 + keyword_len(keyword + len + 1);
	return len;
}

static const char *
nearest_keyword(const struct reader *r)
{
	const char *word = reader_word(r), *nearest = NULL;
	int least = text_typos_forgiven(word) + 1;

	for (size_t i = 0; isalpha((unsigned char)*word) && i < r->tried_count;
	     i++) {
		int count = text_typos(word,
		    (struct span){ (const uint8_t *)r->tried[i],
			compared_len(r, r->tried[i]) });

		if (count < least) {
			least = count;
			nearest = r->tried[i];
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
list_tried(const struct reader *r, struct buf *out)
{
	const char *words[nitems(r->tried)];
	size_t count = 0;

	for (size_t i = 0; i < r->tried_count; i++) {
		size_t seen = 0;

		while (seen < count && !same_keyword(words[seen], r->tried[i]))
			seen++;
		if (seen == count)
			words[count++] = r->tried[i];
	}
	for (size_t i = 0; i < count; i++) {
		if (i > 0)
			buf_printf(out, i + 1 < count ? ", " : " or ");
		put_bytes(out, words[i], keyword_len(words[i]));
	}
}

static void
say_found(const struct reader *r, struct buf *text)
{
	const char *nearest = nearest_keyword(r);

	if (r->lexer.answer != ANSWER_NONE)
		buf_printf(text, ", found %s",
		    r->lexer.answer == ANSWER_TRUE ? "true" : "false");
	else if (reader_at(r, TOKEN_END) || reader_at(r, TOKEN_NEWLINE))
		buf_printf(text, ", found the end of the line");
	else
		buf_printf(text, ", found \"%.64s\"",
		    (const char *)r->lexer.text.data);
	if (nearest != NULL)
		buf_printf(text, "; did you mean \"%.*s\"?",
		    compared_len(r, nearest), nearest);
}

bool
reader_expected(struct reader *r, const char *what)
{
	struct buf text = { 0 };

	if (what != NULL)
		put_span(&text, text_span(what));
	else
		list_tried(r, &text);
	if (r->secret.file == NULL)
		say_found(r, &text);
	if (r->lexer.place.line != r->lexer.own_place.line)
		r->lexer.place = r->lexer.own_place;
	reader_error(r, "expected %s", buf_string(&text));
	buf_free(&text);
	return false;
}

/* In YAML, "-" and "_" are alike, and either can join a keyword's words. */
static bool
spells(const struct reader *r, const char *keyword)
{
	const char *c = reader_word(r);

	for (; *c != '\0'; c++, keyword++) {
		bool joins = r->lexer.in_yaml && (*c == '-' || *c == '_');

		if (joins ?
			*keyword != '-' && *keyword != ' ' && *keyword != '_' :
			*c == ' ' ||
			    tolower((unsigned char)*c) !=
				tolower((unsigned char)*keyword))
			return false;
	}
	return *keyword == '\0' || *keyword == ' ';
}

/* Is the token the first word of `keyword`? */
static bool
try(struct reader *r, const char *keyword)
{
	if (reader_at(r, TOKEN_WORD) && spells(r, keyword))
		return true;
	if (r->tried_count < nitems(r->tried))
		r->tried[r->tried_count++] = keyword;
	return false;
}

bool
accept_token(struct reader *r, enum token token)
{
	return reader_at(r, token) && reader_next(r);
}

static bool
accept_answer(struct reader *r, enum answer answer)
{
	if (r->lexer.answer != answer)
		return false;
	r->lexer.answer = ANSWER_NONE;
	return true;
}

bool
accept_false(struct reader *r)
{
	return accept_answer(r, ANSWER_FALSE);
}

bool
accept_word(struct reader *r, const char *keyword)
{
	static const struct {
		const char *word;
		enum answer answer;
	} meanings[] = { { "yes", ANSWER_TRUE }, { "unicast", ANSWER_TRUE },
		{ "no", ANSWER_FALSE }, { "none", ANSWER_FALSE } };

	for (size_t i = 0; i < nitems(meanings); i++)
		if (r->lexer.answer == meanings[i].answer &&
		    same_keyword(keyword, meanings[i].word))
			return accept_answer(r, meanings[i].answer);
	return try(r, keyword) && reader_next(r);
}

bool
accept_choice(struct reader *r, const char *const *words, uint32_t *index)
{
	for (uint32_t i = 0; words[i] != NULL; i++)
		if (*words[i] != '\0' && accept_word(r, words[i])) {
			*index = i;
			return true;
		}
	return false;
}

const void *
accept_row(struct reader *r, const void *table, size_t count, size_t size)
{
	const char *begun = ""; /* a name that starts with the words taken */
	const void *found = NULL;

	for (size_t taken = 0; begun != NULL;) {
		const void *whole = NULL;
		const char *longer = NULL;

		for (size_t i = 0; i < count; i++) {
			const void *row = (const char *)table + i * size;
			const char *name = *(const char *const *)row;

			if (strncmp(name, begun, taken) != 0 ||
			    !try(r, name + taken))
				continue;
			if (name[taken + r->lexer.text.len] != '\0')
				longer = name;
			else if (whole == NULL)
				whole = row;
		}
		if (whole == NULL && longer == NULL) {
			if (found == NULL && taken > 0)
				reader_expected(r, NULL);
			break;
		}
		found = whole;
		begun = longer;
		taken += r->lexer.text.len + 1;
		reader_next(r);
	}
	return found;
}

bool
read_word(struct reader *r, const char *keyword)
{
	return accept_word(r, keyword) || reader_expected(r, NULL);
}

bool
read_choice(struct reader *r, const char *const *words, uint32_t *index)
{
	return accept_choice(r, words, index) || reader_expected(r, NULL);
}

bool
read_list(struct reader *r, bool (*item)(struct reader *, void *), void *arg)
{
	struct lexer *l = &r->lexer;
	struct place opened = l->place;
	int outside = l->braces;
	bool ok = true;

	if (!accept_token(r, TOKEN_OPEN))
		return item(r, arg);
	while (l->braces > outside) {
		if (reader_at(r, TOKEN_END))
			return report_stop(l->sources, opened,
			    "expected \"}\" to end this list, found the end of the file");
		if (l->braces - outside > LIMIT_NESTING)
			return report_stop(l->sources, l->place,
			    "lists nest more than %d deep", LIMIT_NESTING);
		if (!reader_at(r, TOKEN_WORD))
			reader_next(r);
		else if (!item(r, arg))
			for (ok = false; reader_at(r, TOKEN_WORD);)
				reader_next(r);
	}
	return ok;
}
