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

/*
 * Reads a route distinguisher. It has the same three forms as a route target
 * (RFC 4364 section 4.2), so the parser of route targets is used.
 */
static bool
read_rd(struct parse_state *ps, struct block *b)
{
	struct community_pattern p;
	struct community_mask target;

	if (community_parse(&p, COMMUNITY_EXT, "rt",
		parser_word(&ps->parser)) != NULL ||
	    !is_fixed(&p) || !community_resolve(&p, 0, 0, &target))
		return parser_expected(&ps->parser,
		    "AS:number or address:number");
	memcpy(b->conf.rd, target.value, RD_SIZE);
	store16(b->conf.rd, target.value[0]);
	b->has_rd = true;
	return parser_next(&ps->parser);
}

static bool
read_target(struct parser *parser, struct action_list *list)
{
	struct action a;

	memset(&a, 0, sizeof(a));
	a.kind = ACTION_COMMUNITY_ADD;
	if (!read_community(parser, COMMUNITY_EXT, &a.community))
		return false;
	if (!is_fixed(&a.community))
		return parser_error(parser, "a target needs fixed numbers");
	return parser_check_limit(parser, VEC_PUSH(&list->in_order, a),
	    LIMIT_ACTIONS, "targets of one kind");
}

static bool
read_import(struct parse_state *ps, struct block *b)
{
	return read_target(&ps->parser, &b->imports);
}

static bool
read_export(struct parse_state *ps, struct block *b)
{
	return read_target(&ps->parser, &b->exports);
}

static bool
read_mpls_label(struct parse_state *ps, struct block *b)
{
	return read_number(&ps->parser, MPLS_LABEL_MIN, MPLS_LABEL_MAX,
	    &b->conf.label);
}

static bool
read_fib_update(struct parse_state *ps, struct block *b)
{
	if (!read_choice(&ps->parser, syntax_no_yes, &b->conf.fib_update))
		return false;
	b->conf.overrides_global = b->conf.fib_update;
	return true;
}

static bool
read_network(struct parse_state *ps, struct block *b UNUSED)
{
	return network_conf_read(ps, ps->parser.lexer.pos,
	    1 + ps->config->vpns.count);
}

static bool
read_name(struct parse_state *ps, struct block *b)
{
	return read_text(&ps->parser, b->conf.name, sizeof(b->conf.name));
}

static bool
read_interface(struct parse_state *ps, struct block *b)
{
	return read_text(&ps->parser, b->conf.interface,
	    sizeof(b->conf.interface));
}

static bool
read_statement(struct parse_state *ps, void *block)
{
	static const struct row {
		const char *name;
		bool (*read)(struct parse_state *, struct block *);
	} rows[] = {
		{ "rd", read_rd },
		{ "import-target", read_import },
		{ "export-target", read_export },
		{ "label", read_mpls_label },
		{ "fib-update", read_fib_update },
		{ "network", read_network },
		/*
		 * An `rdomain` block gives its name by `descr`, and its VRF by
		 * `depend on`.
		 */
		{ "descr", read_name },
		{ "depend on", read_interface },
	};
	const struct row *row = ACCEPT_ROW(&ps->parser, rows);

	return row != NULL ? row->read(ps, block) :
			     parser_expected(&ps->parser, NULL);
}

static bool
read_rdomain(struct parse_state *ps, struct block *b, struct src_pos at)
{
	uint32_t number;

	if (!read_number(&ps->parser, 0, UINT8_MAX, &number))
		return false;
	snprintf(b->conf.name, sizeof(b->conf.name), "rdomain %u", number);
	snprintf(b->conf.interface, sizeof(b->conf.interface), "vrf%u", number);
	parse_state_cannot_run(ps, at,
	    "\"rdomain\" belongs to OpenBSD's own bgpd: write \"vpn NAME on VRF\"");
	return true;
}

/*
 * Reports an error if an earlier VPN has the same VRF, route distinguisher or
 * label.
 */
static bool
declare(struct parse_state *ps, const struct vpn_conf *v, struct src_pos at)
{
	struct buf text = { 0 };
	bool ok;

	buf_printf(&text, "a vpn on %s", v->interface);
	ok = parse_state_declare(ps, buf_string(&text), at);
	text.len = 0;
	buf_printf(&text, "a vpn with rd ");
	rd_format(&text, v->rd);
	ok = ok && parse_state_declare(ps, buf_string(&text), at);
	text.len = 0;
	buf_printf(&text, "a vpn with label %u", v->label);
	ok = ok &&
	    (v->label == 0 || parse_state_declare(ps, buf_string(&text), at));
	buf_free(&text);
	return ok;
}

bool
vpn_conf_read(struct parse_state *ps, struct src_pos at, bool is_rdomain)
{
	unsigned int errors = ps->sources.errors;
	struct block b = { .conf.fib_update = true };
	bool ok = is_rdomain ? read_rdomain(ps, &b, at) :
			       read_name(ps, &b) &&
		read_word(&ps->parser, "on") && read_interface(ps, &b);

	ok = ok && parse_state_read_block(ps, at, read_statement, &b);
	b.conf.imports = parse_state_keep_actions(ps, &b.imports);
	b.conf.exports = parse_state_keep_actions(ps, &b.exports);
	if (!parser_check_limit(&ps->parser,
		VEC_PUSH(&ps->config->vpns, b.conf), LIMIT_VPNS, "vpn blocks"))
		return false;
	if (ps->sources.errors != errors)
		return ok;
	return b.has_rd ?
	    declare(ps, &b.conf, at) :
	    report_error(&ps->sources, at,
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
