/*
 * A rule is checked against the routes that can reach it: their direction,
 * their families, and the kinds of neighbor that the rule selects in this file.
 * An action that has an effect on any of those routes draws no warning.
 *
 * Each check_*() function for an action returns a description of the routes on
 * which the action has no effect, which ends the warning, or NULL if it has
 * one.
 */
#include "common/control/rib.h"
#include "common/wire/bgp.h"
#include "bgpd/config/check/lint_actions.h"
#include "bgpd/config/grammar/match_syntax.h"
#include "bgpd/config/grammar/rule_syntax.h"
#include "bgpd/os/label.h"

/*
 * The traits of a set of neighbors are bits, each of which is true of at least
 * one of them. The low bits are their FAMILY_BIT()s.
 */
enum trait {
	INTERNAL = 1 << FAMILY_COUNT,
	/* A neighbor is external and directly connected. */
	DIRECT = INTERNAL << 1,
	/* A neighbor is external and multihop. */
	MULTIHOP = INTERNAL << 2,
	/* A neighbor is external and has `transparent-as yes`. */
	TRANSPARENT = INTERNAL << 3,
	HAS_ROLE = INTERNAL << 4,
	TWO_OCTET_REMOTE_AS = INTERNAL << 5,
	TWO_OCTET_LOCAL_AS = INTERNAL << 6,

	EXTERNAL_TRAITS = DIRECT | MULTIHOP | TRANSPARENT | HAS_ROLE,
	ALL_TRAITS = (INTERNAL << 7) - 1
};

/* The summary has the facts about the whole file that the checks need. */
struct summary {
	struct parse_state *ps;

	/*
	 * This maps a selector's text, such as "AS 1" or a group's, to the enum
	 * trait bits of the neighbors that it selects.
	 */
	struct dict by_name;
	struct buf name;

	/* These are the enum trait bits of all, iBGP and eBGP neighbors. */
	uint32_t any, internal, external;

	/* These are the enum trait bits of templates that accept any AS. */
	uint32_t any_as;

	/* This is the last outbound rule with `nexthop no-modify`, or NULL. */
	const struct rule *last_no_modify;

	/* An inbound rule or a `set` adds a non-transitive community. */
	bool adds_non_transitive;

	/* An outbound rule adds one of the three communities of RFC 1997. */
	bool adds_well_known;
};

/* This describes the routes that can reach one rule. */
struct rule_reach {
	const struct summary *summary;
	const struct rule *rule;
	uint32_t traits;

	/* These FAMILY_BIT()s pass the rule's `family` matches. */
	uint32_t named;

	/* These FAMILY_BIT()s pass all the rule's matches. */
	uint32_t passing;

	/*
	 * These are the families in `passing` that the rule's neighbors carry,
	 * or all of `passing` if the neighbors carry none of them.
	 */
	uint32_t families;
};

static uint32_t
as_traits(uint32_t remote_as, uint32_t local_as)
{
	return (remote_as <= UINT16_MAX ? TWO_OCTET_REMOTE_AS : 0) |
	    (local_as <= UINT16_MAX ? TWO_OCTET_LOCAL_AS : 0);
}

static uint32_t
traits_of(const struct neighbor_conf *n)
{
	uint32_t traits = n->families | as_traits(n->remote_as, n->local_as);

	if (n->remote_as == n->local_as || n->remote_as == 0)
		traits |= INTERNAL;
	if (n->remote_as == n->local_as)
		return traits;
	return traits | (n->multihop > 1 ? MULTIHOP : DIRECT) |
	    (n->transparent_as ? TRANSPARENT : 0) |
	    (n->role != ROLE_NONE ? HAS_ROLE : 0);
}

static uint32_t *
traits_by_name(struct summary *s, const struct peer_selector *selector)
{
	struct dict_entry *e;

	s->name.len = 0;
	rule_format_selector(&s->name, selector);
	if ((e = dict_find(&s->by_name, buf_string(&s->name))) == NULL)
		e = dict_add(&s->by_name, buf_string(&s->name), 0,
		    s->ps->top.pos);
	return &e->value;
}

