#include <strings.h>

#include "bgpctl/command.h"
#include "bgpctl/feed.h"
#include "bgpctl/view/view.h"

#define SHOWS(command, how) .request = (command), .view = &(how)
#define DOES(command)	    SHOWS(command, view_outcome)

static const struct phrase family[] = {
	{ "inet", .once = "family", .af = AF_INET },
	{ "inet6", .once = "family", .af = AF_INET6 },
	{ "IPv4", .once = "family", .af = AF_INET },
	{ "IPv6", .once = "family", .af = AF_INET6 },
	{ 0 },
};

static const struct phrase family_kinds[] = {
	{ "unicast", .once = "kind of family", .safi = SAFI_UNICAST },
	{ "multicast", .once = "kind of family", .shortest = 2,
	    .safi = SAFI_MULTICAST },
	{ "labeled", .once = "kind of family", .shortest = 3,
	    .safi = SAFI_LABELED },
	{ "vpn", .once = "kind of family", .safi = SAFI_VPN },
	{ "VPNv4", .once = "kind of family", .af = AF_INET, .safi = SAFI_VPN },
	{ "VPNv6", .once = "kind of family", .af = AF_INET6, .safi = SAFI_VPN },
	{ "flowspec", .once = "kind of family", .shortest = 2,
	    .safi = SAFI_FLOW },
	{ "mvpn", .once = "kind of family", .shortest = 2, .safi = SAFI_MVPN },
	{ "VPLS", .once = "kind of family", .safi = SAFI_VPLS },
	{ "EVPN", .once = "kind of family", .safi = SAFI_EVPN },
	{ 0 },
};

static const struct phrase route_filters[] = {
	{ "<address[/len]>", .once = "prefix" },
	{ "all", .once = "range", .match = MATCH_OR_LONGER },
	{ "or-longer", .once = "range", .match = MATCH_OR_LONGER },
	{ "or-shorter", .once = "range", .match = MATCH_OR_SHORTER },
	{ "as <as>", .once = "AS filter", .as_place = AS_ANYWHERE },
	{ "peer-as <as>", .once = "AS filter", .as_place = AS_PEER },
	{ "source-as <as>", .once = "AS filter", .as_place = AS_SOURCE },
	{ "transit-as <as>", .once = "AS filter", .as_place = AS_TRANSIT },
	{ "empty-as", .once = "AS filter", .flags = SHOW_EMPTY_AS },
	{ "community <as:value>", .once = "community" },
	{ "ext-community <subtype> <value>", .once = "community" },
	{ "large-community <as:value:value>", .once = "community" },
	{ 0 },
};

static const struct phrase rib_options[] = {
	{ "neighbor <neighbor>", .once = "neighbor" },
	{ "table <rib>", .once = "table" },
	{ "ovs valid", .once = "ovs", .flags = SHOW_OVS, .ovs = OVS_VALID },
	{ "ovs invalid", .once = "ovs", .flags = SHOW_OVS, .ovs = OVS_INVALID },
	{ "ovs not-found", .once = "ovs", .flags = SHOW_OVS },
	{ "avs valid", .once = "avs", .shortest = 2, .flags = SHOW_AVS,
	    .avs = AVS_VALID },
	{ "avs invalid", .once = "avs", .shortest = 2, .flags = SHOW_AVS,
	    .avs = AVS_INVALID },
	{ "avs unknown", .once = "avs", .shortest = 2, .flags = SHOW_AVS },
	{ "in", .once = "direction", .flags = SHOW_IN },
	{ "out", .once = "direction", .flags = SHOW_OUT },
	{ "best", .flags = SHOW_BEST },
	{ "selected", .flags = SHOW_BEST },
	{ "filtered", .flags = SHOW_FILTERED },
	{ "stale", .flags = SHOW_STALE },
	{ "detail", .once = "view", SHOWS(CMD_SHOW_RIB, view_rib_detail) },
	{ "damped", .once = "view", .shortest = 2, .flags = SHOW_DAMPED,
	    SHOWS(CMD_SHOW_RIB, view_rib_damped) },
	{ "summary", .once = "view", SHOWS(CMD_SHOW_NEIGHBOR, view_summary) },
	{ "memory", .once = "view", SHOWS(CMD_SHOW_MEMORY, view_memory) },
	{ 0 },
};

static const struct phrase fib_filters[] = {
	{ "<address[/len]>", .once = "prefix" },
	{ "bgp", .flags = SHOW_BGP },
	{ "connected", .flags = SHOW_CONNECTED },
	{ "nexthop", .flags = SHOW_NEXTHOP },
	{ "static", .flags = SHOW_STATIC },
	{ "table <rtable>", .once = "table" },
	{ 0 },
};

