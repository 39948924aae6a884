#include <ctype.h>

#include "bgpd/config/grammar/flow_syntax.h"
#include "bgpd/config/grammar/network_syntax.h"
#include "bgpd/config/grammar/set_syntax.h"
#include "bgpd/config/model/protocol_names.h"
#include "bgpd/os/label.h"

/*
 * An even index means IPv4. The first two names are the ones that are printed.
 */
static const char *const network_families[] = { "inet", "inet6", "IPv4", "IPv6",
	NULL };

/* The index of each keyword is its enum network_kind. */
static const char *const kinds[] = { "", "", "", "connected", "static",
	"priority", "rtlabel", "protocol", NULL };

static bool
read_rtlabel(struct parse_state *ps, struct network_conf *n, struct src_pos at)
{
	if (!read_label(&ps->parser, &n->label))
		return false;
	if (os_label_supported_for(n->prefix.af))
		action_find_rtlabel(ps, &n->label, at);
	else
		parse_state_cannot_run(ps, at,
		    "routes of this family have no rtlabel on this system: that belongs to OpenBSD");
	return true;
}

static bool
read_protocol(struct parser *parser, uint32_t *number)
{
	const struct protocol_name *p;

	if (isdigit((unsigned char)*parser_word(parser)))
		return read_number(parser, 0, UINT8_MAX, number);
	if ((p = accept_row(parser, protocol_names, protocol_name_count,
		 sizeof(*p))) == NULL)
		return parser_expected(parser,
		    "a protocol such as static, ospf or bird, or its number");
	*number = p->number;
	return true;
}

/* Reads the argument of `rtlabel`, `protocol` or `priority`. */
static bool
read_kernel_value(struct parse_state *ps, struct network_conf *n,
    struct src_pos at)
{
	if (n->kind == NETWORK_RTLABEL)
		return read_rtlabel(ps, n, at);
	if (n->kind == NETWORK_PROTOCOL)
		return read_protocol(&ps->parser, &n->value);
	return n->kind != NETWORK_PRIORITY ||
	    read_number(&ps->parser, 0, UINT32_MAX, &n->value);
}

static bool
read_filter(struct parse_state *ps, struct network_conf *n)
{
	uint32_t set;

	if (!accept_word(&ps->parser, "prefix-set"))
		return true;
	if (!set_read_name(ps, SET_PREFIX, &set))
		return false;
	n->filter = 1 + set;
	n->or_longer = accept_word(&ps->parser, "or-longer");
	return true;
}

/* Reads what a `network` announces: a prefix, a set or kernel routes. */
static bool
read_source(struct parse_state *ps, struct network_conf *n)
{
	struct parser *parser = &ps->parser;
	struct src_pos at = parser->lexer.pos;
	uint32_t family = 0;

	if (accept_word(parser, "prefix-set")) {
		n->kind = NETWORK_PREFIX_SET;
		return set_read_name(ps, SET_PREFIX, &n->value);
	}
	/* Older files have "network static" without a family, for IPv4. */
	if (accept_choice(parser, network_families, &family)) {
		if (!read_choice(parser, kinds, &n->kind))
			return false;
	} else if (!accept_choice(parser, kinds, &n->kind)) {
		return read_prefix(parser, &n->prefix);
	}
	n->prefix.af = family % 2 == 0 ? AF_INET : AF_INET6;
	return read_kernel_value(ps, n, at) && read_filter(ps, n);
}

/*
 * Returns a description of the network's routes if the action has no effect on
 * them, or NULL. Deletions are applied before additions, when a route has no
 * communities but its VPN's export targets.
 */
static const char *
check_network_action(const struct parse_state *ps, const struct network_conf *n,
    const struct action *a)
{
	uint32_t as = ps->top.layer.value.global.as;
	uint32_t sample_as = as <= UINT16_MAX ? 1 : UINT32_MAX;
	struct community_mask mask;

	switch (a->kind) {
	case ACTION_NEXTHOP_MODE:
		return n->kind == NETWORK_FLOW ? "a flow" : NULL;
	case ACTION_COMMUNITY_DELETE:
		return n->vpn != 0 && a->community.kind == COMMUNITY_EXT ?
		    NULL :
		    "our own routes, which start with no communities";
	case ACTION_COMMUNITY_ADD:
		return community_resolve(&a->community, sample_as, sample_as,
			   &mask) ?
		    NULL :
		    ROUTES_AS_TOO_WIDE;
	default:
		return NULL;
	}
}

static bool
read_actions(struct parse_state *ps, const struct network_conf *n,
    struct action_list *list)
{
	struct parser *parser = &ps->parser;
	struct src_pos at = parser->lexer.pos;

	if (accept_word(parser, "set") && !action_read(ps, list))
		return false;
	if (n->kind == NETWORK_FLOW)
		action_warn_of(ps, list, ACTION_NEXTHOP, "a flow", at);
	if (n->kind == NETWORK_FLOW || n->vpn != 0)
		action_warn_of(ps, list, ACTION_PFTABLE,
		    "a flow or a VPN's network", at);
	VEC_FOREACH(a, &list->in_order)
		action_warn_no_effect(ps, a, check_network_action(ps, n, a),
		    at);
	VEC_FOREACH(a, &list->in_order)
		if (a->kind == ACTION_NEXTHOP && n->prefix.af != AF_UNSPEC &&
		    a->addr.af != n->prefix.af)
			return parser_error(parser,
			    "the next hop %s is of the other address family",
			    ADDR_TEXT(&a->addr));
	return true;
}