static void
summarize_neighbor(struct summary *s, const struct neighbor_conf *n)
{
	struct peer_selector as = { PEERS_AS, .as = n->remote_as };
	struct peer_selector group = { .kind = PEERS_GROUP };
	uint32_t traits = traits_of(n);

	strlcpy(group.name, n->group, sizeof(group.name));
	*traits_by_name(s, &group) |= traits;
	*traits_by_name(s, &as) |= traits;
	s->any |= traits;
	if (traits & INTERNAL)
		s->internal |= traits & ~EXTERNAL_TRAITS;
	if (traits & EXTERNAL_TRAITS)
		s->external |= traits & ~INTERNAL;
	if (n->remote_as == 0)
		s->any_as |= traits;
}

static bool
is_mode(const struct action *a, enum nexthop_mode mode)
{
	return a->kind == ACTION_NEXTHOP_MODE && a->number == mode;
}

static bool
names_well_known(const struct action *a, uint32_t community)
{
	const struct community_pattern *p = &a->community;

	return p->kind == COMMUNITY_BASIC && p->source[0] == FROM_VALUE &&
	    p->source[1] == FROM_VALUE && p->value[0] == community >> 16 &&
	    p->value[1] == (community & 0xffff);
}

static void
summarize_action(struct summary *s, const struct action *a,
    enum direction direction)
{
	if (direction == INBOUND)
		s->adds_non_transitive |= action_adds_non_transitive(a);
	else if (a->kind == ACTION_COMMUNITY_ADD)
		s->adds_well_known |= names_well_known(a, NO_EXPORT) ||
		    names_well_known(a, NO_ADVERTISE) ||
		    names_well_known(a, NO_EXPORT_SUBCONFED);
}

static void
summarize_rule(struct summary *s, const struct rule *rule)
{
	SLICE_FOREACH(a, &s->ps->config->actions, rule->actions) {
		summarize_action(s, a, rule->direction);
		if (rule->direction == OUTBOUND &&
		    is_mode(a, NEXTHOP_NO_MODIFY))
			s->last_no_modify = rule;
	}
}

static void
summarize_scope(struct summary *s, const struct scope *scope)
{
	VEC_FOREACH(a, &scope->actions.in_order)
		summarize_action(s, a, action_direction(a));
}

static uint32_t
traits_at_address(const struct config *c, const struct peer_selector *selector)
{
	struct neighbor_key key = { .prefix = selector->prefix };
	struct addr addr = prefix_addr(&selector->prefix);
	const struct neighbor_conf *n;

	strlcpy(key.interface, selector->name, sizeof(key.interface));
	n = key_is_template(&key) ?
	    config_neighbor(c, &key) :
	    config_neighbor_for(c, &addr, selector->name);
	return n != NULL ? traits_of(n) : 0;
}

/*
 * Returns the enum trait bits of the neighbors that a selector names. If the
 * file has no such neighbor, returns every bit that one could have.
 */
static uint32_t
traits_for(struct summary *s, const struct peer_selector *selector)
{
	uint32_t traits;

	switch (selector->kind) {
	case PEERS_EBGP:
		return s->external != 0 ? s->external : ALL_TRAITS & ~INTERNAL;
	case PEERS_IBGP:
		return s->internal != 0 ? s->internal :
					  ALL_TRAITS & ~EXTERNAL_TRAITS;
	case PEERS_AS:
		traits = *traits_by_name(s, selector) | s->any_as;
		break;
	case PEERS_GROUP:
		traits = *traits_by_name(s, selector);
		break;
	case PEERS_NEIGHBOR:
		traits = traits_at_address(s->ps->config, selector);
		break;
	default:
		traits = s->any;
	}
	return traits != 0 ? traits : ALL_TRAITS;
}

/*
 * Returns the families, such as the VPN ones, that prefix matches never match.
 */
static uint32_t
families_without_prefix(void)
{
	uint32_t bits = 0;

	FAMILY_FOREACH(f, ALL_FAMILIES)
		bits |= f->is_vpn ? FAMILY_BIT(f->id) : 0;
	return bits;
}

static uint32_t
families_keeping_nexthop(void)
{
	return families_without_prefix() | families_of_safi(SAFI_LABELED);
}

