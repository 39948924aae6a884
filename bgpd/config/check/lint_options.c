#include "bgpd/config/grammar/capability_option.h"
#include "bgpd/config/check/lint_options.h"
#include "bgpd/config/grammar/option_syntax.h"

/* This is the option that is being checked, and the neighbor that has it. */
struct option_ctx {
	const struct parse_state *ps;
	const struct neighbor_conf *neighbor;
	const struct option_def *option;
};

/*
 * Returns why the option has no effect on the neighbor, or NULL if it has an
 * effect. The text ends the warning.
 */
typedef const char *prerequisite_check(const struct option_ctx *);

static const char *
is_template(const struct option_ctx *s)
{
	return key_is_template(&s->neighbor->key) ?
	    "on a template, which never connects" :
	    NULL;
}

static const char *
never_connects(const struct option_ctx *s)
{
	return s->neighbor->passive ?
	    "on a passive neighbor, which never connects" :
	    is_template(s);
}

/* The IPsec flows use the port even if we never connect to it. */
static const char *
port_is_unused(const struct option_ctx *s)
{
	return s->neighbor->ipsec.protocol == IPSEC_NONE ? never_connects(s) :
							   NULL;
}

/*
 * A local address has uses besides connecting. It is part of a TCP MD5 or IPsec
 * key, and it is the next hop where the session has no global address of that
 * family.
 */
static const char *
local_address_is_unused(const struct option_ctx *s)
{
	const struct neighbor_conf *n = s->neighbor;
	const struct addr *local = &n->local_address[s->option->family];
	struct addr remote = prefix_addr(&n->key.prefix);

	if (local->af != remote.af)
		return addr_is_link_local(local) ?
		    "as the next hop of another family, since it is link-local" :
		    NULL;
	if (n->keys != 0 || n->ipsec.protocol != IPSEC_NONE ||
	    addr_is_link_local(&remote))
		return NULL;
	return never_connects(s);
}

static const char *
is_internal(const struct option_ctx *s)
{
	return s->neighbor->remote_as == s->neighbor->local_as ?
	    "on an internal neighbor" :
	    NULL;
}

static const char *
has_no_capabilities(const struct option_ctx *s)
{
	return s->neighbor->capabilities ? NULL :
					   "under \"announce capabilities no\"";
}

/* RFC 4760 section 8: IPv4 unicast alone needs no capability. */
static const char *
family_is_not_offered(const struct option_ctx *s)
{
	return s->option->family == FAMILY_IPV4 ? NULL : has_no_capabilities(s);
}

static const char *
has_no_restart(const struct option_ctx *s)
{
	return s->neighbor->restart == ANNOUNCE_NO ?
	    "under \"announce restart no\"" :
	    has_no_capabilities(s);
}

static const char *
has_no_stale_routes(const struct option_ctx *s)
{
	return s->neighbor->enhanced_refresh == ANNOUNCE_NO ?
	    has_no_restart(s) :
	    has_no_capabilities(s);
}

static const char *
has_no_role(const struct option_ctx *s)
{
	return s->neighbor->role == ROLE_NONE ? "without a role" : NULL;
}

static const char *
has_no_unicast(const struct option_ctx *s)
{
	return s->neighbor->families & families_of_safi(SAFI_UNICAST) ?
	    NULL :
	    "without a unicast family";
}

static const char *
has_no_flowspec(const struct option_ctx *s)
{
	return s->neighbor->families & families_of_safi(SAFI_FLOW) ?
	    NULL :
	    "without a flowspec family";
}

/* RFC 8950 section 3 allows IPv6 next hops only for some IPv4 families. */
static const char *
has_no_ipv4_nexthops(const struct option_ctx *s)
{
	uint32_t eligible = families_of_af(AF_INET) &
	    ~(families_of_safi(SAFI_FLOW) | families_of_safi(SAFI_MVPN));

	return s->neighbor->families & eligible ?
	    NULL :
	    "without an IPv4 family, such as \"announce IPv4 unicast\"";
}

static const char *
is_collector(const struct option_ctx *s)
{
	return s->ps->top.layer.value.route_collector ?
	    "on a route collector, which sends no routes" :
	    NULL;
}

static const char *
is_sent_nothing(const struct option_ctx *s)
{
	if (s->neighbor->export_mode != EXPORT_NONE)
		return NULL;
	return is_collector(s) != NULL ? is_collector(s) :
					 "on a neighbor that is sent no routes";
}

