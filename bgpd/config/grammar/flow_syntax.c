#include "common/wire/flow.h"
#include "bgpd/config/grammar/flow_syntax.h"
#include "bgpd/config/lex/flow_names.h"

#define NO_CODE UINT32_MAX

/*
 * This is a flow while it is parsed. Components can be written in any order, so
 * `values` collects the encoding of each type separately. `last_term` has the
 * offset of each type's latest term.
 */
struct flow {
	struct parser *parser;
	unsigned int af;
	const struct component *component;
	/* `seen` has a bit for each type of component that has been read. */
	uint32_t seen;
	uint32_t icmp_code;
	struct buf values[FLOW_TYPE_END];
	size_t last_term[FLOW_TYPE_END];
};

struct component {
	const char *name;
	bool (*read)(struct flow *);
	enum flow_type type;
	uint32_t max;
	enum flow_names names;
};

/* Appends a term to a component, and moves the end-of-list bit to it. */
static void
add_term(struct flow *f, enum flow_type type, uint8_t op, uint32_t value)
{
	struct buf *terms = &f->values[type];

	if (terms->len > 0)
		terms->data[f->last_term[type]] &= ~FLOW_END;
	f->last_term[type] = terms->len;
	flow_put_term(terms, (struct flow_term){ op | FLOW_END, value });
}

static bool
read_value(struct flow *f, enum flow_names names, uint32_t max, uint32_t *n)
{
	return accept_flow_name(f->parser, names, f->af, n) ||
	    (check_unknown_name(f->parser, names) &&
		read_number(f->parser, 0, max, n));
}

/*
 * Reads one value or a range. If the first value is a name, the second can be a
 * name too.
 */
static bool
read_range(struct flow *f, struct bounds *b)
{
	const struct component *component = f->component;
	struct parser *parser = f->parser;
	char what[32];

	snprintf(what, sizeof(what), "a number up to %u", component->max);
	if (!accept_flow_name(parser, component->names, f->af, &b->low))
		return check_unknown_name(parser, component->names) &&
		    read_bounds(parser, what, component->max, b);
	b->high = b->low;
	if (!(b->outside = accept_word(parser, "><")) &&
	    !accept_word(parser, "-"))
		return true;
	return read_value(f, component->names, component->max, &b->high) &&
	    (b->low <= b->high ||
		parser_error(parser, "the range %u - %u runs backwards", b->low,
		    b->high));
}

static bool
read_term(struct parser *parser, void *arg)
{
	/* Each sign's index is its lt, gt and eq bits in a numeric operator. */
	static const char *const signs[] = { "", "=", ">", ">=", "<",
		"<=", "!=", NULL };
	struct flow *f = arg;
	enum flow_type type = f->component->type;
	struct bounds b;
	uint32_t op;

	if (accept_choice(parser, signs, &op)) {
		if (!read_value(f, f->component->names, f->component->max,
			&b.low))
			return false;
		add_term(f, type, op, b.low);
	} else if (!read_range(f, &b)) {
		return false;
	} else if (b.outside) {
		add_term(f, type, FLOW_LESS, b.low);
		add_term(f, type, FLOW_GREATER, b.high);
	} else if (b.low < b.high) {
		add_term(f, type, FLOW_GREATER | FLOW_EQUAL, b.low);
		add_term(f, type, FLOW_AND | FLOW_LESS | FLOW_EQUAL, b.high);
	} else {
		add_term(f, type, FLOW_EQUAL, b.low);
	}
	return true;
}

/*
 * Reads a component's list. An empty list is an error, since the flow would
 * then match every packet.
 */
static bool
read_items(struct flow *f, bool (*item)(struct parser *, void *))
{
	return read_list(f->parser, item, f) &&
	    (f->values[f->component->type].len > 0 ||
		parser_error(f->parser, "the list of \"%s\" is empty",
		    f->component->name));
}

static bool
read_numbers(struct flow *f)
{
	return read_items(f, read_term);
}

/* Reads what follows `from` or `to`: a prefix or "any", and perhaps ports. */
static bool
read_endpoint(struct flow *f)
{
	static const struct component ports[] = {
		[FLOW_DESTINATION] = { "port", NULL, FLOW_DESTINATION_PORT,
		    UINT16_MAX, NAMES_SERVICES },
		[FLOW_SOURCE] = { "port", NULL, FLOW_SOURCE_PORT, UINT16_MAX,
		    NAMES_SERVICES },
	};
	struct parser *parser = f->parser;
	struct prefix p;

	if (strcasecmp(parser_word(parser), "port") != 0 &&
	    !accept_word(parser, "any")) {
		if (!read_prefix(parser, &p))
			return false;
		if (p.af != f->af)
			return parser_error(parser,
			    "%s is of the other address family",
			    PREFIX_TEXT(&p));
		flow_put_prefix(&f->values[f->component->type], &p);
	}
	f->component = &ports[f->component->type];
	return !accept_word(parser, "port") || read_numbers(f);
}

/*
 * Reads an ICMP type and perhaps its code. A flow has a list of types and a
 * list of codes, but no pairs, so all the types must have the same code.
 */
static bool
read_icmp_item(struct parser *parser, void *arg)
{
	struct flow *f = arg;
	bool is_first = f->values[FLOW_ICMP_TYPE].len == 0;
	uint32_t code = NO_CODE;

	if (!read_term(parser, f) ||
	    (accept_word(parser, "code") &&
		!read_value(f, NAMES_ICMP_CODES, UINT8_MAX, &code)))
		return false;
	if (!is_first)
		return code == f->icmp_code ||
		    parser_error(parser,
			"the ICMP types of one flow cannot have different codes");
	if ((f->icmp_code = code) != NO_CODE)
		add_term(f, FLOW_ICMP_CODE, FLOW_EQUAL, code);
	return true;
}

