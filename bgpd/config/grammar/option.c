#include "common/wire/family.h"
#include "common/wire/open.h"
#include "common/wire/rtr.h"
#include "bgpd/config/grammar/capability_syntax.h"
#include "bgpd/config/grammar/dump_syntax.h"
#include "bgpd/config/grammar/global_syntax.h"
#include "bgpd/config/grammar/key_syntax.h"
#include "bgpd/config/grammar/neighbor_syntax.h"
#include "bgpd/config/grammar/rib_syntax.h"

#define FIELD_SIZE(f) sizeof(((struct settings *)0)->f)
#define FIELD(f)      .offset = SETTING(f), .size = FIELD_SIZE(f)
#define GLOBAL(f)     FIELD(global.f)

/*
 * This fills in the row of a neighbor option. `what` is the enum option_effect
 * bits that say what a reload does when the option has changed.
 */
#define NEIGHBOR(f, what) FIELD(neighbor.f), .effects = (what)
#define FAMILIES                            \
	NEIGHBOR(families, RESETS_SESSION), \
	    .reset_name = "the set of address families"

#define NUMBER(low, high) &syntax_number, .min = (low), .max = (high)
#define CHOICE(...)	  &syntax_choice, WORDS(__VA_ARGS__)
#define WORDS(...)                     \
	.words = (const char *const[]) \
	{                              \
		__VA_ARGS__, NULL      \
	}
#define YES_NO	   &syntax_choice, .words = syntax_no_yes
#define CAPABILITY CHOICE("no", "yes", "enforce")

#define DEFAULT(value)	 .default_value = (value)
#define TOP		 .flags = OPTION_TOP
#define ALSO_RTR	 .flags = OPTION_ALSO_RTR
#define FAMILY(id)	 &syntax_other_family, FAMILIES, .family = (id)
#define FAMILY_ALIAS(id) FAMILY(id), .alias = true

/*
 * The options are printed in the order of this table. Where two rows have the
 * same name, the first parses both, and each prints its own value.
 */