/* Returns the families in which the match can be true. */
static uint32_t
families_passing(const struct match *m)
{
	uint32_t with_prefix = ALL_FAMILIES & ~families_without_prefix();

	switch (m->kind) {
	case MATCH_PREFIX:
		return m->prefix.af == AF_UNSPEC ?
		    with_prefix :
		    with_prefix & families_of_af(m->prefix.af);
	case MATCH_PREFIX_SET:
	case MATCH_ORIGIN_SET:
		return with_prefix;
	case MATCH_OVS:
		return m->variant == OVS_NOT_FOUND ?
		    ALL_FAMILIES :
		    with_prefix & ~families_of_safi(SAFI_FLOW);
	case MATCH_AVS:
		return m->variant == AVS_UNKNOWN ?
		    ALL_FAMILIES :
		    families_of_safi(SAFI_UNICAST);
	case MATCH_NEXTHOP:
		return ALL_FAMILIES & ~families_of_safi(SAFI_FLOW);
	case MATCH_FAMILY:
		return families_of_safi(m->variant);
	default:
		return ALL_FAMILIES;
	}
}

/*
 * Returns the passing families that are carried, or all of them if none is.
 * Files often have rules for a family that no neighbor carries yet, and such a
 * rule is checked as if the neighbors did.
 */
static uint32_t
narrowed(uint32_t passing, uint32_t carried)
{
	return passing & carried ? passing & carried : passing;
}

static struct rule_reach
reach_of(struct summary *s, const struct rule *rule)
{
	struct rule_reach a = { s, rule, traits_for(s, &rule->selector),
		.named = ALL_FAMILIES, .passing = ALL_FAMILIES };

	SLICE_FOREACH(m, &s->ps->config->matches, rule->matches) {
		a.passing &= families_passing(m);
		if (m->kind == MATCH_FAMILY)
			a.named &= families_passing(m);
	}
	a.families = narrowed(a.passing, a.traits);
	return a;
}

/*
 * Can the community hold the `neighbor-as` or `local-as` that it names, for at
 * least one neighbor with these traits?
 */
static bool
community_fits(const struct community_pattern *p, uint32_t traits)
{
	struct community_mask mask;

	return community_resolve(p,
	    traits & TWO_OCTET_REMOTE_AS ? 1 : UINT32_MAX,
	    traits & TWO_OCTET_LOCAL_AS ? 1 : UINT32_MAX, &mask);
}

static const char sent[] = "routes that are sent";

static const char *
check_localpref(const struct rule_reach *reach, const struct action *a UNUSED)
{
	return reach->rule->direction == OUTBOUND &&
		!(reach->traits & INTERNAL) ?
	    "routes that are sent to external neighbors" :
	    NULL;
}

static const char *
check_weight(const struct rule_reach *reach, const struct action *a UNUSED)
{
	return reach->rule->direction == OUTBOUND ? sent : NULL;
}

static const char *
check_nexthop(const struct rule_reach *reach, const struct action *a)
{
	const struct rule *no_modify = reach->summary->last_no_modify;
	uint32_t taking = 0;

	if (!(reach->families & ~families_of_safi(SAFI_FLOW)))
		return "a flow";
	FAMILY_FOREACH(f, reach->passing & ~families_of_safi(SAFI_FLOW))
		if (family_takes_nexthop(f, a->addr.af, false))
			taking |= FAMILY_BIT(f->id);
	if (taking == 0)
		return "routes of the other address family";
	if (reach->rule->direction == INBOUND)
		return NULL;
	if (addr_is_link_local(&a->addr))
		return "routes that are sent, as the address is link-local";

	/* Setting an address undoes any earlier `nexthop no-modify`. */
	if (!(reach->traits & (INTERNAL | DIRECT)) &&
	    !(taking & reach->families & families_keeping_nexthop()) &&
	    (no_modify == NULL || no_modify < reach->rule))
		return "routes that are sent to multihop external neighbors, unless \"nexthop no-modify\" follows it";
	return NULL;
}

static const char *
check_nexthop_mode(const struct rule_reach *reach, const struct action *a)
{
	uint32_t routed = reach->families & ~families_of_safi(SAFI_FLOW);

	if (routed == 0)
		return "a flow";
	if (is_mode(a, NEXTHOP_SELF) && !(routed & ~families_keeping_nexthop()))
		return "labeled, VPN, VPLS or EVPN routes, which keep their next hop";
	if (reach->rule->direction == OUTBOUND &&
	    (is_mode(a, NEXTHOP_BLACKHOLE) || is_mode(a, NEXTHOP_REJECT)))
		return sent;
	return NULL;
}

