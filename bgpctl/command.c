#include <strings.h>

#include "common/text.h"
#include "bgpctl/command.h"
#include "bgpctl/route_input.h"
#include "bgpctl/view/view.h"

/* The files in view/ define these views, and only this file names them. */
extern const struct view view_diagnostic, view_dry_run, view_explain, view_fib,
    view_interfaces, view_malformed, view_memory, view_metrics, view_monitor,
    view_mrt, view_mrt_detail, view_mrt_peers, view_neighbor,
    view_neighbor_terse, view_neighbor_timers, view_networks, view_nexthops,
    view_rib, view_rib_damped, view_rib_detail, view_rtr, view_sets,
    view_status, view_summary, view_summary_failed, view_summary_terse,
    view_tables, view_versions;

/* A row's command, and the view that shows the answer. */
#define SHOWS(number, how) .command = (number), .view = &(how)

/* A row's command, where the answer is only success or failure. */
#define DOES(number) SHOWS(number, view_no_records)

static const struct syntax_row family[] = {
	{ "inet", "only IPv4", .once = "family", .af = AF_INET },
	{ "inet6", "only IPv6", .once = "family", .af = AF_INET6 },
	{ "IPv4", "the same as inet", .once = "family", .af = AF_INET },
	{ "IPv6", "the same as inet6", .once = "family", .af = AF_INET6 },
	{ 0 },
};

static const struct syntax_row family_kinds[] = {
	{ "unicast", "only unicast routes", .once = "kind of family",
	    .safi = SAFI_UNICAST },
	{ "multicast", "only multicast routes", .once = "kind of family",
	    .min_abbrev = 2, .safi = SAFI_MULTICAST },
	{ "labeled", "only labeled unicast routes", .once = "kind of family",
	    .min_abbrev = 3, .safi = SAFI_LABELED },
	{ "vpn", "only VPN routes", .once = "kind of family",
	    .safi = SAFI_VPN },
	{ "VPNv4", "only IPv4 VPN routes", .once = "kind of family",
	    .af = AF_INET, .safi = SAFI_VPN },
	{ "VPNv6", "only IPv6 VPN routes", .once = "kind of family",
	    .af = AF_INET6, .safi = SAFI_VPN },
	{ "flowspec", "only flows", .once = "kind of family", .min_abbrev = 2,
	    .safi = SAFI_FLOW },
	{ "mvpn", "only multicast VPN routes", .once = "kind of family",
	    .min_abbrev = 2, .safi = SAFI_MVPN },
	{ "VPLS", "only VPLS routes", .once = "kind of family",
	    .safi = SAFI_VPLS },
	{ "EVPN", "only EVPN routes", .once = "kind of family",
	    .safi = SAFI_EVPN },
	{ 0 },
};

static const struct syntax_row route_filters[] = {
	{ "<address[/len]>", "the longest match, or just this prefix",
	    .once = "prefix" },
	{ "all", "the same as or-longer", .once = "range",
	    .match = LOOKUP_OR_LONGER },
	{ "or-longer", "also the prefixes within it", .once = "range",
	    .match = LOOKUP_OR_LONGER },
	{ "or-shorter", "also the prefixes that cover it", .once = "range",
	    .match = LOOKUP_OR_SHORTER },
	{ "as <as>", "the AS is anywhere in the path", .once = "AS filter",
	    .as_place = AS_ANYWHERE },
	{ "peer-as <as>", "the AS is first in the path", .once = "AS filter",
	    .as_place = AS_PEER },
	{ "source-as <as>", "the AS is last in the path", .once = "AS filter",
	    .as_place = AS_SOURCE },
	{ "transit-as <as>", "the AS is anywhere but last", .once = "AS filter",
	    .as_place = AS_TRANSIT },
	{ "empty-as", "the AS path is empty", .once = "AS filter",
	    .flags = SHOW_EMPTY_AS },
	{ "community <as:value>", "with this community", .once = "community" },
	{ "ext-community <subtype> <value>", "with this extended community",
	    .once = "community" },
	{ "large-community <as:value:value>", "with this large community",
	    .once = "community" },
	{ 0 },
};