static const struct phrase neighbor_views[] = {
	{ "messages", .once = "view" },
	{ "terse", .once = "view",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor_terse) },
	{ "timers", .once = "view",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor_timers) },
	{ 0 },
};

static const struct phrase reason[] = {
	{ "<reason>", .once = "reason (quote it if it has spaces)" },
	{ 0 },
};

static const struct phrase attributes[] = {
	{ .words = "community <as:value>" },
	{ .words = "ext-community <subtype> <value>" },
	{ .words = "large-community <as:value:value>" },
	{ "localpref <preference>", .once = "localpref" },
	{ "med <metric>", .once = "metric" },
	{ "metric <metric>", .once = "metric" },
	{ "nexthop <gateway>", .once = "nexthop" },
	{ "nexthop self", .once = "nexthop" },
	{ "origin <igp|egp|incomplete>", .once = "origin" },
	{ "prepend-self <count>", .once = "prepend-self" },
	{ "weight <weight>", .once = "weight" },
	{ 0 },
};

static const struct phrase bulk_actions[] = {
	{ "add", .once = "action" },
	{ "delete", .once = "action", DOES(CMD_NETWORK_DELETE) },
	{ 0 },
};

static const struct phrase mrt_options[] = {
	{ "file <file>", .once = "file" },
	{ "neighbor <address>", .once = "neighbor" },
	{ 0 },
};

static const struct phrase mrt_views[] = {
	{ "detail", .once = "view", SHOWS(CMD_SHOW_RIB, view_mrt_detail) },
	{ "peers", .once = "view", SHOWS(CMD_SHOW_RIB, view_mrt_peers) },
	{ 0 },
};

static const struct phrase explain_options[] = {
	{ "to <neighbor>", .once = "neighbor" },
	{ 0 },
};

static const struct phrase damping_filters[] = {
	{ "<address[/len]>", .once = "prefix" },
	{ "neighbor <neighbor>", .once = "neighbor" },
	{ 0 },
};

const struct phrase commands[] = {
	{ "confirm", DOES(CMD_CONFIRM) },
	{ "damping clear", { damping_filters }, DOES(CMD_DAMPING_CLEAR) },
	{ "explain <address[/len]>", { explain_options },
	    SHOWS(CMD_EXPLAIN, view_explain) },
	{ "explain route <text>", { explain_options, family_kinds },
	    SHOWS(CMD_EXPLAIN, view_explain) },
	{ "fib couple", DOES(CMD_FIB_COUPLE) },
	{ "fib decouple", DOES(CMD_FIB_DECOUPLE) },
	{ "fib table <rtable> couple", DOES(CMD_FIB_COUPLE) },
	{ "fib table <rtable> decouple", DOES(CMD_FIB_DECOUPLE) },
	{ "flowspec show", { family }, .shortest = 2, .safi = SAFI_FLOW,
	    SHOWS(CMD_NETWORK_SHOW, view_rib) },
	{ "log brief", DOES(CMD_LOG_BRIEF) },
	{ "log verbose", DOES(CMD_LOG_VERBOSE) },
	{ "monitor", SHOWS(CMD_MONITOR, view_monitor) },
	{ "monitor <neighbor>", SHOWS(CMD_MONITOR, view_monitor) },
	{ "neighbor <neighbor> clear", { reason }, DOES(CMD_NEIGHBOR_CLEAR) },
	{ "neighbor <neighbor> destroy", DOES(CMD_NEIGHBOR_DESTROY) },
	{ "neighbor <neighbor> down", { reason }, DOES(CMD_NEIGHBOR_DOWN) },
	{ "neighbor <neighbor> refresh", DOES(CMD_NEIGHBOR_REFRESH) },
	{ "neighbor <neighbor> up", DOES(CMD_NEIGHBOR_UP) },
	{ "network add <prefix>", { attributes }, DOES(CMD_NETWORK_ADD),
	    .feed = feed_one },
	{ "network bulk", { bulk_actions, attributes }, DOES(CMD_NETWORK_ADD),
	    .feed = feed_bulk },
	{ "network delete <prefix>", DOES(CMD_NETWORK_DELETE),
	    .feed = feed_one },
	{ "network flush", DOES(CMD_NETWORK_FLUSH) },
	{ "network mrt", { mrt_options, route_filters, family },
	    DOES(CMD_NETWORK_ADD), .feed = feed_mrt },
	{ "network show", { family }, SHOWS(CMD_NETWORK_SHOW, view_networks) },
	{ "reload", { reason }, DOES(CMD_RELOAD) },
	{ "reload confirm <seconds>", { reason }, DOES(CMD_RELOAD) },
	{ "reload dry-run", SHOWS(CMD_RELOAD_DRY_RUN, view_dry_run) },
	{ "show", SHOWS(CMD_SHOW_NEIGHBOR, view_summary) },
	{ "show diagnostic", SHOWS(CMD_SHOW_DIAGNOSTIC, view_diagnostic) },
	{ "show diagnostic <neighbor>",
	    SHOWS(CMD_SHOW_DIAGNOSTIC, view_diagnostic) },
	{ "show fib", { fib_filters, family }, SHOWS(CMD_SHOW_FIB, view_fib) },
	{ "show interfaces", SHOWS(CMD_SHOW_INTERFACES, view_interfaces) },
	{ "show ip bgp", { route_filters, rib_options, family, family_kinds },
	    SHOWS(CMD_SHOW_RIB, view_rib) },
	{ "show malformed", SHOWS(CMD_SHOW_MALFORMED, view_malformed) },
	{ "show malformed <neighbor>",
	    SHOWS(CMD_SHOW_MALFORMED, view_malformed) },
	{ "show metrics", SHOWS(CMD_SHOW_METRICS, view_metrics) },
	{ "show mrt", { mrt_options, mrt_views, route_filters, family },
	    SHOWS(CMD_SHOW_RIB, view_mrt) },
	{ "show neighbor", { neighbor_views },
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor) },
	{ "show neighbor <neighbor>", { neighbor_views },
	    SHOWS(CMD_SHOW_NEIGHBOR, view_neighbor) },
	{ "show nexthop", SHOWS(CMD_SHOW_NEXTHOP, view_nexthops) },
	{ "show rib", { route_filters, rib_options, family, family_kinds },
	    SHOWS(CMD_SHOW_RIB, view_rib) },
	{ "show rtr", .shortest = 2, SHOWS(CMD_SHOW_CACHES, view_caches) },
	{ "show sets", SHOWS(CMD_SHOW_SETS, view_sets) },
	{ "show summary", SHOWS(CMD_SHOW_NEIGHBOR, view_summary) },
	{ "show summary failed",
	    SHOWS(CMD_SHOW_NEIGHBOR, view_summary_failed) },
	{ "show summary terse", SHOWS(CMD_SHOW_NEIGHBOR, view_summary_terse) },
	{ "show tables", SHOWS(CMD_SHOW_TABLES, view_tables) },
	{ "show versions", SHOWS(CMD_SHOW_NEIGHBOR, view_versions) },
	{ "stop graceful", .shortest = 2, DOES(CMD_STOP_GRACEFULLY) },
	{ 0 },
};