static const char *
check_addition(const struct rule_reach *reach, const struct action *a)
{
	return community_fits(&a->community, reach->traits) ?
	    NULL :
	    ROUTES_AS_TOO_WIDE;
}

/*
 * Checks `community delete`. The communities of RFC 1997 withhold a route
 * before the outbound rules run, so deleting them there is too late.
 */
static const char *
check_deletion(const struct rule_reach *reach, const struct action *a)
{
	bool withheld = names_well_known(a, NO_ADVERTISE) ||
	    (!(reach->traits & INTERNAL) &&
		(names_well_known(a, NO_EXPORT) ||
		    names_well_known(a, NO_EXPORT_SUBCONFED)));

	if (withheld && reach->rule->direction == OUTBOUND &&
	    !(reach->traits & TRANSPARENT) && !reach->summary->adds_well_known)
		return "routes that are sent, as this community withholds a route before the outbound rules";
	return check_addition(reach, a);
}

static const char *
check_pftable(const struct rule_reach *reach, const struct action *a UNUSED)
{
	if (reach->rule->direction == OUTBOUND)
		return sent;
	return reach->families & families_of_safi(SAFI_UNICAST) ?
	    NULL :
	    "routes that are not unicast";
}

static const char *
check_rtlabel(const struct rule_reach *reach, const struct action *a)
{
	const struct config *c = reach->summary->ps->config;
	const char *unaffected = check_pftable(reach, a);

	if (unaffected != NULL)
		return unaffected;
	if (reach->rule->rib != 0 &&
	    c->ribs.items[reach->rule->rib - 1].rtable == 0)
		return "a RIB without an rtable";
	FAMILY_FOREACH(f, reach->families & families_of_safi(SAFI_UNICAST))
		if (os_label_supported_for(f->af))
			return NULL;
	return ROUTES_WITHOUT_RTLABEL;
}

/*
 * Returns a description of the routes on which the action has no effect, or
 * NULL if it has an effect.
 */
static const char *
check_action(const struct rule_reach *reach, const struct action *a)
{
	static const char *(*const checks[ACTION_KINDS])(
	    const struct rule_reach *, const struct action *) = {
		[ACTION_LOCALPREF] = check_localpref,
		[ACTION_WEIGHT] = check_weight,
		[ACTION_NEXTHOP] = check_nexthop,
		[ACTION_NEXTHOP_MODE] = check_nexthop_mode,
		[ACTION_COMMUNITY_DELETE] = check_deletion,
		[ACTION_COMMUNITY_ADD] = check_addition,
		[ACTION_PFTABLE] = check_pftable,
		[ACTION_RTLABEL] = check_rtlabel,
	};

	if (reach->rule->verdict == RULE_DENY && reach->rule->quick)
		return "routes that \"deny quick\" refuses";

	/*
	 * If the rule can match no family, one of its matches has already drawn
	 * a warning.
	 */
	if (reach->families == 0 || checks[a->kind] == NULL)
		return NULL;
	return checks[a->kind](reach, a);
}

/* Is every community that fits the pattern dropped before the inbound rules? */
static bool
is_dropped_on_import(const struct rule_reach *reach,
    const struct community_pattern *p)
{
	struct community_mask mask;

	if (reach->rule->direction == OUTBOUND || (reach->traits & INTERNAL) ||
	    !community_pattern_is_non_transitive(p) ||
	    reach->summary->adds_non_transitive)
		return false;
	return !(reach->traits & TRANSPARENT) ||
	    (community_resolve(p, 1, 1, &mask) && community_is_ovs(mask.value));
}

/*
 * Returns a description of the routes for which the match is never true, or
 * NULL if it can be true.
 */