static const struct syntax_row rib_options[] = {
	{ "neighbor <neighbor>", "from this neighbor; or to it, with out",
	    .once = "neighbor" },
	{ "group <group>", "the same as neighbor group", .once = "neighbor" },
	{ "path-id <path-id>", "with this ADD-PATH identifier",
	    .once = "path-id", .min_abbrev = 2 },
	{ "table <rib>", "of this RIB, not the Loc-RIB", .once = "table" },
	{ "rib <rib>", "the same as table", .once = "table" },
	{ "ovs valid", "a ROA allows the origin", .once = "ovs",
	    .flags = SHOW_OVS, .ovs = OVS_VALID },
	{ "ovs invalid", "ROAs forbid the origin", .once = "ovs",
	    .flags = SHOW_OVS, .ovs = OVS_INVALID },
	{ "ovs not-found", "no ROA covers the prefix", .once = "ovs",
	    .flags = SHOW_OVS },
	{ "avs valid", "ASPAs confirm the path", .once = "avs", .min_abbrev = 2,
	    .flags = SHOW_AVS, .avs = AVS_VALID },
	{ "avs invalid", "ASPAs contradict the path", .once = "avs",
	    .min_abbrev = 2, .flags = SHOW_AVS, .avs = AVS_INVALID },
	{ "avs unknown", "ASPAs do not cover the path", .once = "avs",
	    .min_abbrev = 2, .flags = SHOW_AVS },
	{ "in", "as received, before the filters", .once = "direction",
	    .flags = SHOW_IN },
	{ "out", "as sent", .once = "direction", .flags = SHOW_OUT },
	{ "best", "only best paths", .flags = SHOW_BEST },
	{ "selected", "the same as best", .flags = SHOW_BEST },
	{ "filtered", "denied by the filters", .flags = SHOW_FILTERED },
	{ "disqualified", "unusable, whatever the filters say", .min_abbrev = 2,
	    .flags = SHOW_DISQUALIFIED },
	{ "error", "refused for a faulty AS path", .min_abbrev = 2,
	    .flags = SHOW_ERROR },
	{ "leaked", "refused as a route leak", .min_abbrev = 2,
	    .flags = SHOW_LEAKED },
	{ "stale", "not yet sent again after a restart", .flags = SHOW_STALE },
	{ "detail", "with every attribute", .once = "view",
	    SHOWS(CMD_SHOW_RIB, view_rib_detail) },
	{ "ssv", "with detail, one line for each path", .min_abbrev = 2,
	    .one_line = true },
	{ "damped", "suppressed for flapping", .once = "view", .min_abbrev = 2,
	    .flags = SHOW_DAMPED, SHOWS(CMD_SHOW_RIB, view_rib_damped) },
	{ "summary", "the same as show summary", .once = "view",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_summary) },
	{ "memory", "count the records and their bytes", .once = "view",
	    SHOWS(CMD_SHOW_MEMORY, view_memory) },
	{ 0 },
};

static const struct syntax_row fib_filters[] = {
	{ "<address[/len]>", "the route to it", .once = "prefix" },
	{ "bgp", "our own routes", .flags = SHOW_BGP },
	{ "connected", "directly connected networks", .flags = SHOW_CONNECTED },
	{ "nexthop", "routes that reach a BGP next hop",
	    .flags = SHOW_NEXTHOP },
	{ "static", "static routes", .flags = SHOW_STATIC },
	{ "table <rtable>", "of this kernel table", .once = "table" },
	{ 0 },
};

static const struct syntax_row neighbor_views[] = {
	{ "messages", "with counters and history", .once = "view" },
	{ "terse", "one line of counters", .once = "view",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor_terse) },
	{ "timers", "with the timers", .once = "view",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor_timers) },
	{ 0 },
};

static const struct syntax_row reason[] = {
	{ "<reason>", "why, as one argument",
	    .once = "reason (quote it if it has spaces)" },
	{ 0 },
};

