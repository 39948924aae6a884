#include "bgpd/config/grammar/set_syntax.h"

/* This is the argument of the callbacks that read a set's items. */
struct set_ctx {
	struct parse_state *ps;
	uint32_t index;
	enum set_kind kind;
	/* In an ASPA set, this is the customer whose providers come next. */
	struct aspa_entry customer;
};

const char *
set_keyword(enum set_kind kind)
{
	static const char *const keywords[] = { "prefix-set", "origin-set",
		"roa-set", "as-set", "aspa-set" };

	return keywords[kind];
}

static bool
find_or_add(struct parse_state *ps, const struct set *set, uint32_t *index)
{
	const struct dict_entry *e;
	char key[1 + NAME_SIZE];

	snprintf(key, sizeof(key), "%c%s", '0' + (int)set->kind, set->name);
	if ((e = dict_find(&ps->set_names, key)) == NULL) {
		if (!parser_check_limit(&ps->parser, ps->config->sets.count,
			LIMIT_SETS, "sets"))
			return false;
		e = dict_add(&ps->set_names, key, false, ps->parser.lexer.pos);
		VEC_PUSH(&ps->config->sets, *set);
	}
	*index = e - ps->set_names.entries.items;
	return true;
}

bool
set_read_name(struct parse_state *ps, enum set_kind kind, uint32_t *index)
{
	struct set set = { .kind = kind };

	if (!set_is_nameless(kind) &&
	    !read_text(&ps->parser, set.name, NAME_SIZE))
		return false;
	return find_or_add(ps, &set, index);
}

static bool
read_as_item(struct parser *parser, void *arg)
{
	const struct set_ctx *f = arg;
	uint32_t as;

	if (!read_as(parser, &as))
		return false;
	return parser_check_limit(parser,
	    VEC_PUSH(&f->ps->set_numbers, (uint64_t)f->index << 32 | as),
	    LIMIT_SET_ITEMS, "AS numbers in sets");
}

/*
 * Reads a time in seconds since 1970. A time after 2106 does not fit, and
 * becomes the latest that does.
 */
static bool
read_expiry(struct parser *parser, uint32_t *time)
{
	const char *word = parser_word(parser);

	if (*word == '\0' || word[strspn(word, "0123456789")] != '\0')
		return parser_expected(parser, "a time in seconds since 1970");
	*time = MIN(strtoull(word, NULL, 10), UINT32_MAX);
	return parser_next(parser);
}

static bool
read_origin(struct parser *parser, enum set_kind kind, struct set_entry *e)
{
	if (e->min_len != e->prefix.len)
		return parser_error(parser,
		    "expected maxlen, found a range of lengths");
	if (!read_word(parser, "source-as") || !read_as(parser, &e->as))
		return false;
	return kind != SET_ROA || !accept_word(parser, "expires") ||
	    read_expiry(parser, &e->expires);
}

static bool
read_prefix_item(struct parser *parser, void *arg)
{
	const struct set_ctx *f = arg;
	/* `up` holds the index of the entry's set until set_finish(). */
	struct set_entry e = { .up = f->index };
	struct bounds b = { 0 };

	if (!read_prefix(parser, &e.prefix))
		return false;
	b.low = b.high = e.prefix.len;
	if (!read_lengths(parser, &e.prefix, &b))
		return false;
	if (b.outside)
		return parser_error(parser,
		    "a set cannot have the operators != and ><");
	e.min_len = b.low;
	e.max_len = b.high;
	if (f->kind != SET_PREFIX && !read_origin(parser, f->kind, &e))
		return false;
	return parser_check_limit(parser,
	    VEC_PUSH(&f->ps->config->set_entries, e), LIMIT_SET_ITEMS,
	    "prefixes in sets");
}

static bool
add_provider(const struct set_ctx *f, uint32_t as, unsigned int af)
{
	struct aspa_entry e = f->customer;

	e.provider = as;
	e.af = af;
	return parser_check_limit(&f->ps->parser,
	    VEC_PUSH(&f->ps->config->aspas, e), LIMIT_SET_ITEMS,
	    "providers in the aspa-set");
}

static bool
read_provider(struct parser *parser, void *arg)
{
	static const char *const afs[] = { "inet", "inet6", "IPv4", "IPv6",
		NULL };
	uint32_t as, choice;

	if (!read_as(parser, &as))
		return false;
	if (accept_word(parser, "allow")) {
		if (!read_choice(parser, afs, &choice))
			return false;
	} else if (!accept_choice(parser, afs, &choice)) {
		return add_provider(arg, as, AF_UNSPEC);
	}
	return add_provider(arg, as, choice % 2 == 0 ? AF_INET : AF_INET6);
}

