#include <ctype.h>

#include "common/text.h"
#include "bgpd/config/lex/value.h"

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
		report_warning(r->lexer.sources, r->lexer.place,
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

static uint32_t
longest(const struct prefix *p)
{
	return p->af == AF_INET ? 32 : 128;
}

bool
lengths_fit(struct reader *r, const struct prefix *p, struct bounds *b)
{
	if (!b->outside) {
		b->low = MAX(b->low, p->len);
		b->high = MIN(b->high, longest(p));
	}
	return (b->low <= b->high && b->high <= longest(p)) ||
	    reader_error(r, "expected lengths from %u to %u for %s", p->len,
		longest(p), PREFIX_TEXT(p));
}

bool
read_lengths(struct reader *r, const struct prefix *p, struct bounds *b)
{
	if (accept_word(r, "prefixlen"))
		return read_bounds(r,
			   p->af == AF_INET ? "a length up to 32" :
					      "a length up to 128",
			   longest(p), b) &&
		    lengths_fit(r, p, b);
	if (accept_word(r, "maxlen")) {
		*b = (struct bounds){ .low = p->len };
		return read_number(r, p->len, longest(p), &b->high);
	}
	if (accept_word(r, "or-longer"))
		*b = (struct bounds){ .low = p->len, .high = longest(p) };
	return true;
}

void
lengths_format(struct buf *out, const struct prefix *p, const struct bounds *b)
{
	if (b->outside || b->low != p->len) {
		buf_printf(out, " prefixlen ");
		bounds_format(out, b);
	} else if (b->high > p->len && b->high < longest(p)) {
		buf_printf(out, " maxlen %u", b->high);
	} else if (b->high > p->len) {
		buf_printf(out, " or-longer");
	}
}