static const struct syntax_row attributes[] = {
	{ "community <as:value>", .help = "add a community" },
	{ "ext-community <subtype> <value>",
	    .help = "add an extended community" },
	{ "large-community <as:value:value>", .help = "add a large community" },
	{ "localpref <preference>", "set the local preference",
	    .once = "localpref" },
	{ "med <metric>", "set the MED", .once = "metric" },
	{ "metric <metric>", "the same as med", .once = "metric" },
	{ "nexthop <gateway>", "set the next hop", .once = "nexthop" },
	{ "nexthop self", "this router is the next hop", .once = "nexthop" },
	{ "origin igp", "the origin is IGP, as by default", .once = "origin" },
	{ "origin egp", "the origin is EGP", .once = "origin",
	    .origin = ORIGIN_EGP },
	{ "origin incomplete", "the origin is unknown", .once = "origin",
	    .origin = ORIGIN_INCOMPLETE },
	{ "prepend-self <count>", "put our AS in the path this often",
	    .once = "prepend-self" },
	{ "weight <weight>", "set the weight", .once = "weight" },
	{ 0 },
};

static const struct syntax_row bulk_actions[] = {
	{ "add", "announce them", .once = "action" },
	{ "delete", "stop announcing them", .once = "action",
	    DOES(CMD_NETWORK_DELETE) },
	{ 0 },
};

static const struct syntax_row mrt_options[] = {
	{ "file <file>", "read this, not standard input", .once = "file" },
	{ "neighbor <address>", "only from this neighbor", .once = "neighbor" },
	{ 0 },
};

static const struct syntax_row mrt_views[] = {
	{ "detail", "with every attribute", .once = "view",
	    SHOWS(CMD_SHOW_RIB, view_mrt_detail) },
	{ "ssv", "with detail, one line for each path", .min_abbrev = 2,
	    .one_line = true },
	{ "peers", "list the neighbors in the file", .once = "view",
	    SHOWS(CMD_SHOW_RIB, view_mrt_peers) },
	{ 0 },
};

static const struct syntax_row explain_options[] = {
	{ "to <neighbor>", "and what this neighbor is sent",
	    .once = "neighbor" },
	{ 0 },
};

static const struct syntax_row damping_filters[] = {
	{ "<address[/len]>", "only within this prefix", .once = "prefix" },
	{ "neighbor <neighbor>", "only of this neighbor", .once = "neighbor" },
	{ 0 },
};