/* clang-format off */
static const struct option_def options[] = {
	{ "AS",			&syntax_local_as, GLOBAL(as) },
	{ "router-id",		&syntax_router_id, GLOBAL(router_id) },
	{ "user",		&syntax_text, GLOBAL(user),
				.default_text = "_bgpd" },
	{ "software-version",	&syntax_version, GLOBAL(software_version),
				.default_text = "bgpd/" VERSION },
	{ "fib-update",		YES_NO, GLOBAL(fib_update), DEFAULT(true) },
	{ "fib-priority",	NUMBER(1, UINT8_MAX), GLOBAL(fib_priority),
				DEFAULT(DEFAULT_FIB_PRIORITY) },
	{ "fib-protocol",	NUMBER(FIB_PROTOCOL_MIN, UINT8_MAX),
				GLOBAL(fib_protocol),
				DEFAULT(DEFAULT_FIB_PROTOCOL) },
	{ "rtable",		NUMBER(0, UINT32_MAX), GLOBAL(rtable) },
	{ "nexthop qualify via bgp",
				&syntax_flag, GLOBAL(qualify_via_bgp) },
	{ "nexthop qualify via default",
				&syntax_flag, GLOBAL(qualify_via_default) },
	{ "rde decision-order",	CHOICE("standard", "openbgpd"),
				GLOBAL(decision_order) },
	{ "rde med compare",	CHOICE("strict", "always"),
				GLOBAL(med_always) },
	{ "rde route-age",	CHOICE("ignore", "evaluate"),
				GLOBAL(route_age) },
	{ "rde cost-community",	YES_NO, GLOBAL(cost_community) },
	{ "rde multipath",	NUMBER(1, MULTIPATH_MAX), GLOBAL(multipath),
				DEFAULT(1) },
	{ "graceful-restart",	CHOICE("planned", "always"),
				GLOBAL(graceful_restart_always) },
	{ "rde selection-deferral",
				NUMBER(1, UINT16_MAX),
				GLOBAL(selection_deferral), DEFAULT(120) },
	{ "diagnostic attribute-code",
				&syntax_attribute_code, GLOBAL(diagnostic_code),
				.min = 1, .max = UINT8_MAX, DEFAULT(255) },
	{ "metrics",		&syntax_metrics, GLOBAL(metrics) },
	{ "rde rib",		&syntax_rde_rib, GLOBAL(include_filtered) },

	/* The session */
	{ "descr",		&syntax_text,
				NEIGHBOR(descr, TAKES_EFFECT), ALSO_RTR },
	{ "remote-as",		&syntax_as, NEIGHBOR(remote_as, TAKES_EFFECT) },
	{ "local-as",		&syntax_local_as,
				NEIGHBOR(local_as,
				    RESETS_SESSION | CHANGES_ENCODING),
				.reset_name = "the local AS" },
	{ "local-address",	&syntax_local_address,
				NEIGHBOR(local_address, RESETS_SESSION),
				.resets_if = local_address_change_resets,
				.family = FAMILY_IPV4, ALSO_RTR },
	{ "local-address",	&syntax_local_address,
				NEIGHBOR(local_address, RESETS_SESSION),
				.resets_if = local_address_change_resets,
				.family = FAMILY_IPV6, ALSO_RTR },
	{ "no local-address",	&syntax_no_local_address,
				NEIGHBOR(local_address, RESETS_SESSION),
				.resets_if = local_address_change_resets },
	{ "port",		NUMBER(1, UINT16_MAX),
				NEIGHBOR(port, RESETS_SESSION),
				.resets_if = port_change_resets,
				DEFAULT(BGP_PORT), ALSO_RTR },
	{ "multihop",		NUMBER(1, UINT8_MAX),
				NEIGHBOR(multihop,
				    RESETS_SESSION | CHANGES_ENCODING) },
	{ "passive",		&syntax_flag, NEIGHBOR(passive, TAKES_EFFECT) },
	{ "down",		&syntax_down, NEIGHBOR(down, TAKES_EFFECT) },
	{ "depend on",		&syntax_text,
				NEIGHBOR(depend_on, TAKES_EFFECT) },
	{ "demote",		&syntax_text, NEIGHBOR(demote, TAKES_EFFECT),
				.flags = OPTION_NEEDS_CARP },
	{ "holdtime",		&syntax_holdtime, NEIGHBOR(holdtime, IN_OPEN),
				.min = 3, .max = UINT16_MAX, DEFAULT(90) },
	{ "holdtime min",	NUMBER(3, UINT16_MAX),
				NEIGHBOR(min_holdtime, TAKES_EFFECT),
				DEFAULT(3) },
	{ "connect-retry",	NUMBER(1, UINT16_MAX),
				NEIGHBOR(connect_retry, TAKES_EFFECT),
				DEFAULT(120) },
	{ "idle-hold",		NUMBER(1, UINT16_MAX),
				NEIGHBOR(idle_hold, TAKES_EFFECT),
				DEFAULT(30) },
	{ "delay-open",		NUMBER(0, UINT16_MAX),
				NEIGHBOR(delay_open, TAKES_EFFECT) },

	/* Authentication and GTSM */
	{ "tcp md5sig",		&syntax_md5sig, FIELD(keys), ALSO_RTR,
				.effects = RESETS_SESSION,
				.resets_if = md5_change_resets,
				.reset_name = "the TCP MD5 key" },
	{ "ipsec",		&syntax_ipsec, FIELD(keys),
				.direction = INBOUND, ALSO_RTR,
				.effects = RESETS_SESSION,
				.resets_if = ipsec_change_resets },
	{ "ipsec",		&syntax_ipsec, FIELD(keys),
				.direction = OUTBOUND, ALSO_RTR },
	{ "ttl-security",	YES_NO,
				NEIGHBOR(ttl_security, RESETS_SESSION) },

	/* Capabilities */
	{ "announce IPv4",	&syntax_family, FAMILIES,
				.family = FAMILY_IPV4 },
	{ "announce IPv6",	&syntax_family, FAMILIES,
				.family = FAMILY_IPV6 },
	{ "announce inet",	&syntax_family, FAMILIES,
				.family = FAMILY_IPV4, .alias = true },
	{ "announce inet6",	&syntax_family, FAMILIES,
				.family = FAMILY_IPV6, .alias = true },
	{ "announce IPv4 multicast",	FAMILY(FAMILY_IPV4_MULTICAST) },
	{ "announce IPv6 multicast",	FAMILY(FAMILY_IPV6_MULTICAST) },
	{ "announce IPv4 labeled",	FAMILY(FAMILY_IPV4_LABELED) },
	{ "announce IPv6 labeled",	FAMILY(FAMILY_IPV6_LABELED) },
	{ "announce IPv4 vpn",		FAMILY(FAMILY_IPV4_VPN) },
	{ "announce IPv6 vpn",		FAMILY(FAMILY_IPV6_VPN) },
	{ "announce IPv4 flowspec",	FAMILY(FAMILY_IPV4_FLOW) },
	{ "announce IPv6 flowspec",	FAMILY(FAMILY_IPV6_FLOW) },
	{ "announce IPv4 mvpn",		FAMILY(FAMILY_IPV4_MVPN) },
	{ "announce IPv6 mvpn",		FAMILY(FAMILY_IPV6_MVPN) },
	{ "announce VPLS",		FAMILY(FAMILY_VPLS) },
	{ "announce EVPN",		FAMILY(FAMILY_EVPN) },
	{ "announce inet multicast",	FAMILY_ALIAS(FAMILY_IPV4_MULTICAST) },
	{ "announce inet6 multicast",	FAMILY_ALIAS(FAMILY_IPV6_MULTICAST) },
	{ "announce inet labeled",	FAMILY_ALIAS(FAMILY_IPV4_LABELED) },
	{ "announce inet6 labeled",	FAMILY_ALIAS(FAMILY_IPV6_LABELED) },
	{ "announce inet vpn",		FAMILY_ALIAS(FAMILY_IPV4_VPN) },
	{ "announce inet6 vpn",		FAMILY_ALIAS(FAMILY_IPV6_VPN) },
	{ "announce inet flowspec",	FAMILY_ALIAS(FAMILY_IPV4_FLOW) },
	{ "announce inet6 flowspec",	FAMILY_ALIAS(FAMILY_IPV6_FLOW) },
	{ "announce inet mvpn",		FAMILY_ALIAS(FAMILY_IPV4_MVPN) },
	{ "announce inet6 mvpn",	FAMILY_ALIAS(FAMILY_IPV6_MVPN) },
	{ "announce capabilities",
				YES_NO, NEIGHBOR(capabilities, IN_OPEN),
				DEFAULT(true) },
	{ "announce as-4byte",	CAPABILITY, NEIGHBOR(as4, IN_OPEN),
				DEFAULT(ANNOUNCE_YES) },
	{ "announce refresh",	CAPABILITY, NEIGHBOR(refresh, IN_OPEN),
				DEFAULT(ANNOUNCE_YES) },
	{ "announce extended message",
				CAPABILITY,
				NEIGHBOR(extended_message, IN_OPEN) },
	{ "announce extended",	CAPABILITY, NEIGHBOR(extended_message, IN_OPEN),
				.alias = true },
	{ "announce extended nexthop",
				CAPABILITY,
				NEIGHBOR(extended_nexthop, IN_OPEN) },
	{ "announce enhanced refresh",
				CAPABILITY,
				NEIGHBOR(enhanced_refresh, IN_OPEN) },
	{ "announce add-path recv",
				CAPABILITY,
				NEIGHBOR(add_path_receive, IN_OPEN) },
	{ "announce add-path send",
				&syntax_add_path,
				NEIGHBOR(add_path_send, IN_OPEN | KEYS_GROUP),
				WORDS("no", "all", "best", "ecmp",
				    "as-wide-best") },
	{ "announce restart",	CAPABILITY, NEIGHBOR(restart, IN_OPEN),
				DEFAULT(ANNOUNCE_YES) },
	{ "announce graceful notification",
				YES_NO,
				NEIGHBOR(graceful_notification, IN_OPEN) },
	{ "restart-time",	NUMBER(1, RESTART_TIME_MAX),
				NEIGHBOR(restart_time, IN_OPEN), DEFAULT(120) },
	{ "staletime",		NUMBER(1, UINT16_MAX),
				NEIGHBOR(stale_time, TAKES_EFFECT),
				DEFAULT(180) },
	{ "role",		CHOICE(ROLE_NAMES),
				NEIGHBOR(role, IN_OPEN | KEYS_GROUP) },
	{ "announce policy",	&syntax_policy, NEIGHBOR(policy, IN_OPEN),
				WORDS("no", "yes", "enforce") },
	{ "announce software-version",
				CHOICE("no", "yes", "bare"),
				NEIGHBOR(software_version, IN_OPEN) },
	{ "extended-open",	YES_NO, NEIGHBOR(extended_open, IN_OPEN) },

	/* Routes */
	{ "max-prefix",		&syntax_max_prefix,
				NEIGHBOR(max_prefix, TAKES_EFFECT) },
	{ "max-prefix",		&syntax_max_prefix,
				NEIGHBOR(max_prefix_out, TAKES_EFFECT) },
	{ "enforce neighbor-as",
				YES_NO,
				NEIGHBOR(enforce_neighbor_as, TAKES_EFFECT),
				DEFAULT(true) },
	{ "enforce local-as",	YES_NO,
				NEIGHBOR(enforce_local_as, TAKES_EFFECT),
				DEFAULT(true) },
	{ "reject as-set",	YES_NO, NEIGHBOR(reject_as_set, TAKES_EFFECT),
				DEFAULT(true) },
	{ "validate flowspec",	YES_NO, NEIGHBOR(validate_flows, TAKES_EFFECT),
				DEFAULT(true) },
	{ "transparent-as",	YES_NO,
				NEIGHBOR(transparent_as, CHANGES_ENCODING) },
	{ "as-override",	CHOICE("no", "yes", "out"),
				NEIGHBOR(as_override, KEYS_GROUP) },
	{ "error-handling",	CHOICE("revised", "strict"),
				NEIGHBOR(strict_errors, TAKES_EFFECT) },
	{ "rde evaluate",	CHOICE("default", "all"),
				NEIGHBOR(evaluate_all, KEYS_GROUP) },
	{ "advertisement-interval",
				NUMBER(0, UINT16_MAX),
				NEIGHBOR(advertisement_interval, KEYS_GROUP) },
	{ "origination-interval",
				NUMBER(0, UINT16_MAX),
				NEIGHBOR(origination_interval, KEYS_GROUP) },
	{ "damping",		&syntax_damping,
				NEIGHBOR(damping, TAKES_EFFECT) },
	{ "graceful-shutdown",	&syntax_flag,
				NEIGHBOR(graceful_shutdown, KEYS_GROUP) },
	{ "honor graceful-shutdown",
				YES_NO,
				NEIGHBOR(honor_graceful_shutdown,
				    TAKES_EFFECT) },
	{ "route-reflector",	&syntax_reflector,
				NEIGHBOR(reflector_client, KEYS_GROUP) },
	{ "rib",		&syntax_rib, NEIGHBOR(rib, KEYS_GROUP) },
	{ "announce",		&syntax_announce,
				NEIGHBOR(export_mode, KEYS_GROUP),
				WORDS("all", "self", "default-route", "none") },
	{ "export",		&syntax_export,
				NEIGHBOR(export_mode, KEYS_GROUP),
				WORDS("", "", "default-route", "none") },

	/* Options of older OpenBGPD, which are never printed */
	{ "route-collector",	YES_NO, FIELD(route_collector), .alias = true,
				TOP },
	{ "transparent-nexthop",
				&syntax_flag, FIELD(transparent_nexthop),
				.alias = true },
	{ "softreconfig in",	.syntax = &syntax_softreconfig },
	{ "softreconfig out",	.syntax = &syntax_softreconfig },

	/* Diagnostics */
	{ "diagnostic send",	CHOICE("none", "timestamp", "checksum", "all"),
				NEIGHBOR(diagnostic_send, KEYS_GROUP) },
	{ "diagnostic propagate",
				YES_NO,
				NEIGHBOR(diagnostic_propagate, KEYS_GROUP) },
	{ "log",		CHOICE("no", "updates"),
				NEIGHBOR(log_updates, TAKES_EFFECT) },
	{ "log messages",	&syntax_flag,
				NEIGHBOR(log_messages, TAKES_EFFECT) },
	{ "dump",		&syntax_dump_table, TOP },
	{ "dump all",		.syntax = &syntax_dump_all },
	{ "dump updates",	.syntax = &syntax_dump_updates },
};
/* clang-format on */