/* Reads one ASPA. An empty list of providers is stored as the provider AS 0. */
static bool
read_customer(struct parser *parser, void *arg)
{
	struct set_ctx *f = arg;
	size_t before = f->ps->config->aspas.count;
	uint32_t as;

	if (!read_word(parser, "customer-as") || !read_as(parser, &as))
		return false;
	f->customer = (struct aspa_entry){ .customer = as };
	if ((accept_word(parser, "expires") &&
		!read_expiry(parser, &f->customer.expires)) ||
	    !read_word(parser, "provider-as") ||
	    !read_list(parser, read_provider, f))
		return false;
	return f->ps->config->aspas.count > before ||
	    add_provider(f, 0, AF_UNSPEC);
}

bool
set_read(struct parse_state *ps, enum set_kind kind)
{
	struct set_ctx f = { .ps = ps, .kind = kind };
	struct parser *parser = &ps->parser;

	if (!set_read_name(ps, kind, &f.index))
		return false;
	ps->set_names.entries.items[f.index].value = true;
	if (!parser_at(parser, TOKEN_OPEN))
		return parser_expected(parser, "\"{\"");
	if (kind == SET_ASPA)
		return read_list(parser, read_customer, &f);
	return read_list(parser,
	    kind == SET_AS ? read_as_item : read_prefix_item, &f);
}

void
set_check_defined(struct parse_state *ps)
{
	for (size_t i = 0; i < ps->config->sets.count; i++) {
		const struct dict_entry *e = &ps->set_names.entries.items[i];
		const struct set *set = &ps->config->sets.items[i];

		if (!e->value)
			report_error(&ps->sources, e->pos,
			    "%s \"%s\" is not defined", set_keyword(set->kind),
			    set->name);
	}
}

static int
compare_owners(const void *left, const void *right)
{
	const struct set_entry *a = left, *b = right;

	return COMPARE(a->up, b->up);
}

/*
 * Groups the entries by set, builds each set, and closes the gaps that the
 * removed duplicates leave.
 */
static void
finish_entries(struct config *c)
{
	struct set_entry *all = c->set_entries.items;
	size_t count = c->set_entries.count, kept = 0;

	for (size_t i = 1; i < count; i++)
		if (all[i - 1].up > all[i].up) {
			qsort(all, count, sizeof(*all), compare_owners);
			break;
		}
	for (size_t first = 0, end = 0; first < count; first = end) {
		struct slice *items = &c->sets.items[all[first].up].items;

		while (end < count && all[end].up == all[first].up)
			end++;
		items->first = kept;
		items->count = set_build(all + first, end - first);
		memmove(all + kept, all + first, items->count * sizeof(*all));
		kept += items->count;
	}
	c->set_entries.count = kept;
}

void
set_finish(struct parse_state *ps)
{
	struct config *c = ps->config;
	uint64_t *all = ps->set_numbers.items;

	finish_entries(c);
	c->aspas.count = aspa_set_build(c->aspas.items, c->aspas.count);
	VEC_FOREACH(set, &c->sets)
		if (set->kind == SET_ASPA)
			set->items.count = c->aspas.count;
	if (all != NULL)
		qsort(all, ps->set_numbers.count, sizeof(*all), compare_u64);
	VEC_FOREACH(n, &ps->set_numbers) {
		struct slice *items = &c->sets.items[*n >> 32].items;

		if (n > all && n[-1] == *n)
			continue;
		if (items->count++ == 0)
			items->first = c->set_numbers.count;
		VEC_PUSH(&c->set_numbers, *n & UINT32_MAX);
	}
}

static void
format_provider(struct buf *out, const struct aspa_entry *e)
{
	buf_printf(out, "customer-as %u", e->customer);
	if (e->expires != 0)
		buf_printf(out, " expires %u", e->expires);
	buf_printf(out, " provider-as { %u", e->provider);
	if (e->af != AF_UNSPEC)
		buf_printf(out, e->af == AF_INET ? " inet" : " inet6");
	buf_printf(out, " }");
}

void
set_format_item(struct buf *out, const struct config *c, const struct set *set,
    size_t index)
{
	const struct set_entry *e;

	index += set->items.first;
	if (set->kind == SET_AS) {
		buf_printf(out, "%u", c->set_numbers.items[index]);
		return;
	}
	if (set->kind == SET_ASPA) {
		format_provider(out, &c->aspas.items[index]);
		return;
	}
	e = &c->set_entries.items[index];
	buf_printf(out, "%s", PREFIX_TEXT(&e->prefix));
	if (set->kind == SET_PREFIX) {
		lengths_format(out, &e->prefix,
		    &(struct bounds){ e->min_len, e->max_len, 0 });
		return;
	}
	if (e->max_len > e->prefix.len)
		buf_printf(out, " maxlen %u", e->max_len);
	buf_printf(out, " source-as %u", e->as);
	if (e->expires != 0)
		buf_printf(out, " expires %u", e->expires);
}