const struct syntax_row commands[] = {
	{ "confirm", "keep the configuration on trial", DOES(CMD_CONFIRM) },
	{ "damping clear", "forget penalties for flapping", { damping_filters },
	    DOES(CMD_DAMPING_CLEAR) },
	{ "explain <address[/len]>", "tell why a prefix is routed as it is",
	    { explain_options }, SHOWS(CMD_EXPLAIN, view_explain) },
	{ "explain route <text>", "the same, for a route of another family",
	    { explain_options, family_kinds },
	    SHOWS(CMD_EXPLAIN, view_explain) },
	{ "fib couple", "put the best paths into the kernel",
	    DOES(CMD_FIB_COUPLE) },
	{ "fib decouple", "take our routes out of the kernel",
	    DOES(CMD_FIB_DECOUPLE) },
	{ "fib table <rtable> couple", "fill this kernel table",
	    DOES(CMD_FIB_COUPLE) },
	{ "fib table <rtable> decouple", "take our routes out of this table",
	    DOES(CMD_FIB_DECOUPLE) },
	{ "flowspec show", "list our own flows", { family }, .min_abbrev = 2,
	    .safi = SAFI_FLOW, SHOWS(CMD_NETWORK_SHOW, view_rib) },
	{ "help", "list what may come next; so does ?", .view = &view_help },
	{ "log brief", "stop logging debug messages", DOES(CMD_LOG_BRIEF) },
	{ "log verbose", "log debug messages too", DOES(CMD_LOG_VERBOSE) },
	{ "monitor", "follow messages and state changes",
	    SHOWS(CMD_MONITOR, view_monitor) },
	{ "monitor <neighbor>", "follow those of one neighbor",
	    SHOWS(CMD_MONITOR, view_monitor) },
	{ "neighbor <neighbor> clear", "end the session and start it again",
	    { reason }, DOES(CMD_NEIGHBOR_CLEAR) },
	{ "neighbor <neighbor> destroy", "forget one made from a template",
	    DOES(CMD_NEIGHBOR_DESTROY) },
	{ "neighbor <neighbor> down", "end the session and keep it down",
	    { reason }, DOES(CMD_NEIGHBOR_DOWN) },
	{ "neighbor <neighbor> refresh", "ask for its routes again",
	    DOES(CMD_NEIGHBOR_REFRESH) },
	{ "neighbor <neighbor> up", "start the session",
	    DOES(CMD_NEIGHBOR_UP) },
	{ "network add <prefix>", "announce a prefix", { attributes },
	    DOES(CMD_NETWORK_ADD), .route_input = route_input_one },
	{ "network bulk", "announce the prefixes on standard input",
	    { bulk_actions, attributes }, DOES(CMD_NETWORK_ADD),
	    .route_input = route_input_bulk },
	{ "network delete <prefix>", "stop announcing a prefix",
	    DOES(CMD_NETWORK_DELETE), .route_input = route_input_one },
	{ "network flush", "withdraw all that bgpctl has added",
	    DOES(CMD_NETWORK_FLUSH) },
	{ "network mrt", "announce the prefixes of an MRT dump",
	    { mrt_options, route_filters, family }, DOES(CMD_NETWORK_ADD),
	    .route_input = route_input_mrt },
	{ "network show", "list our own networks", { family },
	    SHOWS(CMD_NETWORK_SHOW, view_networks) },
	{ "reload", "read the configuration again", { reason },
	    DOES(CMD_RELOAD) },
	{ "reload confirm <seconds>", "reload, and go back unless confirmed",
	    { reason }, DOES(CMD_RELOAD) },
	{ "reload dry-run", "tell what a reload would do",
	    SHOWS(CMD_RELOAD_DRY_RUN, view_dry_run) },
	{ "show", "the same as show summary",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_summary) },
	{ "show diagnostic", "delays and checksum failures",
	    SHOWS(CMD_SHOW_DIAGNOSTIC, view_diagnostic) },
	{ "show diagnostic <neighbor>", "those of one neighbor",
	    SHOWS(CMD_SHOW_DIAGNOSTIC, view_diagnostic) },
	{ "show fib", "list the kernel's routes", { fib_filters, family },
	    SHOWS(CMD_SHOW_FIB, view_fib) },
	{ "show flowspec", "the same as flowspec show", { family },
	    .min_abbrev = 2, .safi = SAFI_FLOW,
	    SHOWS(CMD_NETWORK_SHOW, view_rib) },
	{ "show interfaces", "list the interfaces",
	    SHOWS(CMD_SHOW_INTERFACES, view_interfaces) },
	{ "show ip bgp", "the same as show rib",
	    { route_filters, rib_options, family, family_kinds },
	    SHOWS(CMD_SHOW_RIB, view_rib) },
	{ "show malformed", "each neighbor's last malformed UPDATE",
	    SHOWS(CMD_SHOW_MALFORMED, view_malformed) },
	{ "show malformed <neighbor>", "that of one neighbor",
	    SHOWS(CMD_SHOW_MALFORMED, view_malformed) },
	{ "show metrics", "figures for Prometheus",
	    SHOWS(CMD_SHOW_METRICS, view_metrics) },
	{ "show mrt", "list what an MRT file holds",
	    { mrt_options, mrt_views, route_filters, family },
	    SHOWS(CMD_SHOW_RIB, view_mrt) },
	{ "show neighbor", "every session in full", { neighbor_views },
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor) },
	{ "show neighbor <neighbor>", "one session in full", { neighbor_views },
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor) },
	{ "show network", "the same as network show", { family },
	    SHOWS(CMD_NETWORK_SHOW, view_networks) },
	{ "show nexthop", "list the BGP next hops",
	    SHOWS(CMD_SHOW_NEXTHOP, view_nexthops) },
	{ "show rib", "list paths",
	    { route_filters, rib_options, family, family_kinds },
	    SHOWS(CMD_SHOW_RIB, view_rib) },
	{ "show rtr", "the RPKI caches", .min_abbrev = 2,
	    SHOWS(CMD_SHOW_RTR, view_rtr) },
	{ "show sets", "list the sets and their sizes",
	    SHOWS(CMD_SHOW_SETS, view_sets) },
	{ "show status", "uptime, reloads, and anything that is waiting",
	    SHOWS(CMD_SHOW_STATUS, view_status) },
	{ "show summary", "list the neighbors",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_summary) },
	{ "show summary failed", "those that are down, and why",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_summary_failed) },
	{ "show summary terse", "only name, AS and state",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_summary_terse) },
	{ "show tables", "list the kernel tables that we fill",
	    SHOWS(CMD_SHOW_TABLES, view_tables) },
	{ "show versions", "the neighbors by software version",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_versions) },
	{ "stop graceful", "exit, and leave the routes in place",
	    .min_abbrev = 2, DOES(CMD_STOP_GRACEFULLY) },
	{ 0 },
};

