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
read_number(struct parser *parser, uint32_t min, uint32_t max, uint32_t *number)
{
	char what[64];

	if (parse_number(parser_word(parser), max, number) && *number >= min)
		return parser_next(parser);
	snprintf(what, sizeof(what), "a number from %u to %u", min, max);
	return parser_expected(parser, what);
}

bool
read_as(struct parser *parser, uint32_t *as)
{
	return as_parse(parser_word(parser), as) ?
	    parser_next(parser) :
	    parser_expected(parser, "an AS number up to 4294967295");
}

bool
read_addr(struct parser *parser, struct addr *a)
{
	return addr_parse(parser_word(parser), a) ?
	    parser_next(parser) :
	    parser_expected(parser, "an IP address");
}

bool
read_prefix(struct parser *parser, struct prefix *p)
{
	lexer_join_slash(&parser->lexer);
	return prefix_parse(parser_word(parser), p) ?
	    parser_next(parser) :
	    parser_expected(parser, "a prefix");
}

bool
read_text(struct parser *parser, char *to, size_t size)
{
	struct span text = text_span(parser_word(parser));

	if (!parser_at(parser, TOKEN_WORD))
		return parser_expected(parser, "a word or a quoted string");
	if (text.len >= size)
		return parser_error(parser,
		    "expected at most %zu bytes, found %zu", size - 1,
		    text.len);
	for (struct cursor c = cursor_on(text); c.left > 0;) {
		int32_t point = utf8_get(&c);

		if (point >= 0 && point != '\t' && text_is_control(point))
			return parser_expected(parser,
			    "text without control characters");
	}
	if (!utf8_valid(text))
		report_warning(parser->lexer.sources, parser->lexer.pos,
		    "this text is not UTF-8, and its bytes are kept as they are");
	memset(to, 0, size);
	memcpy(to, text.data, text.len);
	return parser_next(parser);
}

static bool
parse_neighbor_key(const char *word, struct neighbor_key *key)
{
	size_t zone = strcspn(word, "%"),
	       end = zone + strcspn(word + zone, "/");
	char text[sizeof(struct addr_text)];
	struct addr a;

	*key = (struct neighbor_key){ 0 };
	/* RFC 4007 section 11.7 puts the prefix length after the zone. */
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
read_neighbor_key(struct parser *parser, struct neighbor_key *key)
{
	lexer_join_slash(&parser->lexer);
	return parse_neighbor_key(parser_word(parser), key) ?
	    parser_next(parser) :
	    parser_expected(parser, "a neighbor's address or prefix");
}

bool
read_host(struct parser *parser, struct addr *a, char interface[INTERFACE_SIZE])
{
	struct neighbor_key key;

	if (strchr(parser_word(parser), '/') ||
	    !parse_neighbor_key(parser_word(parser), &key))
		return parser_expected(parser, "an IP address");
	*a = prefix_addr(&key.prefix);
	memcpy(interface, key.interface, INTERFACE_SIZE);
	return parser_next(parser);
}

void
neighbor_key_format(struct buf *out, const struct prefix *p,
    const char *interface)
{
	struct addr a = prefix_addr(p);

	buf_printf(out, "%s%s%s", ADDR_TEXT(&a), *interface != '\0' ? "%" : "",
	    interface);
	if (p->len < 8 * af_size(p->af))
		buf_printf(out, "/%u", p->len);
}

static bool
read_bound(struct parser *parser, const char *what, uint32_t max,
    uint32_t *number)
{
	return as_parse(parser_word(parser), number) && *number <= max ?
	    parser_next(parser) :
	    parser_expected(parser, what);
}

/*
 * Accepts a range without spaces, such as "8-24". The lexer makes one word of
 * it, since names have dashes too.
 */
static bool
accept_tight_range(struct parser *parser, uint32_t max, struct bounds *b)
{
	char copy[32], *high = copy;

	return strlcpy(copy, parser_word(parser), sizeof(copy)) <
	    sizeof(copy) &&
	    as_parse(strsep(&high, "-"), &b->low) && high != NULL &&
	    as_parse(high, &b->high) && b->high <= max && parser_next(parser);
}

static bool
read_range(struct parser *parser, const char *what, uint32_t max,
    struct bounds *b)
{
	static const char *const operators[] = { "-", "><", NULL };

	if (accept_tight_range(parser, max, b))
		return true;
	if (!read_bound(parser, what, max, &b->low))
		return false;
	b->high = b->low;
	return !accept_choice(parser, operators, &b->outside) ||
	    read_bound(parser, what, max, &b->high);
}

bool
read_bounds(struct parser *parser, const char *what, uint32_t max,
    struct bounds *b)
{
	enum { EQUAL, UNEQUAL, LESS, AT_MOST, MORE, AT_LEAST };
	static const char *const operators[] = { "=", "!=", "<", "<=", ">",
		">=", NULL };
	uint32_t op, n = 0;

	*b = (struct bounds){ 0 };
	if (!accept_choice(parser, operators, &op)) {
		if (!read_range(parser, what, max, b))
			return false;
		return b->low <= b->high ||
		    parser_error(parser, "the range %u - %u runs backwards",
			b->low, b->high);
	}
	if (!read_bound(parser, what, max, &n))
		return false;
	if ((op == LESS && n == 0) || (op == MORE && n == max))
		return parser_error(parser, "nothing is %s %u", operators[op],
		    n);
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
lengths_clamp(struct parser *parser, const struct prefix *p, struct bounds *b)
{
	if (!b->outside) {
		b->low = MAX(b->low, p->len);
		b->high = MIN(b->high, longest(p));
	}
	return (b->low <= b->high && b->high <= longest(p)) ||
	    parser_error(parser, "expected lengths from %u to %u for %s",
		p->len, longest(p), PREFIX_TEXT(p));
}

bool
read_lengths(struct parser *parser, const struct prefix *p, struct bounds *b)
{
	if (accept_word(parser, "prefixlen"))
		return read_bounds(parser,
			   p->af == AF_INET ? "a length up to 32" :
					      "a length up to 128",
			   longest(p), b) &&
		    lengths_clamp(parser, p, b);
	if (accept_word(parser, "maxlen")) {
		*b = (struct bounds){ .low = p->len };
		return read_number(parser, p->len, longest(p), &b->high);
	}
	if (accept_word(parser, "or-longer"))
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