static bool
read_icmp(struct flow *f)
{
	return read_items(f, read_icmp_item);
}

/* Reads a whole TOS octet. The flow gets its upper six bits, the DSCP. */
static bool
read_tos(struct flow *f)
{
	struct parser *parser = f->parser;
	const char *word = parser_word(parser);
	uint32_t tos;
	char *end;

	if (strncmp(word, "0x", 2) == 0) {
		tos = MIN(strtoul(word, &end, 16), UINT32_MAX);
		if (*end != '\0' || tos > UINT8_MAX)
			return parser_expected(parser, "a number up to 0xff");
		parser_next(parser);
	} else if (!read_value(f, NAMES_TOS, UINT8_MAX, &tos)) {
		return false;
	}
	add_term(f, FLOW_DSCP, FLOW_EQUAL, tos >> 2);
	return tos % 4 == 0 ||
	    parser_error(parser,
		"a flow cannot test the two lowest bits of tos");
}

static uint32_t
take_letters(const char **text, const char *letters)
{
	uint32_t bits = 0;

	for (; **text != '\0' && strchr(letters, **text) != NULL; ++*text)
		bits |= 1U << (strchr(letters, **text) - letters);
	return bits;
}

/*
 * Reads TCP or fragment flags such as "S/SA": the flags that must be set, and
 * after the slash all the flags that are compared.
 */
static bool
read_flags(struct flow *f)
{
	enum flow_type type = f->component->type;
	const char *letters = type == FLOW_FRAGMENT ? FRAGMENT_LETTERS :
						      TCP_FLAG_LETTERS;
	struct parser *parser = f->parser;
	uint32_t sides[2] = { 0 };
	bool slash = false;
	char what[64];

	if (accept_word(parser, "any"))
		return true;
	snprintf(what, sizeof(what), "flags out of %s, as in %.1s/%.2s",
	    letters, letters, letters);
	do {
		const char *at = parser_word(parser);

		sides[slash] |= take_letters(&at, letters);
		if (!slash && (slash = *at == '/')) {
			at++;
			sides[1] = take_letters(&at, letters);
		}
		if (*at != '\0' || at == parser_word(parser) ||
		    *parser_word(parser) == '\0')
			return parser_expected(parser, what);
		parser_next(parser);
	} while (slash ? sides[1] == 0 : *parser_word(parser) == '/');
	if (type == FLOW_FRAGMENT && f->af == AF_INET6 &&
	    ((sides[0] | sides[1]) & 1))
		return parser_error(parser, "IPv6 has no flag D");
	if (sides[0] != 0)
		add_term(f, type, FLOW_ALL, sides[0]);
	if ((sides[1] & ~sides[0]) != 0)
		add_term(f, type, (sides[0] != 0 ? FLOW_AND : 0) | FLOW_NOT,
		    sides[1] & ~sides[0]);
	return true;
}

/* clang-format off */
static const struct component components[] = {
	{ "from",	read_endpoint, .type = FLOW_SOURCE },
	{ "to",		read_endpoint, .type = FLOW_DESTINATION },
	{ "either-port", read_numbers, FLOW_PORT, UINT16_MAX, NAMES_SERVICES },
	{ "proto",	read_numbers, FLOW_PROTOCOL, 255, NAMES_PROTOCOLS },
	{ "icmp-type",	read_icmp, FLOW_ICMP_TYPE, 255, NAMES_ICMP_TYPES },
	{ "icmp6-type",	read_icmp, FLOW_ICMP_TYPE, 255, NAMES_ICMP_TYPES },
	{ "icmp-code",	read_numbers, FLOW_ICMP_CODE, 255, NAMES_ICMP_CODES },
	{ "flags",	read_flags, .type = FLOW_TCP_FLAGS },
	{ "length",	read_numbers, FLOW_LENGTH, UINT16_MAX, NAMES_NONE },
	{ "dscp",	read_numbers, FLOW_DSCP, 63, NAMES_NONE },
	{ "tos",	read_tos, .type = FLOW_DSCP },
	{ "fragment",	read_flags, .type = FLOW_FRAGMENT },
	{ "flow-label",	read_numbers, FLOW_LABEL, 0xfffff, NAMES_NONE },
};
/* clang-format on */

static bool
read_components(struct flow *f)
{
	while ((f->component = ACCEPT_ROW(f->parser, components)) != NULL) {
		if (f->seen & 1U << f->component->type)
			return parser_error(f->parser,
			    "this flow has its \"%s\" already",
			    f->component->name);
		if (f->component->type == FLOW_LABEL && f->af != AF_INET6)
			return parser_error(f->parser,
			    "only IPv6 has a flow-label");
		f->seen |= 1U << f->component->type;
		if (!f->component->read(f))
			return false;
	}
	return true;
}

bool
read_flow(struct parser *parser, unsigned int af, uint8_t key[KEY_MAX])
{
	struct flow f = { parser, .af = af };
	struct buf all = { 0 };
	bool ok = read_components(&f);

	for (unsigned int type = 0; type < FLOW_TYPE_END; type++) {
		if (f.values[type].len > 0)
			put8(&all, type);
		put_span(&all, buf_span(&f.values[type]));
		buf_free(&f.values[type]);
	}
	if (ok && all.len == 0)
		ok = parser_expected(parser,
		    "something to tell the flow's packets by");
	else if (ok && all.len > FLOW_SIZE_MAX)
		ok = parser_error(parser, "this flow is longer than %d octets",
		    FLOW_SIZE_MAX);
	else if (ok)
		flow_make_key(key, buf_span(&all));
	buf_free(&all);
	return ok;
}