static const char *
check_match(const struct rule_reach *reach, const struct match *m)
{
	const struct config *c = reach->summary->ps->config;
	uint32_t passing = families_passing(m);
	uint32_t sources = reach->rule->direction == INBOUND ?
	    reach->traits :
	    reach->summary->any;

	if (!(passing & reach->named))
		return "routes of the family that this rule names";
	if (m->kind != MATCH_FAMILY && !(passing & families_without_prefix()) &&
	    reach->named == ALL_FAMILIES &&
	    !(reach->traits & ALL_FAMILIES & ~families_without_prefix()))
		return "routes of the families that these neighbors carry";
	if (m->kind == MATCH_AVS && m->variant != AVS_UNKNOWN &&
	    !(sources & HAS_ROLE) && reach->summary->any != 0 &&
	    (c->global.aspa_set != 0 || c->caches.count > 0))
		return "routes from neighbors that have no role";
	if (m->kind != MATCH_COMMUNITY)
		return NULL;
	if (is_dropped_on_import(reach, &m->community))
		return "routes from external neighbors, which lose this community before the rules";
	return community_fits(&m->community, reach->traits) ?
	    NULL :
	    ROUTES_AS_TOO_WIDE;
}

/*
 * Warns of the rule's first match that is never true. Returns true if it did.
 */
static bool
warn_of_matches(const struct rule_reach *reach, struct src_pos at)
{
	struct parse_state *ps = reach->summary->ps;

	SLICE_FOREACH(m, &ps->config->matches, reach->rule->matches) {
		const char *routes = check_match(reach, m);

		if (routes != NULL) {
			report_warning(&ps->sources, at,
			    "\"%s\" never holds for %s", match_keyword(m),
			    routes);
			return true;
		}
	}
	return false;
}

/* Were the two rules expanded from one statement? */
static bool
same_statement(const struct parse_state *ps, size_t a, size_t b)
{
	const struct rule *rules = ps->config->rules.items;
	const struct src_pos *positions = ps->rule_positions.items;

	return positions[a].file == positions[b].file &&
	    positions[a].offset == positions[b].offset &&
	    rules[a].actions.first == rules[b].actions.first &&
	    rules[a].actions.count == rules[b].actions.count;
}

/*
 * Checks the rules that were expanded from one statement, and returns the index
 * of the next statement's first rule. An action draws a warning only if it has
 * no effect in any of those rules.
 */
static size_t
check_statement(struct summary *s, size_t first)
{
	struct parse_state *ps = s->ps;
	const struct config *c = ps->config;
	struct slice actions = c->rules.items[first].actions;
	struct src_pos at = ps->rule_positions.items[first];
	const char *unaffected[LIMIT_ACTIONS];
	bool warned = false;
	size_t n = first;

	do {
		struct rule_reach reach = reach_of(s, &c->rules.items[n]);

		warned = warned || warn_of_matches(&reach, at);
		for (size_t i = 0; i < actions.count; i++)
			if (n == first || unaffected[i] != NULL)
				unaffected[i] = check_action(&reach,
				    &c->actions.items[actions.first + i]);
	} while (++n < c->rules.count && same_statement(ps, first, n));

	for (size_t i = 0; i < actions.count; i++)
		action_warn_no_effect(ps, &c->actions.items[actions.first + i],
		    unaffected[i], at);
	return n;
}

/* Checks the actions of a block's `set` statements. */
static void
check_scope(struct summary *s, const struct scope *scope)
{
	VEC_FOREACH(a, &scope->actions.in_order) {
		struct rule rule = { .direction = action_direction(a),
			.selector = scope->selector };
		struct rule_reach reach = reach_of(s, &rule);

		action_warn_no_effect(s->ps, a, check_action(&reach, a),
		    scope->pos);
	}
}

void
lint_actions(struct parse_state *ps)
{
	const struct config *c = ps->config;
	struct summary s = { .ps = ps };

	VEC_FOREACH(n, &c->neighbors)
		summarize_neighbor(&s, n);
	VEC_FOREACH(rule, &c->rules)
		summarize_rule(&s, rule);
	summarize_scope(&s, &ps->top);
	VEC_FOREACH(group, &ps->groups)
		summarize_scope(&s, *group);
	VEC_FOREACH(neighbor, &ps->neighbors)
		summarize_scope(&s, *neighbor);

	check_scope(&s, &ps->top);
	VEC_FOREACH(group, &ps->groups)
		check_scope(&s, *group);
	VEC_FOREACH(neighbor, &ps->neighbors)
		check_scope(&s, *neighbor);
	for (size_t n = 0; n < c->rules.count;)
		n = check_statement(&s, n);
	dict_free(&s.by_name);
	buf_free(&s.name);
}