static const char *
is_sent_no_rib(const struct option_ctx *s)
{
	return s->neighbor->export_mode == EXPORT_DEFAULT_ROUTE ?
	    "on a neighbor that is sent only a default route" :
	    is_sent_nothing(s);
}

static const char *
has_no_default_route(const struct option_ctx *s)
{
	return s->neighbor->export_mode == EXPORT_DEFAULT_ROUTE ?
	    has_no_unicast(s) :
	    NULL;
}

static const char *
always_has_add_path(const struct option_ctx *s)
{
	return s->neighbor->add_path_send.enforce ?
	    "where \"announce add-path send\" is enforced" :
	    NULL;
}

/*
 * This says which values of an option are checked. The other values ask for
 * what happens anyway, so they draw no warning.
 */
enum checked_values { WHEN_ON, WHEN_OFF, WHEN_EXPORTING, ALWAYS };

/*
 * A prerequisite names an option by its offset in struct settings, and has the
 * one or two checks that the option must pass to have an effect.
 */
struct prerequisite {
	size_t offset;
	enum checked_values when;
	prerequisite_check *checks[2];
};

#define NEIGHBOR(field) SETTING(neighbor.field)

/* clang-format off */
static const struct prerequisite prerequisites[] = {
	{ NEIGHBOR(local_address),	WHEN_ON, { local_address_is_unused } },
	{ NEIGHBOR(port),		WHEN_ON, { port_is_unused } },
	{ NEIGHBOR(passive),		WHEN_OFF, { is_template } },
	{ NEIGHBOR(connect_retry),	WHEN_ON, { never_connects } },

	{ NEIGHBOR(families),		WHEN_ON, { family_is_not_offered } },
	{ NEIGHBOR(as4),		WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(refresh),		WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(extended_message),	WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(extended_nexthop),	WHEN_ON, { has_no_capabilities,
					has_no_ipv4_nexthops } },
	{ NEIGHBOR(enhanced_refresh),	WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(add_path_receive),	WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(add_path_send),	WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(restart),		WHEN_ON, { has_no_capabilities } },
	{ NEIGHBOR(graceful_notification),
					WHEN_ON, { has_no_restart } },
	{ NEIGHBOR(restart_time),	WHEN_ON, { has_no_restart } },
	{ NEIGHBOR(stale_time),		WHEN_ON, { has_no_stale_routes } },
	{ NEIGHBOR(role),		WHEN_ON, { is_internal } },
	{ NEIGHBOR(policy),		WHEN_ON, { has_no_capabilities,
					has_no_role } },
	{ NEIGHBOR(software_version),	WHEN_ON, { has_no_capabilities } },

	{ NEIGHBOR(max_prefix_out),	WHEN_ON, { is_sent_nothing } },
	{ NEIGHBOR(enforce_neighbor_as),
					WHEN_ON, { is_internal } },
	{ NEIGHBOR(validate_flows),	ALWAYS, { has_no_flowspec } },
	{ NEIGHBOR(transparent_as),	WHEN_ON, { is_sent_nothing } },
	{ NEIGHBOR(as_override),	WHEN_ON, { is_internal } },
	{ NEIGHBOR(evaluate_all),	WHEN_ON, { is_sent_no_rib,
					always_has_add_path } },
	{ NEIGHBOR(advertisement_interval),
					WHEN_ON, { is_sent_nothing } },
	{ NEIGHBOR(origination_interval),
					WHEN_ON, { is_sent_nothing } },
	{ NEIGHBOR(damping),		WHEN_ON, { is_internal,
					has_no_unicast } },
	{ NEIGHBOR(rib),		WHEN_ON, { is_sent_no_rib } },
	{ NEIGHBOR(export_mode),	WHEN_EXPORTING, { is_collector,
					has_no_default_route } },
	{ SETTING(transparent_nexthop),	WHEN_ON, { is_internal,
					is_sent_nothing } },

	{ NEIGHBOR(diagnostic_send),	WHEN_ON, { is_sent_nothing } },
	{ NEIGHBOR(diagnostic_propagate),
					WHEN_ON, { is_sent_nothing } },
};
/* clang-format on */

static bool
is_checked(const struct prerequisite *p, uint32_t value)
{
	switch (p->when) {
	case WHEN_ON:
		return value != 0;
	case WHEN_OFF:
		return value == 0;
	case WHEN_EXPORTING:
		return value != EXPORT_NONE;
	default:
		return true;
	}
}

