#include "common/wire/nlri.h"
#include "bgpd/config/grammar/network_syntax.h"
#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/vpn_syntax.h"

struct block {
	struct vpn_conf conf;
	struct action_list imports, exports;
	bool has_rd;
};

static bool
is_fixed(const struct community_pattern *p)
{
	return p->source[0] == FROM_VALUE && p->source[1] == FROM_VALUE;
}

/* Section 4.2: it has the three forms that a route target has. */
static bool
read_rd(struct draft *d, struct block *b)
{
	struct community_pattern p;
	struct community_mask target;

	if (community_parse(&p, COMMUNITY_EXT, "rt", reader_word(&d->reader)) !=
		NULL ||
	    !is_fixed(&p) || !community_resolve(&p, 0, 0, &target))
		return reader_expected(&d->reader,
		    "AS:number or address:number");
	memcpy(b->conf.rd, target.value, RD_SIZE);
	store16(b->conf.rd, target.value[0]);
	b->has_rd = true;
	return reader_next(&d->reader);
}

static bool
read_target(struct reader *r, struct action_list *list)
{
	struct action a;

	memset(&a, 0, sizeof(a));
	a.kind = ACTION_COMMUNITY_ADD;
	if (!read_community(r, COMMUNITY_EXT, &a.community))
		return false;
	if (!is_fixed(&a.community))
		return reader_error(r, "a target needs fixed numbers");
	return reader_within(r, VEC_PUSH(&list->in_order, a), LIMIT_ACTIONS,
	    "targets of one kind");
}

static bool
read_import(struct draft *d, struct block *b)
{
	return read_target(&d->reader, &b->imports);
}

static bool
read_export(struct draft *d, struct block *b)
{
	return read_target(&d->reader, &b->exports);
}

static bool
read_mpls_label(struct draft *d, struct block *b)
{
	return read_number(&d->reader, MPLS_LABEL_MIN, MPLS_LABEL_MAX,
	    &b->conf.label);
}

static bool
read_fib_update(struct draft *d, struct block *b)
{
	if (!read_choice(&d->reader, syntax_no_yes, &b->conf.fib_update))
		return false;
	b->conf.overrides_global = b->conf.fib_update;
	return true;
}

static bool
read_network(struct draft *d, struct block *b UNUSED)
{
	return network_conf_read(d, d->reader.lexer.place,
	    1 + d->config->vpns.count);
}

static bool
read_name(struct draft *d, struct block *b)
{
	return read_text(&d->reader, b->conf.name, sizeof(b->conf.name));
}

static bool
read_interface(struct draft *d, struct block *b)
{
	return read_text(&d->reader, b->conf.interface,
	    sizeof(b->conf.interface));
}

static bool
read_statement(struct draft *d, void *block)
{
	static const struct row {
		const char *name;
		bool (*read)(struct draft *, struct block *);
	} rows[] = {
		{ "rd", read_rd },
		{ "import-target", read_import },
		{ "export-target", read_export },
		{ "label", read_mpls_label },
		{ "fib-update", read_fib_update },
		{ "network", read_network },
		{ "descr", read_name }, /* these two are from rdomain */
		{ "depend on", read_interface },
	};
	const struct row *row = ACCEPT_ROW(&d->reader, rows);

	return row != NULL ? row->read(d, block) :
			     reader_expected(&d->reader, NULL);
}

static bool
read_rdomain(struct draft *d, struct block *b, struct place at)
{
	uint32_t number;

	if (!read_number(&d->reader, 0, UINT8_MAX, &number))
		return false;
	snprintf(b->conf.name, sizeof(b->conf.name), "rdomain %u", number);
	snprintf(b->conf.interface, sizeof(b->conf.interface), "vrf%u", number);
	draft_refuse(d, at,
	    "\"rdomain\" belongs to OpenBSD's own bgpd: write \"vpn NAME on VRF\"");
	return true;
}

/* No two may have the same VRF, distinguisher or label. */
static bool
declare(struct draft *d, const struct vpn_conf *v, struct place at)
{
	struct buf text = { 0 };
	bool ok;

	buf_printf(&text, "a vpn on %s", v->interface);
	ok = draft_declare(d, buf_string(&text), at);
	text.len = 0;
	buf_printf(&text, "a vpn with rd ");
	rd_format(&text, v->rd);
	ok = ok && draft_declare(d, buf_string(&text), at);
	text.len = 0;
	buf_printf(&text, "a vpn with label %u", v->label);
	ok = ok && (v->label == 0 || draft_declare(d, buf_string(&text), at));
	buf_free(&text);
	return ok;
}

bool
vpn_conf_read(struct draft *d, struct place at, bool is_rdomain)
{
	unsigned int errors = d->sources.errors;
	struct block b = { .conf.fib_update = true };
	bool ok = is_rdomain ? read_rdomain(d, &b, at) :
			       read_name(d, &b) &&
		read_word(&d->reader, "on") && read_interface(d, &b);

	ok = ok && draft_read_block(d, at, read_statement, &b);
	b.conf.imports = draft_keep_actions(d, &b.imports);
	b.conf.exports = draft_keep_actions(d, &b.exports);
	if (!reader_within(&d->reader, VEC_PUSH(&d->config->vpns, b.conf),
		LIMIT_VPNS, "vpn blocks"))
		return false;
	if (d->sources.errors != errors)
		return ok;
	return b.has_rd ?
	    declare(d, &b.conf, at) :
	    report_error(&d->sources, at,
		"expected an \"rd\" statement in this block, found none");
}

void
vpn_conf_each(const struct config *c, const struct vpn_conf *v,
    void (*visit)(void *, const char *, const char *), void *arg)
{
	const struct {
		const char *name;
		struct slice targets;
	} kinds[] = { { "import-target", v->imports },
		{ "export-target", v->exports } };
	struct buf value = { 0 };

	rd_format(&value, v->rd);
	visit(arg, "rd", buf_string(&value));
	for (size_t i = 0; i < nitems(kinds); i++) {
		SLICE_FOREACH(a, &c->actions, kinds[i].targets) {
			value.len = 0;
			community_pattern_format(&value, &a->community);
			visit(arg, kinds[i].name, buf_string(&value));
		}
	}
	value.len = 0;
	buf_printf(&value, "%u", v->label);
	if (v->label != 0)
		visit(arg, "label", buf_string(&value));
	if (!v->fib_update)
		visit(arg, "fib-update", "no");
	else if (v->overrides_global && !c->global.fib_update)
		visit(arg, "fib-update", "yes");
	buf_free(&value);
}