static enum option_level
level_of(const struct option_def *o)
{
	if ((o->flags & OPTION_TOP) != 0)
		return OPTION_GLOBAL;
	return o->size > 0 && o->offset < offsetof(struct settings, neighbor) ?
	    OPTION_GLOBAL :
	    OPTION_NEIGHBOR;
}

uint32_t
option_value(const struct option_def *o, const struct settings *s)
{
	uint32_t value;

	if (o->offset == SETTING(neighbor.families))
		return s->neighbor.families & FAMILY_BIT(o->family);
	if (o->offset == SETTING(neighbor.local_address))
		return s->neighbor.local_address[o->family].af;
	memcpy(&value, option_field(o, s), sizeof(value));
	return value;
}

/* Records where a block sets an option, for the warnings of lint_options.c. */
static void
note_use(struct scope *scope, const struct option_def *o, struct src_pos at)
{
	struct option_use use = { o, at,
		.value = option_value(o, &scope->layer.value) };

	if (o->size == 0 || option_value(o, &scope->layer.given) == 0)
		return;
	VEC_FOREACH(earlier, &scope->options) {
		if (earlier->option->offset != o->offset ||
		    earlier->option->family != o->family)
			continue;
		/*
		 * An unchanged value keeps its earlier position, since this
		 * statement may have set only another row with the same name.
		 */
		if (earlier->value != use.value)
			*earlier = use;
		return;
	}
	VEC_PUSH(&scope->options, use);
}