void
command_apply(struct order *o, const struct phrase *p)
{
	if (p->view != NULL) {
		o->request.command = p->request;
		o->view = p->view;
	}
	if (p->feed != NULL)
		o->feed = p->feed;
	if (p->match != MATCH_NONE)
		o->request.match = p->match;
	if (p->as_place != AS_ANYWHERE)
		o->request.as_place = p->as_place;
	if (p->af != AF_UNSPEC)
		o->request.af = p->af;
	if (p->safi != 0)
		o->request.families = families_of_safi(p->safi);
	if (p->ovs != OVS_NOT_FOUND)
		o->request.ovs = p->ovs;
	if (p->avs != AVS_UNKNOWN)
		o->request.avs = p->avs;
	o->request.flags |= p->flags;
}

/* A slip such as "dry", "d" or "--dry-run" must not become a real reload. */
static bool
looks_like_dry_run(const char *reason_given)
{
	const char *word = reason_given + strspn(reason_given, "-");

	return word[0] != '\0' &&
	    strncasecmp(word, "dry", MIN(strlen(word), 3)) == 0;
}

const char *
command_check(const struct order *o)
{
	const struct ctl_request *r = &o->request;
	bool by_route = r->flags != 0 || r->match != MATCH_NONE ||
	    r->af != AF_UNSPEC || r->families != 0 || r->rib[0] != '\0';
	bool by_neighbor = r->neighbor.kind != SELECT_ALL;

	if (r->match != MATCH_NONE && r->prefix.af == AF_UNSPEC)
		return "all, or-longer and or-shorter need a prefix";
	if ((r->flags & SHOW_OUT) && !by_neighbor)
		return "out needs a neighbor";
	if ((r->flags & SHOW_OUT) && (r->flags & SHOW_DAMPED))
		return "only routes that come in are damped";
	if (r->command == CMD_SHOW_NEIGHBOR && by_route)
		return "summary takes no filter but a neighbor";
	if (r->command == CMD_SHOW_MEMORY && (by_route || by_neighbor))
		return "memory takes no filter";
	if (r->command == CMD_RELOAD && looks_like_dry_run(r->reason))
		return "for a dry run, write \"reload dry-run\" in full";
	return NULL;
}

void
order_free(struct order *o)
{
	for (int kind = 0; kind < COMMUNITY_KINDS; kind++)
		buf_free(&o->communities[kind]);
}