static const struct prerequisite *
prerequisite_of(const struct option_def *o)
{
	static const struct prerequisite capability = { .when = WHEN_ON,
		.checks = { has_no_capabilities } };

	for (size_t i = 0; i < nitems(prerequisites); i++)
		if (prerequisites[i].offset == o->offset)
			return &prerequisites[i];
	return capability_option_is_level(o) ? &capability : NULL;
}

/* Returns the innermost scope that sets the option, going out from `scope`. */
static const struct scope *
source_of(const struct scope *scope, const struct option_def *o)
{
	while (scope != NULL && option_value(o, &scope->layer.given) == 0)
		scope = scope->parent;
	return scope;
}

static void
check_use(struct option_use *use, const struct prerequisite *p,
    const struct option_ctx *s)
{
	prerequisite_check *const *checks = p->checks;
	const char *why = checks[0](s);

	if (why == NULL && checks[1] != NULL)
		why = checks[1](s);
	if (why == NULL)
		use->has_effect = true;
	else if (use->no_effect_reason == NULL)
		use->no_effect_reason = why;
}

/*
 * Records, for each option that the neighbor sets or inherits, whether it has
 * an effect on the neighbor.
 */
static void
check_neighbor(struct parse_state *ps, struct scope *own,
    const struct neighbor_conf *n)
{
	for (struct scope *scope = own; scope != NULL; scope = scope->parent)
		VEC_FOREACH(use, &scope->options) {
			const struct option_def *o = use->option;
			const struct prerequisite *p = prerequisite_of(o);

			if (p != NULL && source_of(own, o) == scope &&
			    is_checked(p, option_value(o, &scope->layer.value)))
				check_use(use, p,
				    &(struct option_ctx){ ps, n, o });
		}
}

static const char *
name_suffix(const struct option_use *use)
{
	if (prerequisite_of(use->option)->when == WHEN_OFF)
		return " no";
	return use->option->offset == NEIGHBOR(max_prefix_out) ? " out" : "";
}

static void
warn_of_block(struct parse_state *ps, const struct scope *scope)
{
	VEC_FOREACH(use, &scope->options)
		if (use->no_effect_reason != NULL && !use->has_effect)
			report_warning(&ps->sources, use->pos,
			    "\"%s%s\" has no effect %s", use->option->name,
			    name_suffix(use), use->no_effect_reason);
}

/*
 * Warns of a neighbor that is left with no family. No statement names a default
 * family, so the check of the options cannot find this case.
 */
static void
warn_of_no_family(struct parse_state *ps, const struct scope *scope,
    const struct neighbor_conf *n)
{
	if (!n->capabilities && !(n->families & FAMILY_BIT(FAMILY_IPV4)))
		report_warning(&ps->sources, scope->pos,
		    "this neighbor exchanges no routes: \"announce capabilities no\" leaves only IPv4 unicast, which it lacks");
}

static void
warn_of_vpns(struct parse_state *ps)
{
	const struct config *c = ps->config;
	bool *has_network = xcalloc(1 + c->vpns.count, sizeof(bool));
	struct buf name = { 0 };

	VEC_FOREACH(n, &c->networks)
		has_network[n->vpn] = true;
	for (size_t i = 0; i < c->vpns.count; i++) {
		const struct dict_entry *e;

		if (c->vpns.items[i].exports.count == 0 || has_network[1 + i])
			continue;
		name.len = 0;
		buf_printf(&name, "a vpn on %s", c->vpns.items[i].interface);
		e = dict_find(&ps->declared, buf_string(&name));
		report_warning(&ps->sources, e != NULL ? e->pos : ps->top.pos,
		    "\"export-target\" has no effect in a vpn without a \"network\"");
	}
	buf_free(&name);
	free(has_network);
}

void
lint_options(struct parse_state *ps)
{
	const struct neighbor_conf *neighbors = ps->config->neighbors.items;

	for (size_t i = 0; i < ps->neighbors.count; i++)
		check_neighbor(ps, ps->neighbors.items[i], &neighbors[i]);
	warn_of_block(ps, &ps->top);
	VEC_FOREACH(group, &ps->groups)
		warn_of_block(ps, *group);
	for (size_t i = 0; i < ps->neighbors.count; i++) {
		warn_of_block(ps, ps->neighbors.items[i]);
		warn_of_no_family(ps, ps->neighbors.items[i], &neighbors[i]);
	}
	warn_of_vpns(ps);
}
