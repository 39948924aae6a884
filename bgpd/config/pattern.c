#include <ctype.h>

#include "bgpd/config/pattern.h"
#include "bgpd/config/term.h"

/* Nothing has been read or said if a part is absent. */
enum result { ABSENT, TAKEN, FAILED };

struct list {
	struct match *match;
	const char *pattern;
	size_t count;
};

static enum result match_choice(struct match *, const char *, bool required,
    uint32_t *taken);

static const char *
next_word(const char *p)
{
	p += strcspn(p, " ");
	return p + strspn(p, " ");
}

static const char *
next_part(const char *p)
{
	int depth = 0;

	do {
		depth += strspn(p, "([{") - strspn(p, ")]}");
		p = next_word(p);
	} while (depth > 0);
	return p;
}

static bool
ends_sequence(const char *p)
{
	return *p == '\0' || strchr("|)]}", *p) != NULL;
}

static void
put_space(struct buf *out)
{
	if (out->len > 0 && out->data[out->len - 1] != ' ')
		put8(out, ' ');
}

static enum result
match_keyword(struct match *m, const char *keyword, bool required)
{
	if (accept_word(m->reader, keyword)) {
		put_space(m->out);
		put_bytes(m->out, keyword, strcspn(keyword, " "));
		return TAKEN;
	}
	if (!required)
		return ABSENT;
	reader_expected(m->reader, NULL);
	return FAILED;
}

static enum result
match_term(struct match *m, const char *name, bool required)
{
	struct term term = term_find(name);
	unsigned char first = *reader_word(m->reader);

	if (term.pattern != NULL)
		return match_choice(m, term.pattern, required, NULL);
	if (!required && (first == '\0' || (term.numeric && !isdigit(first))))
		return ABSENT;
	put_space(m->out);
	return term.read(m, &term) ? TAKEN : FAILED;
}

static bool
read_item(struct reader *r UNUSED, void *arg)
{
	struct list *list = arg;

	if (list->count++ > 0)
		put8(list->match->out, ',');
	return match_choice(list->match, list->pattern, true, NULL) == TAKEN;
}

static enum result
match_list(struct match *m, const char *pattern)
{
	struct list list = { m, pattern, 0 };

	put_space(m->out);
	put8(m->out, '{');
	if (!read_list(m->reader, read_item, &list) ||
	    (list.count == 0 && !reader_error(m->reader, "the list is empty")))
		return FAILED;
	buf_printf(m->out, " }");
	return TAKEN;
}

static enum result
match_any_order(struct match *m, const char *p)
{
	enum result result;
	uint32_t taken = 0;

	while ((result = match_choice(m, p, false, &taken)) == TAKEN)
		continue;
	return result == ABSENT && taken != 0 ? TAKEN : result;
}

static enum result
match_part(struct match *m, const char *p, bool required)
{
	switch (*p) {
	case '%':
		return match_term(m, p + 1, required);
	case '(':
		return match_choice(m, next_word(p), required, NULL);
	case '[':
		return p[1] == '*' ? match_any_order(m, next_word(p)) :
				     match_choice(m, next_word(p), false, NULL);
	case '{':
		return match_list(m, next_word(p));
	default:
		return match_keyword(m, p, required);
	}
}

/* Once a part has been taken, the rest must follow. */
static enum result
match_sequence(struct match *m, const char *p, bool required)
{
	enum result all = ABSENT;

	for (; !ends_sequence(p); p = next_part(p)) {
		enum result one = match_part(m, p, required || all == TAKEN);

		if (one == TAKEN)
			all = TAKEN;
		else if (one == FAILED || *p != '[')
			return one;
	}
	return all;
}

/* `taken`, if given, has a bit for each alternative that is used up. */
static enum result
match_choice(struct match *m, const char *p, bool required, uint32_t *taken)
{
	for (uint32_t bit = 1;; bit <<= 1) {
		enum result result = ABSENT;
		const char *end = p;

		while (!ends_sequence(end))
			end = next_part(end);
		if (taken == NULL || (*taken & bit) == 0)
			result = match_sequence(m, p, required && *end != '|');
		if (taken != NULL && result == TAKEN)
			*taken |= bit;
		if (result != ABSENT || *end != '|')
			return result;
		p = next_word(end);
	}
}

bool
pattern_read(struct draft *d, const char *pattern, struct buf *out)
{
	struct match m = { .draft = d, .reader = &d->reader, .out = out };

	return match_choice(&m, pattern, true, NULL) != FAILED;
}
