#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/reader.h"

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
	source_verror(r->lexer.sources,
	    r->secret.file != NULL ? r->secret : r->lexer.place, fmt, ap);
	va_end(ap);
	return false;
}

bool
reader_within(struct reader *r, size_t index, size_t limit, const char *what)
{
	return index < limit ||
	    source_stop(r->lexer.sources, r->lexer.place, "more than %zu %s",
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

static bool
parse_number(const char *text, uint32_t max, uint32_t *number)
{
	return strchr(text, '.') == NULL && as_parse(text, number) &&
	    *number <= max;
}

bool
read_number(struct reader *r, uint32_t min, uint32_t max, uint32_t *number)
{
	char what[64];

	if (parse_number(reader_word(r), max, number) && *number >= min)
		return reader_next(r);
	snprintf(what, sizeof(what), "a number from %u to %u", min, max);
	return reader_expected(r, what);
}

bool
read_as(struct reader *r, uint32_t *as)
{
	return as_parse(reader_word(r), as) ?
	    reader_next(r) :
	    reader_expected(r, "an AS number up to 4294967295");
}

bool
read_addr(struct reader *r, struct addr *a)
{
	return addr_parse(reader_word(r), a) ?
	    reader_next(r) :
	    reader_expected(r, "an IP address");
}

bool
read_prefix(struct reader *r, struct prefix *p)
{
	lexer_join_slash(&r->lexer);
	return prefix_parse(reader_word(r), p) ? reader_next(r) :
						 reader_expected(r, "a prefix");
}

bool
read_text(struct reader *r, char *to, size_t size)
{
	struct span text = text_span(reader_word(r));

	if (!reader_at(r, TOKEN_WORD))
		return reader_expected(r, "a word or a quoted string");
	if (text.len >= size)
		return reader_error(r, "expected at most %zu bytes, found %zu",
		    size - 1, text.len);
	for (struct cursor c = cursor_on(text); c.left > 0;) {
		int32_t point = utf8_get(&c);

		if (point >= 0 && point != '\t' && text_is_control(point))
			return reader_expected(r,
			    "text without control characters");
	}
	if (!utf8_valid(text))
		source_warn(r->lexer.sources, r->lexer.place,
		    "this text is not UTF-8, and its bytes are kept as they are");
	memset(to, 0, size);
	memcpy(to, text.data, text.len);
	return reader_next(r);
}

static bool
parse_key(const char *word, struct neighbor_key *key)
{
	size_t zone = strcspn(word, "%"),
	       end = zone + strcspn(word + zone, "/");
	char text[sizeof(struct addr_text)];
	struct addr a;

	*key = (struct neighbor_key){ 0 };
	/* RFC 4007 section 11.7 has the length after the zone. */
	if (strlen(word) >= sizeof(text) || end - zone > INTERFACE_SIZE ||
	    end - zone == 1)
		return false;
	snprintf(text, sizeof(text), "%.*s%s", (int)zone, word, word + end);
	if (!prefix_parse(text, &key->prefix))
		return false;
	if (zone == end)
		return true;
	for (size_t i = zone + 1; i < end; i++) {
		if (!isalnum((unsigned char)word[i]) &&
		    !strchr("-_.:@+", word[i]))
			return false;
		key->interface[i - zone - 1] = word[i];
	}
	a = prefix_addr(&key->prefix);
	return addr_is_link_local(&a);
}

bool
read_key(struct reader *r, struct neighbor_key *key)
{
	lexer_join_slash(&r->lexer);
	return parse_key(reader_word(r), key) ?
	    reader_next(r) :
	    reader_expected(r, "a neighbor's address or prefix");
}

bool
read_host(struct reader *r, struct addr *a, char interface[INTERFACE_SIZE])
{
	struct neighbor_key key;

	if (strchr(reader_word(r), '/') || !parse_key(reader_word(r), &key))
		return reader_expected(r, "an IP address");
	*a = prefix_addr(&key.prefix);
	memcpy(interface, key.interface, INTERFACE_SIZE);
	return reader_next(r);
}

void
key_format(struct buf *out, const struct prefix *p, const char *interface)
{
	struct addr a = prefix_addr(p);

	buf_printf(out, "%s%s%s", ADDR_TEXT(&a), *interface != '\0' ? "%" : "",
	    interface);
	if (p->len < 8 * af_size(p->af))
		buf_printf(out, "/%u", p->len);
}

static bool
read_bound(struct reader *r, const char *what, uint32_t max, uint32_t *number)
{
	return as_parse(reader_word(r), number) && *number <= max ?
	    reader_next(r) :
	    reader_expected(r, what);
}

/* "8-24" is one word, since names have dashes too. */
static bool
accept_tight_range(struct reader *r, uint32_t max, struct bounds *b)
{
	char copy[32], *high = copy;

	return strlcpy(copy, reader_word(r), sizeof(copy)) < sizeof(copy) &&
	    as_parse(strsep(&high, "-"), &b->low) && high != NULL &&
	    as_parse(high, &b->high) && b->high <= max && reader_next(r);
}

static bool
read_range(struct reader *r, const char *what, uint32_t max, struct bounds *b)
{
	static const char *const operators[] = { "-", "><", NULL };

	if (accept_tight_range(r, max, b))
		return true;
	if (!read_bound(r, what, max, &b->low))
		return false;
	b->high = b->low;
	return !accept_choice(r, operators, &b->outside) ||
	    read_bound(r, what, max, &b->high);
}

bool
read_bounds(struct reader *r, const char *what, uint32_t max, struct bounds *b)
{
	enum { EQUAL, UNEQUAL, LESS, AT_MOST, MORE, AT_LEAST };
	static const char *const operators[] = { "=", "!=", "<", "<=", ">",
		">=", NULL };
	uint32_t op, n = 0;

	*b = (struct bounds){ 0 };
	if (!accept_choice(r, operators, &op)) {
		if (!read_range(r, what, max, b))
			return false;
		return b->low <= b->high ||
		    reader_error(r, "the range %u - %u runs backwards", b->low,
			b->high);
	}
	if (!read_bound(r, what, max, &n))
		return false;
	if ((op == LESS && n == 0) || (op == MORE && n == max))
		return reader_error(r, "nothing is %s %u", operators[op], n);
	b->low = op == LESS || op == AT_MOST ? 0 : n + (op == MORE);
	b->high = op == MORE || op == AT_LEAST ? max : n - (op == LESS);
	b->outside = op == UNEQUAL;
	return true;
}

void
bounds_format(struct buf *out, const struct bounds *b)
{
	if (b->low == b->high)
		buf_printf(out, "%s%u", b->outside ? "!= " : "", b->low);
	else
		buf_printf(out, "%u %s %u", b->low, b->outside ? "><" : "-",
		    b->high);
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
			return source_stop(l->sources, opened,
			    "expected \"}\" to end this list, found the end of the file");
		if (l->braces - outside > LIMIT_NESTING)
			return source_stop(l->sources, l->place,
			    "lists nest more than %d deep", LIMIT_NESTING);
		if (!reader_at(r, TOKEN_WORD))
			reader_next(r);
		else if (!item(r, arg))
			for (ok = false; reader_at(r, TOKEN_WORD);)
				reader_next(r);
	}
	return ok;
}