void
command_apply(struct request *req, const struct syntax_row *row)
{
	if (row->view != NULL) {
		req->ctl.command = row->command;
		req->view = row->view;
	}
	if (row->route_input != NULL)
		req->route_input = row->route_input;
	if (row->match != LOOKUP_NONE)
		req->ctl.match = row->match;
	if (row->as_place != AS_ANYWHERE)
		req->ctl.as_place = row->as_place;
	if (row->af != AF_UNSPEC)
		req->ctl.af = row->af;
	if (row->safi != 0)
		req->ctl.families = families_of_safi(row->safi);
	if (row->ovs != OVS_NOT_FOUND)
		req->ctl.ovs = row->ovs;
	if (row->avs != AVS_UNKNOWN)
		req->ctl.avs = row->avs;
	if (row->origin != ORIGIN_IGP)
		req->attrs.origin = row->origin;
	req->ctl.flags |= row->flags;
	req->one_line |= row->one_line;
}

/*
 * Returns whether a reload's reason looks like a mistyped "dry-run". A slip
 * such as "d", "dyr-run" or "--dry-run" must not become a real reload.
 */
static bool
looks_like_dry_run(const char *reason_given)
{
	const char *word = reason_given + strspn(reason_given, "-");

	if (text_edit_distance(word, text_span("dry-run")) <=
	    text_edit_distance_max(word))
		return true;
	return word[0] != '\0' &&
	    strncasecmp(word, "dry", MIN(strlen(word), 3)) == 0;
}

const char *
command_check(const struct request *req)
{
	const struct ctl_request *r = &req->ctl;
	bool by_route = r->flags != 0 || r->match != LOOKUP_NONE ||
	    r->af != AF_UNSPEC || r->families != 0 || r->rib[0] != '\0';
	bool by_neighbor = r->neighbor.kind != SELECT_ALL;

	if (r->match != LOOKUP_NONE && r->prefix.af == AF_UNSPEC)
		return "all, or-longer and or-shorter need a prefix";
	if ((r->flags & SHOW_OUT) && (r->flags & SHOW_DAMPED))
		return "only routes that come in are damped";
	if ((r->flags & SHOW_PATH_ID) && !by_neighbor && !(r->flags & SHOW_OUT))
		return "path-id needs a neighbor";
	if (req->one_line && req->view != &view_rib_detail &&
	    req->view != &view_mrt_detail)
		return "ssv needs detail";
	if (r->command == CMD_SHOW_NEIGHBOR && by_route)
		return "summary takes no filter but a neighbor";
	if (r->command == CMD_SHOW_MEMORY && (by_route || by_neighbor))
		return "memory takes no filter";
	if (r->command == CMD_RELOAD && looks_like_dry_run(r->reason))
		return "for a dry run, write \"reload dry-run\" in full";
	return NULL;
}

void
request_free(struct request *req)
{
	for (int kind = 0; kind < COMMUNITY_KINDS; kind++)
		buf_free(&req->communities[kind]);
	VEC_FREE(&req->choices);
}
