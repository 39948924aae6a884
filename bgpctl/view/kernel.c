/*
 * `show fib`, `show tables`, `show nexthop` and `show interfaces`, which the
 * parent answers from what it knows of the kernel.
 */
#include "common/control/kernel.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

static bool
describe_route(struct view_state *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_fib f;

	if (!get_bytes(body, &f, sizeof(f)) || !cursor_done(body) ||
	    !prefix_valid(&f.prefix) || !TEXT_TERMINATED(f.interface))
		return false;
	record_begin(r, NULL);
	record_string(r, "prefix", PREFIX_TEXT(&f.prefix));
	record_number(r, "priority", f.priority);
	if (f.flags & FIB_BGP)
		record_string(r, "origin", "bgp");
	else if (f.flags & FIB_CONNECTED)
		record_string(r, "origin", "connected");
	else
		record_string(r, "origin",
		    f.flags & FIB_STATIC ? "static" : "unknown");
	record_bool(r, "valid", !(f.flags & FIB_DOWN));
	record_bool(r, "used_by_nexthop", f.flags & FIB_NEXTHOP);
	record_bool(r, "blackhole", f.flags & FIB_BLACKHOLE);
	record_bool(r, "reject", f.flags & FIB_REJECT);
	if (f.gateway.af == AF_UNSPEC && f.interface[0] != '\0')
		buf_printf(record_text(r, "nexthop"), "link#%s", f.interface);
	else
		view_address(r, "nexthop", &f.gateway, f.prefix.af);
	record_nonempty(r, "interface", f.interface);
	if (f.flags & FIB_EXCLUDED)
		record_string(r, "reason",
		    "multicast, loopback and link-local space is never installed");
	record_close(r);
	return true;
}

static void
add_interface(struct record *r, const struct ctl_interface *i)
{
	record_string(r, "name", i->name);
	record_number(r, "index", i->index);
	record_number(r, "rdomain", 0); /* bgpd runs in no other rdomain */
	record_bool(r, "is_up", i->is_up);
	record_bool(r, "nh_reachable", i->nexthop_ok);
	record_string(r, "linkstate", i->has_link ? "active" : "no carrier");
}

static bool
describe_interface(struct view_state *v, struct cursor *body)
{
	struct ctl_interface i;

	if (!get_bytes(body, &i, sizeof(i)) || !cursor_done(body) ||
	    !TEXT_TERMINATED(i.name))
		return false;
	record_begin(&v->record, NULL);
	add_interface(&v->record, &i);
	record_close(&v->record);
	return true;
}

static bool
describe_nexthop(struct view_state *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_nexthop n;

	if (!get_bytes(body, &n, sizeof(n)) || !cursor_done(body) ||
	    !TEXT_TERMINATED(n.interface.name))
		return false;
	record_begin(r, NULL);
	record_string(r, "address", ADDR_TEXT(&n.address));
	record_bool(r, "valid", n.valid);
	if (n.route.prefix.af != AF_UNSPEC) {
		record_string(r, "prefix", PREFIX_TEXT(&n.route.prefix));
		record_number(r, "priority", n.route.priority);
		record_bool(r, "connected", n.route.flags & FIB_CONNECTED);
		view_address(r, "nexthop", &n.route.gateway, n.address.af);
	}
	if (n.interface.name[0] != '\0') {
		record_object(r, "interface");
		add_interface(r, &n.interface);
		record_close(r);
	}
	record_close(r);
	return true;
}

static bool
describe_table(struct view_state *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_table t;

	if (!get_bytes(body, &t, sizeof(t)) || !cursor_done(body) ||
	    !TEXT_TERMINATED(t.rib))
		return false;
	record_begin(r, NULL);
	record_number(r, "rtableid", t.rtable);
	record_string(r, "description", t.rib);
	record_bool(r, "coupled", t.coupled);
	record_bool(r, "admin_change", t.overridden);
	record_close(r);
	return true;
}

static const char route_legend[] =
    "flags: * = valid, B = BGP, C = Connected, S = Static\n"
    "       N = BGP Nexthop reachable via this route\n"
    "       r = reject route, b = blackhole route\n";

static const struct column route_columns[] = {
	{ "flags", -5,
	    "[{valid?}*| ][{origin=bgp}B|{origin=connected}C|{origin=static}S]"
	    "[{used_by_nexthop?}N][{reject?}r][{blackhole?}b]" },
	{ "prio", 4, "{priority}" },
	{ "destination", -32, "{prefix}" },
	{ "gateway", -1, "[{nexthop}][ ({reason})]" },
	{ 0 },
};

static const struct column nexthop_columns[] = {
	{ "", -1, "{valid?}*" },
	{ "Nexthop", -15, "{address}" },
	{ "Route", -18, "{prefix}" },
	{ "Prio", 4, "{priority}" },
	{ "Gateway", -15, "[{connected?}connected|{nexthop}]" },
	{ "Iface", -1,
	    "{interface.name} ([{interface.is_up?}UP|{#bad}DOWN{#}], "
	    "{interface.linkstate})" },
	{ 0 },
};

static const struct column interface_columns[] = {
	{ "Interface", -14, "{name}" },
	{ "rdomain", -8, "{rdomain}" },
	{ "Nexthop", -8, "[{nh_reachable?}ok|{#bad}invalid{#}]" },
	{ "Flags", -6, "{is_up?}UP" },
	{ "Link state", -1, "{linkstate}" },
	{ 0 },
};

static const struct column table_columns[] = {
	{ "Table", 5, "{rtableid}" },
	{ "Description", -20, "{description}" },
	{ "State", -1, "[{coupled?}coupled|decoupled]" },
	{ 0 },
};

const struct view view_tables = {
	{ "fibtables", FIELD_LIST, { .columns = table_columns } },
	CTL_TABLE,
	.describe = describe_table,
};

const struct view view_fib = {
	{ "fib", FIELD_LIST, { route_legend, .columns = route_columns } },
	CTL_FIB,
	.describe = describe_route,
};

const struct view view_nexthops = {
	{ "nexthops", FIELD_LIST,
	    { "Flags: * = nexthop valid\n", .columns = nexthop_columns } },
	CTL_NEXTHOP,
	.describe = describe_nexthop,
};

const struct view view_interfaces = {
	{ "interfaces", FIELD_LIST, { .columns = interface_columns } },
	CTL_INTERFACE,
	.describe = describe_interface,
};
