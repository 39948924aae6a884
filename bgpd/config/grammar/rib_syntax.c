#include "bgpd/config/grammar/rib_syntax.h"

#define LOC_RIB "Loc-RIB"

/* The main table's other number, since 0 means none in a rib_conf. */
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
rib_read_name(struct draft *d, uint32_t *number)
{
	struct reader *r = &d->reader;
	struct place at = r->lexer.place;
	struct rib_conf rib = { 0 };
	const struct dict_entry *e;

	*number = 0;
	if (accept_word(r, LOC_RIB))
		return true;
	if (accept_word(r, ADJ_RIB_IN) || accept_word(r, ADJ_RIB_OUT))
		return reader_error(r,
		    "the Adj-RIBs belong to the neighbors, and cannot be used here");
	if (*reader_word(r) == '\0')
		return reader_expected(r, "the name of a RIB");
	if (!read_text(r, rib.name, sizeof(rib.name)))
		return false;
	if ((e = dict_find(&d->rib_names, rib.name)) == NULL) {
		if (!reader_within(r, VEC_PUSH(&d->config->ribs, rib),
			LIMIT_RIBS, "RIBs"))
			return false;
		e = dict_add(&d->rib_names, rib.name, false, at);
	}
	*number = 1 + (e - d->rib_names.entries.items);
	return true;
}

static bool
read_loc_rib(struct reader *r, struct layer *top)
{
	struct global_conf *value = &top->value.global;
	struct global_conf *given = &top->given.global;

	if (accept_word(r, "include")) {
		value->include_filtered = given->include_filtered = true;
		return read_word(r, "filtered");
	}
	if (accept_word(r, "no")) {
		top->value.route_collector = top->given.route_collector = true;
		return read_word(r, "evaluate");
	}
	if (!accept_word(r, "rtable"))
		return !reader_at(r, TOKEN_WORD) || reader_expected(r, NULL);
	given->rtable = UINT32_MAX;
	if (!read_number(r, 0, UINT32_MAX, &value->rtable))
		return false;
	if (!accept_word(r, "fib-update"))
		return true;
	given->fib_update = UINT32_MAX;
	return read_choice(r, syntax_no_yes, &value->fib_update);
}

static bool
read_use(struct reader *r, struct rib_conf *rib)
{
	uint32_t rtable;

	if (accept_word(r, "no")) {
		rib->no_evaluate = true;
		return read_word(r, "evaluate");
	}
	if (!accept_word(r, "rtable"))
		return !reader_at(r, TOKEN_WORD) || reader_expected(r, NULL);
	if (!read_number(r, 0, UINT32_MAX, &rtable))
		return false;
	rib->rtable = table_number(rtable);
	rib->fib_update = true;
	if (!accept_word(r, "fib-update"))
		return true;
	if (!read_choice(r, syntax_no_yes, &rib->fib_update))
		return false;
	rib->overrides_global = rib->fib_update;
	return true;
}

static bool
rde_rib_read(struct draft *d, const struct option_def *o UNUSED,
    struct scope *scope UNUSED, struct place head UNUSED)
{
	struct reader *r = &d->reader;
	struct place at = r->lexer.place;
	struct dict_entry *e;
	uint32_t number;

	/* OpenBGPD prints these two among the RIBs of a configuration. */
	if (accept_word(r, ADJ_RIB_IN) || accept_word(r, ADJ_RIB_OUT))
		return read_word(r, "no") && read_word(r, "evaluate");
	if (!rib_read_name(d, &number))
		return false;
	if (number == 0)
		return read_loc_rib(r, &d->top.layer);
	e = &d->rib_names.entries.items[number - 1];
	if (e->value)
		return reader_error(r, "RIB \"%s\" is already defined at %s:%u",
		    e->name, e->place.file->path, e->place.line);
	e->value = true;
	e->place = at;
	return read_use(r, &d->config->ribs.items[number - 1]);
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
rib_check_all(struct draft *d)
{
	const struct config *c = d->config;

	for (uint32_t n = 1; n <= d->rib_names.entries.count; n++) {
		const struct dict_entry *e = &d->rib_names.entries.items[n - 1];
		uint32_t table = table_of(c, n);

		if (c->global.fib_update)
			c->ribs.items[n - 1].overrides_global = false;
		if (!e->value)
			report_error(&d->sources, e->place,
			    "RIB \"%s\" is not defined", e->name);
		for (uint32_t other = 0; table != 0 && other < n; other++)
			if (table_of(c, other) == table)
				report_error(&d->sources, e->place,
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
rib_read(struct draft *d, const struct option_def *o, struct scope *scope,
    struct place at UNUSED)
{
	uint32_t number;

	return rib_read_name(d, &number) &&
	    layer_give_number(&scope->layer, o->offset, number);
}

static bool
rib_format(struct buf *out, const struct option_def *o,
    const struct settings *s)
{
	lexer_quote(out, rib_name(s->config, option_number(o, s)));
	return true;
}

const struct syntax syntax_rib = { .read_in = rib_read, .format = rib_format };