static bool
discards(const struct action_list *list)
{
	VEC_FOREACH(a, &list->in_order)
		if (a->kind == ACTION_NEXTHOP_MODE &&
		    (a->number == NEXTHOP_BLACKHOLE ||
			a->number == NEXTHOP_REJECT))
			return true;
	return false;
}

/*
 * Warns of actions that need a kernel route of ours. Only a network that names
 * its prefixes can have one, which is a blackhole or reject route.
 */
static void
warn_of_kernel_actions(struct parse_state *ps, const struct network_conf *n,
    const struct action_list *list, struct src_pos at)
{
	bool can_discard = n->kind < NETWORK_FLOW;

	if (discards(list) && !can_discard)
		report_warning(&ps->sources, at,
		    "\"nexthop blackhole\" and \"nexthop reject\" have no effect on %s",
		    n->kind == NETWORK_FLOW ?
			"a flow" :
			"a route that comes from the kernel");
	if (!discards(list) || !can_discard || n->vpn != 0)
		action_warn_of(ps, list, ACTION_RTLABEL, "our own networks",
		    at);
}

/* Reads the `set` of a network or a flow, and adds the finished statement. */
static bool
add_network(struct parse_state *ps, struct network_conf *n, struct src_pos at)
{
	struct action_list actions = { 0 };
	struct buf name = { 0 };
	bool ok = read_actions(ps, n, &actions);

	warn_of_kernel_actions(ps, n, &actions, at);
	buf_printf(&name, "%s ", network_keyword(n));
	network_conf_format(&name, ps->config, n);
	if (n->vpn != 0)
		buf_printf(&name, " of vpn block %u", n->vpn);
	ok = ok && parse_state_declare(ps, buf_string(&name), at);
	buf_free(&name);
	n->actions = parse_state_keep_actions(ps, &actions);
	VEC_PUSH(&ps->config->networks, *n);
	return ok;
}

bool
network_conf_read(struct parse_state *ps, struct src_pos at, uint32_t vpn)
{
	struct network_conf n;

	memset(&n, 0, sizeof(n));
	n.vpn = vpn;
	return read_source(ps, &n) && add_network(ps, &n, at);
}

bool
flowspec_conf_read(struct parse_state *ps, struct src_pos at)
{
	struct network_conf n;
	uint8_t key[KEY_MAX];
	uint32_t family;

	memset(&n, 0, sizeof(n));
	if (!read_choice(&ps->parser, network_families, &family))
		return false;
	n.kind = NETWORK_FLOW;
	n.prefix.af = family % 2 == 0 ? AF_INET : AF_INET6;
	n.value = ps->config->flows.count;
	if (!read_flow(&ps->parser, n.prefix.af, key))
		return false;
	for (size_t i = 0; i < 2U + load16(key); i++)
		VEC_PUSH(&ps->config->flows, key[i]);
	return add_network(ps, &n, at);
}

const char *
network_keyword(const struct network_conf *n)
{
	return n->kind == NETWORK_FLOW ? "flowspec" : "network";
}

void
network_conf_format(struct buf *out, const struct config *c,
    const struct network_conf *n)
{
	uint8_t key[KEY_MAX];

	if (n->kind == NETWORK_FLOW) {
		config_flow_key(c, n, key);
		key_describe(out, family_of(n->prefix.af, SAFI_FLOW), key);
	} else if (n->kind == NETWORK_PREFIX) {
		buf_printf(out, "%s", PREFIX_TEXT(&n->prefix));
	} else if (n->kind == NETWORK_PREFIX_SET) {
		buf_printf(out, "prefix-set ");
		lexer_quote(out, c->sets.items[n->value].name);
	} else {
		buf_printf(out, "%s %s",
		    network_families[n->prefix.af == AF_INET6], kinds[n->kind]);
	}
	if (n->kind == NETWORK_PRIORITY)
		buf_printf(out, " %u", n->value);
	if (n->kind == NETWORK_RTLABEL) {
		put8(out, ' ');
		lexer_quote(out, n->label.name);
	}
	if (n->kind == NETWORK_PROTOCOL) {
		put8(out, ' ');
		protocol_format(out, n->value);
	}
	if (n->filter != 0) {
		buf_printf(out, " prefix-set ");
		lexer_quote(out, c->sets.items[n->filter - 1].name);
		buf_printf(out, "%s", n->or_longer ? " or-longer" : "");
	}
	action_format_all(out, c, n->actions);
}

bool
aggregate_conf_read(struct parse_state *ps, struct src_pos at)
{
	struct action_list actions = { 0 };
	struct aggregate_conf a = { 0 };
	char name[sizeof("aggregate ") + sizeof(struct addr_text)];
	bool ok;

	if (!read_prefix(&ps->parser, &a.prefix))
		return false;
	a.summary_only = accept_word(&ps->parser, "summary-only");
	ok = read_actions(ps, &(struct network_conf){ .prefix = a.prefix },
	    &actions);
	if (!os_label_supported_for(a.prefix.af))
		action_warn_of(ps, &actions, ACTION_RTLABEL,
		    ROUTES_WITHOUT_RTLABEL, at);
	a.actions = parse_state_keep_actions(ps, &actions);
	VEC_PUSH(&ps->config->aggregates, a);
	snprintf(name, sizeof(name), "aggregate %s", PREFIX_TEXT(&a.prefix));
	return ok && parse_state_declare(ps, name, at);
}

void
aggregate_conf_format(struct buf *out, const struct config *c,
    const struct aggregate_conf *a)
{
	buf_printf(out, "%s%s", PREFIX_TEXT(&a->prefix),
	    a->summary_only ? " summary-only" : "");
	action_format_all(out, c, a->actions);
}
