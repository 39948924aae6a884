#include "bgpd/config/grammar/rib_syntax.h"

#define LOC_RIB "Loc-RIB"

/*
 * Linux also knows the main table by this number. A rib_conf uses it for
 * `rtable 0`, since 0 there means no table.
 */
#define RTABLE_MAIN 254

static uint32_t
table_number(uint32_t rtable)
{
	return rtable == 0 ? RTABLE_MAIN : rtable;
}

const char *
rib_name(const struct config *c, uint32_t number)
{
	return number == 0 ? LOC_RIB : c->ribs.items[number - 1].name;
}

bool
rib_read_name(struct parse_state *ps, uint32_t *number)
{
	struct parser *parser = &ps->parser;
	struct src_pos at = parser->lexer.pos;
	struct rib_conf rib = { 0 };
	const struct dict_entry *e;

	*number = 0;
	if (accept_word(parser, LOC_RIB))
		return true;
	if (accept_word(parser, ADJ_RIB_IN) || accept_word(parser, ADJ_RIB_OUT))
		return parser_error(parser,
		    "the Adj-RIBs belong to the neighbors, and cannot be used here");
	if (*parser_word(parser) == '\0')
		return parser_expected(parser, "the name of a RIB");
	if (!read_text(parser, rib.name, sizeof(rib.name)))
		return false;
	if ((e = dict_find(&ps->rib_names, rib.name)) == NULL) {
		if (!parser_check_limit(parser,
			VEC_PUSH(&ps->config->ribs, rib), LIMIT_RIBS, "RIBs"))
			return false;
		e = dict_add(&ps->rib_names, rib.name, false, at);
	}
	*number = 1 + (e - ps->rib_names.entries.items);
	return true;
}

/* Reads what follows `rde rib Loc-RIB`, which sets global options. */
static bool
read_loc_rib(struct parser *parser, struct layer *top)
{
	struct global_conf *value = &top->value.global;
	struct global_conf *given = &top->given.global;

	if (accept_word(parser, "include")) {
		value->include_filtered = given->include_filtered = true;
		return read_word(parser, "filtered");
	}
	if (accept_word(parser, "no")) {
		top->value.route_collector = top->given.route_collector = true;
		return read_word(parser, "evaluate");
	}
	if (!accept_word(parser, "rtable"))
		return !parser_at(parser, TOKEN_WORD) ||
		    parser_expected(parser, NULL);
	given->rtable = UINT32_MAX;
	if (!read_number(parser, 0, UINT32_MAX, &value->rtable))
		return false;
	if (!accept_word(parser, "fib-update"))
		return true;
	given->fib_update = UINT32_MAX;
	return read_choice(parser, syntax_no_yes, &value->fib_update);
}

/* Reads what follows `rde rib NAME`, for a RIB other than the Loc-RIB. */
static bool
read_use(struct parser *parser, struct rib_conf *rib)
{
	uint32_t rtable;

	if (accept_word(parser, "no")) {
		rib->no_evaluate = true;
		return read_word(parser, "evaluate");
	}
	if (!accept_word(parser, "rtable"))
		return !parser_at(parser, TOKEN_WORD) ||
		    parser_expected(parser, NULL);
	if (!read_number(parser, 0, UINT32_MAX, &rtable))
		return false;
	rib->rtable = table_number(rtable);
	rib->fib_update = true;
	if (!accept_word(parser, "fib-update"))
		return true;
	if (!read_choice(parser, syntax_no_yes, &rib->fib_update))
		return false;
	rib->overrides_global = rib->fib_update;
	return true;
}

static bool
rde_rib_read(struct parse_state *ps, const struct option_def *o UNUSED,
    struct scope *scope UNUSED, struct src_pos head UNUSED)
{
	struct parser *parser = &ps->parser;
	struct src_pos at = parser->lexer.pos;
	struct dict_entry *e;
	uint32_t number;

	/* OpenBGPD prints the Adj-RIBs among its RIBs, so they are accepted. */
	if (accept_word(parser, ADJ_RIB_IN) || accept_word(parser, ADJ_RIB_OUT))
		return read_word(parser, "no") && read_word(parser, "evaluate");
	if (!rib_read_name(ps, &number))
		return false;
	if (number == 0)
		return read_loc_rib(parser, &ps->top.layer);
	e = &ps->rib_names.entries.items[number - 1];
	if (e->value)
		return parser_error(parser,
		    "RIB \"%s\" is already defined at %s:%u", e->name,
		    e->pos.file->path, e->pos.line);
	e->value = true;
	e->pos = at;
	return read_use(parser, &ps->config->ribs.items[number - 1]);
}

void
rib_conf_format(struct buf *out, const struct rib_conf *rib)
{
	lexer_quote(out, rib->name);
	if (rib->no_evaluate)
		buf_printf(out, " no evaluate");
	else if (rib->rtable != 0)
		buf_printf(out, " rtable %u%s", rib->rtable,
		    rib->fib_update ? "" : " fib-update no");
	if (rib->overrides_global)
		buf_printf(out, " fib-update yes");
}

static uint32_t
table_of(const struct config *c, uint32_t number)
{
	if (number == 0)
		return table_number(c->global.rtable);
	return c->ribs.items[number - 1].rtable;
}

void
rib_check_all(struct parse_state *ps)
{
	const struct config *c = ps->config;

	for (uint32_t n = 1; n <= ps->rib_names.entries.count; n++) {
		const struct dict_entry *e =
		    &ps->rib_names.entries.items[n - 1];
		uint32_t table = table_of(c, n);

		if (c->global.fib_update)
			c->ribs.items[n - 1].overrides_global = false;
		if (!e->value)
			report_error(&ps->sources, e->pos,
			    "RIB \"%s\" is not defined", e->name);
		for (uint32_t other = 0; table != 0 && other < n; other++)
			if (table_of(c, other) == table)
				report_error(&ps->sources, e->pos,
				    "RIBs \"%s\" and \"%s\" cannot share a kernel table",
				    rib_name(c, other), e->name);
	}
}

static bool
rde_rib_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	buf_printf(out, "Loc-RIB include filtered");
	return option_number(o, s) != 0;
}

const struct syntax syntax_rde_rib = { .read_in = rde_rib_read,
	.format = rde_rib_format };

static bool
rib_read(struct parse_state *ps, const struct option_def *o,
    struct scope *scope, struct src_pos at UNUSED)
{
	uint32_t number;

	return rib_read_name(ps, &number) &&
	    layer_set_number(&scope->layer, o->offset, number);
}

static bool
rib_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	lexer_quote(out, rib_name(s->config, option_number(o, s)));
	return true;
}

const struct syntax syntax_rib = { .read_in = rib_read, .format = rib_format };
