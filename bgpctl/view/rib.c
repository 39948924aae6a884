/*
 * `show rib`, which lists paths as a table, in detail, or with their damping.
 */
#include "bgpctl/view/rib.h"

static bool
describe(struct view_state *v, struct cursor *body)
{
	struct ctl_path p;
	struct span diag_attr;

	if (!view_path_get(v, body, &p, &diag_attr))
		return false;
	view_path(v, &p, &v->update.attrs, diag_attr);
	return true;
}

const char path_legend[] =
    "flags: * = Valid, > = Selected, I = via IBGP, A = Announced,\n"
    "       F = Filtered, S = Stale, m = Multipath\n"
    "origin validation state: N = not-found, V = valid, ! = invalid\n"
    "origin: i = IGP, e = EGP, ? = Incomplete\n";

const struct column path_columns[] = {
	{ "flags", -5,
	    "[{filtered?}F][{announced?}A][{source=internal}I]"
	    "[{stale?}S][{valid?}*]"
	    "[{best?}{#good}>{#}|{ecmp?}{#good}m{#}]" },
	{ "ovs", 3, "[{ovs=not-found}N|{ovs=valid}{#good}V{#}|{#bad}!{#}]" },
	{ "destination", -20, "{prefix}" },
	{ "gateway", -16, "{exit_nexthop}" },
	{ "lpref", 5, "{localpref}" },
	{ "med", 5, "{metric}" },
	{ "aspath origin", -1, PATH_AND_ORIGIN "[ ({refused})]" },
	{ 0 },
};

const struct line path_lines[] = {
	{ .text = "\nBGP routing table entry for {#bold}{prefix}{#}"
		  "[ ({family})]"
		  "[{aspath=}|\n    {aspath}]" },
	{ .text = "    Nexthop {exit_nexthop} (via {true_nexthop}) "
		  "Neighbor {neighbor.name} ({neighbor.bgp_id})"
		  "[ Path-Id: {neighbor.path_id}]" },
	{ .text = "    Origin {origin}, metric {metric}, "
		  "localpref {localpref}, weight {weight}, ovs {ovs}, "
		  "[{avs=unknown}|avs {avs}, ]{source}"
		  "[{filtered?}, filtered][{valid?}, valid][{best?}, best]"
		  "[{ecmp?}, multipath][{stale?}, stale]"
		  "[{announced?}, announced][{aggregate?}, aggregate]" },
	{ .text = "    [{valid?}Lost at|Not valid]: {lost_at}" },
	{ .text = "    Last update: {last_update} ago" },
	DAMPING_LINE,
	ATTRIBUTE_LINES,
	{ 0 },
};

static const struct column damped_columns[] = {
	{ "destination", -20, "{prefix}" },
	{ "neighbor", -20, "{neighbor.name}" },
	{ "flaps", 5, "{damping.flaps}" },
	{ "penalty", 7, "{damping.penalty}" },
	{ "reuse in", -8, "{damping.reuse_in}" },
	{ "aspath", -1, "{aspath}" },
	{ 0 },
};

const struct view view_rib = {
	{ "rib", FIELD_LIST, { path_legend, .columns = path_columns } },
	CTL_PATH,
	.describe = describe,
};

const struct view view_rib_detail = {
	{ "rib", FIELD_LIST, { .lines = { path_lines } } },
	CTL_PATH,
	.describe = describe,
};

const struct view view_rib_damped = {
	{ "rib", FIELD_LIST, { .columns = damped_columns } },
	CTL_PATH,
	.describe = describe,
};