/*
 * Records where the block sets the option `first`, and the options in the
 * following rows with the same name, since the first row's parser may have set
 * any of their fields.
 */
static void
note_rows(struct scope *scope, const struct option_def *first,
    struct src_pos at)
{
	for (const struct option_def *o = first;
	     o < options + nitems(options) && strcmp(o->name, first->name) == 0;
	     o++)
		note_use(scope, o, at);
}

bool
option_read(struct parse_state *ps, struct scope *scope,
    enum option_level block, struct src_pos at)
{
	struct parser *parser = &ps->parser;
	const struct option_def *o = ACCEPT_ROW(parser, options);
	bool ok;

	if (o == NULL)
		return parser_expected(parser, "a statement");
	if (block == OPTION_RTR && !(o->flags & OPTION_ALSO_RTR))
		return parser_error(parser,
		    "\"%s\" cannot be inside an rtr block", o->name);
	if (block != OPTION_GLOBAL && level_of(o) == OPTION_GLOBAL)
		return parser_error(parser, "\"%s\" belongs at the top level",
		    o->name);
	if (o->flags & OPTION_NEEDS_CARP)
		parse_state_cannot_run(ps, at,
		    "\"demote\" needs CARP, and belongs to OpenBSD's own bgpd");
	if (o->syntax->read_in != NULL)
		ok = o->syntax->read_in(ps, o, scope, at);
	else
		ok = o->syntax->read(parser, o, &scope->layer);
	if (ok && block != OPTION_RTR)
		note_rows(scope, o, at);
	return ok;
}

const struct option_def *
option_next(const struct option_def *o)
{
	o = o == NULL ? options : o + 1;
	return o < options + nitems(options) ? o : NULL;
}

bool
option_exists(const char *name)
{
	for (size_t i = 0; i < nitems(options); i++)
		if (strcmp(options[i].name, name) == 0)
			return true;
	return false;
}

void
option_defaults(struct settings *s, const struct global_conf *chosen,
    const struct neighbor_key *key)
{
	const struct family *own = family_unicast(key->prefix.af);

	memset(s, 0, sizeof(*s));
	for (size_t i = 0; i < nitems(options); i++) {
		const struct option_def *o = &options[i];
		char *field = (char *)s + o->offset;

		if (o->default_value != 0)
			memcpy(field, &o->default_value,
			    sizeof(o->default_value));
		else if (o->default_text != NULL)
			strlcpy(field, o->default_text, o->size);
	}
	s->global.route_age = chosen->decision_order == ORDER_STANDARD;
	s->neighbor.key = *key;
	s->neighbor.local_as = chosen->as;
	s->neighbor.local_short_as = chosen->short_as;
	s->neighbor.families = own != NULL ? FAMILY_BIT(own->id) : 0;
}

void
option_overlay(struct settings *s, const struct layer *l)
{
	const uint8_t *value = (const uint8_t *)&l->value;
	const uint8_t *given = (const uint8_t *)&l->given;
	uint8_t *to = (uint8_t *)s;

	for (size_t i = 0; i < sizeof(*s); i++)
		to[i] = (to[i] & ~given[i]) | (value[i] & given[i]);
}

void
option_each(const struct settings *s, enum option_level level,
    void (*visit)(void *, const char *, const char *), void *arg)
{
	struct buf value = { 0 }, usual = { 0 };
	struct settings defaults;

	option_defaults(&defaults, &s->global, &s->neighbor.key);
	if (level == OPTION_RTR) {
		defaults.neighbor.port = RTR_PORT;
		level = OPTION_NEIGHBOR;
	}
	for (size_t i = 0; i < nitems(options); i++) {
		const struct option_def *o = &options[i];

		value.len = usual.len = 0;
		if (level_of(o) != level || o->alias ||
		    o->syntax->format == NULL ||
		    !o->syntax->format(&value, o, s))
			continue;
		if (!o->syntax->format(&usual, o, &defaults) ||
		    !span_equal(buf_span(&value), buf_span(&usual)))
			visit(arg, o->name, buf_string(&value));
	}
	buf_free(&value);
	buf_free(&usual);
}
