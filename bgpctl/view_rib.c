/* Paths, our own networks, and the memory that holds them. */
#include "common/clock.h"
#include "common/text.h"
#include "common/wire/aspath.h"
#include "common/wire/diagnostic.h"
#include "bgpctl/view_rib.h"

static const char *const ovs_names[] = { "not-found", "valid", "invalid" };
static const char *const avs_names[] = { "unknown", "valid", "invalid" };

bool
view_path_get(struct viewer *v, struct cursor *body, struct ctl_path *p,
    struct span *trail)
{
	if (!get_bytes(body, p, sizeof(*p)))
		return false;
	*trail = get_span(body, p->diagnostic_len);
	if (p->family < UNICAST_FAMILIES ? !prefix_valid(&p->prefix) :
					   p->family >= FAMILY_COUNT ||
		    nlri_get(&families[p->family], body, v->key) != NLRI_READ)
		return false;
	return p->ovs < nitems(ovs_names) && p->avs < nitems(avs_names) &&
	    TEXT_TERMINATED(p->descr) && TEXT_TERMINATED(p->lost_at) &&
	    trail->len == p->diagnostic_len &&
	    update_decode_attrs(&v->update, cursor_rest(body), true) <
	    VERDICT_WITHDRAW;
}

void
view_destination(struct record *r, const struct ctl_path *p, const uint8_t *key)
{
	if (p->family < UNICAST_FAMILIES) {
		record_string(r, "prefix", PREFIX_TEXT(&p->prefix));
		return;
	}
	key_describe(record_text(r, "prefix"), &families[p->family], key);
	record_string(r, "family", families[p->family].name);
}

void
view_payload(struct record *r, const struct ctl_path *p, const uint8_t *key)
{
	struct buf text = { 0 };

	payload_describe(&text, &families[p->family], key);
	record_nonempty(r, "payload", buf_string(&text));
	buf_free(&text);
}

static void
add_communities(struct record *r, const struct attrs *a)
{
	static const char *const keys[COMMUNITY_KINDS] = { "communities",
		"extended_communities", "large_communities" };

	for (int kind = 0; kind < COMMUNITY_KINDS; kind++) {
		struct cursor c = cursor_on(a->part[PART_COMMUNITIES + kind]);
		size_t size = community_size(kind);

		if (c.left == 0)
			continue;
		record_list(r, keys[kind]);
		while (c.left >= size)
			community_format(record_text(r, NULL), kind,
			    get_span(&c, size).data);
		record_close(r);
	}
}

/* Opens the attribute's object, and returns a cursor on its value. */
static struct cursor
open_attribute(struct record *r, const char *type, uint8_t flags,
    struct span value)
{
	record_object(r, NULL);
	record_string(r, "type", type);
	record_number(r, "length", (int64_t)value.len);
	record_object(r, "flags");
	record_bool(r, "partial", flags & ATTR_PARTIAL);
	record_bool(r, "transitive", flags & ATTR_TRANSITIVE);
	record_bool(r, "optional", flags & ATTR_OPTIONAL);
	record_close(r);
	return cursor_on(value);
}

/* RFC 6514 section 5. Ingress replication has an address for a tunnel. */
static void
add_tunnel(struct record *r, struct cursor c)
{
	uint8_t type = get16(&c) & 0xff;
	uint32_t label = get16(&c);
	struct addr end;

	record_number(r, "tunnel_type", type);
	record_number(r, "label", label << 8 | get8(&c));
	if (type == 6 && (c.left == 4 || c.left == 16)) {
		end = addr_make(c.left == 4 ? AF_INET : AF_INET6, c.at);
		record_string(r, "tunnel", ADDR_TEXT(&end));
	} else if (c.left > 0) {
		view_hex(r, "tunnel", cursor_rest(&c));
	}
}

static void
add_other_attributes(struct record *r, struct span list)
{
	struct attribute a;

	for (struct cursor c = cursor_on(list); attribute_get(&c, &a);) {
		struct cursor value = open_attribute(r,
		    a.type == ATTR_OTC		   ? "OTC" :
			a.type == ATTR_PMSI_TUNNEL ? "PMSI Tunnel" :
						     "Unknown Attribute",
		    a.flags, a.value);

		if (a.type == ATTR_OTC)
			record_number(r, "AS", get32(&value));
		else if (a.type == ATTR_PMSI_TUNNEL)
			add_tunnel(r, value);
		record_number(r, "code", a.type);
		view_hex(r, "data", a.value);
		record_close(r);
	}
}

static void
add_rare_attributes(struct record *r, const struct attrs *a)
{
	const struct span *part = a->part;
	struct cursor c;

	record_list(r, "attributes");
	if (a->has & ATTRS_ATOMIC_AGGREGATE) {
		open_attribute(r, "Atomic Aggregate", WELL_KNOWN,
		    (struct span){ 0 });
		record_close(r);
	}
	if (part[PART_AGGREGATOR].len > 0) {
		c = open_attribute(r, "Aggregator",
		    OPTIONAL_TRANSITIVE |
			(a->partial & 1 << PART_AGGREGATOR ? ATTR_PARTIAL : 0),
		    part[PART_AGGREGATOR]);
		record_number(r, "AS", get32(&c));
		record_string(r, "router_id", BGPID_TEXT(get32(&c)));
		record_close(r);
	}
	if (part[PART_ORIGINATOR_ID].len > 0) {
		c = open_attribute(r, "Originator Id", ATTR_OPTIONAL,
		    part[PART_ORIGINATOR_ID]);
		record_string(r, "originator", BGPID_TEXT(get32(&c)));
		record_close(r);
	}
	if (part[PART_CLUSTER_LIST].len > 0) {
		c = open_attribute(r, "Cluster Id List", ATTR_OPTIONAL,
		    part[PART_CLUSTER_LIST]);
		for (record_list(r, "cluster_list"); c.left > 0;)
			record_string(r, NULL, BGPID_TEXT(get32(&c)));
		record_close(r);
		record_close(r);
	}
	add_other_attributes(r, part[PART_OTHERS]);
	record_close(r);
}

void
view_attributes(struct record *r, const struct attrs *a)
{
	add_communities(r, a);
	add_rare_attributes(r, a);
}

/* Adds microseconds as a number of larger units, exactly. */
static void
add_fraction(struct record *r, const char *key, int64_t us, int places)
{
	long long unit = places == 3 ? 1000 : 1000000;

	buf_printf(record_literal(r, key), "%s%lld.%0*lld", us < 0 ? "-" : "",
	    llabs(us) / unit, places, llabs(us) % unit);
}

static void
add_timestamp(struct record *r, int64_t unix_us)
{
	int64_t fraction = (unix_us % 1000000 + 1000000) % 1000000;
	time_t seconds = (unix_us - fraction) / 1000000;
	char text[32];
	struct tm tm;

	add_fraction(r, "timestamp", unix_us, 6);
	if (gmtime_r(&seconds, &tm) != NULL &&
	    strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S", &tm) > 0)
		buf_printf(record_text(r, "time"), "%s.%06dZ", text,
		    (int)fraction);
}

/* A delay is negative if a hop's clock is behind that of the one before. */
void
view_trail(struct record *r, struct span trail)
{
	struct diagnostic_element e;
	int64_t hop = 0, before = 0;
	bool timed = false;

	if (trail.len == 0)
		return;
	record_list(r, "diagnostic");
	for (struct cursor c = cursor_on(trail); diagnostic_get(&c, &e);) {
		record_object(r, NULL);
		record_number(r, "hop", ++hop);
		record_number(r, "as", e.as);
		record_string(r, "bgp_id", BGPID_TEXT(e.bgpid));
		if (e.timestamp != NULL) {
			int64_t left = diagnostic_load_time(e.timestamp,
			    clock_unix_us());

			add_timestamp(r, left);
			if (timed)
				add_fraction(r, "delay_ms", left - before, 3);
			before = left;
		}
		timed = e.timestamp != NULL;
		record_close(r);
	}
	record_close(r);
}

static void
add_neighbor(struct viewer *v, const struct ctl_path *p)
{
	struct record *r = &v->record;
	bool local = p->neighbor.af == AF_UNSPEC;
	const char *descr = local ? "LOCAL" : p->descr;

	record_object(r, "neighbor");
	VIEW_OUTSIDE(r, "description", descr, strlen(descr));
	view_address(r, "remote_addr", &p->neighbor, p->prefix.af);
	record_string(r, "bgp_id", BGPID_TEXT(p->bgpid));
	if (descr[0] == '\0' || (v->numeric && !local))
		record_string(r, "name", ADDR_TEXT(&p->neighbor));
	else
		record_string(r, "name", descr);
	if (p->flags & PATH_NUMBERED)
		record_number(r, "path_id", p->path_id);
	record_close(r);
}

void
view_damping(struct record *r, const struct ctl_damping *d)
{
	if (d->flaps == 0)
		return;
	record_object(r, "damping");
	record_number(r, "flaps", d->flaps);
	record_number(r, "penalty", d->penalty);
	record_bool(r, "suppressed", d->reuse_in > 0);
	if (d->reuse_in > 0)
		view_time(r, "reuse_in", "reuse_in_sec", d->reuse_in);
	record_close(r);
}

void
view_path(struct viewer *v, const struct ctl_path *p, const struct attrs *a,
    struct span trail)
{
	struct record *r = &v->record;

	record_begin(r, NULL);
	view_destination(r, p, v->key);
	view_payload(r, p, v->key);
	aspath_format(record_text(r, "aspath"), a->part[PART_AS_PATH]);
	view_address(r, "exit_nexthop", &p->nexthop, p->prefix.af);
	record_bool(r, "valid", p->flags & PATH_VALID);
	record_flag(r, "best", p->flags & PATH_BEST);
	record_flag(r, "ecmp", p->flags & PATH_MULTIPATH);
	record_flag(r, "stale", p->flags & PATH_STALE);
	record_flag(r, "filtered", p->flags & PATH_FILTERED);
	record_flag(r, "announced", p->flags & PATH_ANNOUNCED);
	record_flag(r, "aggregate", p->flags & PATH_AGGREGATE);
	record_string(r, "source",
	    p->flags & (PATH_INTERNAL | PATH_ANNOUNCED) ? "internal" :
							  "external");
	record_string(r, "ovs", ovs_names[p->ovs]);
	record_string(r, "avs", avs_names[p->avs]);
	record_string(r, "origin", origin_name(a->origin));
	record_number(r, "metric", a->med);
	record_number(r, "localpref", p->localpref);
	view_damping(r, &p->damping);
	if (!v->brief || p->damping.reuse_in > 0)
		add_neighbor(v, p);
	if (!v->brief) {
		record_number(r, "weight", p->weight);
		record_nonempty(r, "lost_at", p->lost_at);
		view_address(r, "true_nexthop", &p->true_nexthop, p->prefix.af);
		view_time(r, "last_update", "last_update_sec", p->age);
		view_attributes(r, a);
		view_trail(r, trail);
	}
	record_close(r);
}

static bool
describe_path(struct viewer *v, struct cursor *body)
{
	struct ctl_path p;
	struct span trail;

	if (!view_path_get(v, body, &p, &trail))
		return false;
	view_path(v, &p, &v->update.attrs, trail);
	return true;
}

/* OpenBGPD shows its networks in the shape of kernel routes. */
static bool
describe_network(struct viewer *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_path p;
	struct span trail;

	if (!view_path_get(v, body, &p, &trail))
		return false;
	record_begin(r, NULL);
	view_destination(r, &p, v->key);
	record_number(r, "priority", 0);
	if (p.flags & PATH_DYNAMIC)
		record_string(r, "origin", "dynamic");
	else if (p.flags & PATH_AGGREGATE)
		record_string(r, "origin", "aggregate");
	else
		record_string(r, "origin",
		    p.flags & PATH_KERNEL ? "kernel" : "static");
	record_bool(r, "valid", p.flags & PATH_VALID);
	record_bool(r, "used_by_nexthop", false);
	record_bool(r, "blackhole", false);
	record_bool(r, "reject", false);
	view_address(r, "nexthop", &p.nexthop, p.prefix.af);
	record_close(r);
	return true;
}

static bool
describe_memory(struct viewer *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_memory m;

	if (!get_bytes(body, &m, sizeof(m)) || !cursor_done(body) ||
	    !TEXT_TERMINATED(m.name))
		return false;
	v->total += m.bytes;
	record_begin(r, m.name);
	record_string(r, "name", m.name);
	record_number(r, "count", (int64_t)m.count);
	record_number(r, "size", (int64_t)m.bytes);
	record_close(r);
	return true;
}

static void
conclude_memory(struct viewer *v)
{
	record_begin(&v->record, "total");
	record_string(&v->record, "name", "total");
	record_number(&v->record, "size", (int64_t)v->total);
	record_close(&v->record);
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
	    "[{best?}>|{ecmp?}m]" },
	{ "ovs", 3, "[{ovs=not-found}N|{ovs=valid}V|!]" },
	{ "destination", -20, "{prefix}" },
	{ "gateway", -16, "{exit_nexthop}" },
	{ "lpref", 5, "{localpref}" },
	{ "med", 5, "{metric}" },
	{ "aspath origin", -1,
	    "[{aspath=}|{aspath} ][{origin=IGP}i|{origin=EGP}e|?]" },
	{ 0 },
};

const struct line path_lines[] = {
	{ .text = "\nBGP routing table entry for {prefix}[ ({family})]"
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

static const struct column network_columns[] = {
	{ "flags", -5,
	    "[{origin=static}S|{origin=kernel}K|{origin=aggregate}A|D]" },
	{ "prio", 4, "{priority}" },
	{ "destination", -32, "{prefix}" },
	{ "gateway", -1, "{nexthop}" },
	{ 0 },
};

static const struct column memory_columns[] = {
	{ "Records", -24, "{name}" },
	{ "Count", 10, "{count}" },
	{ "Bytes", 12, "{size}" },
	{ 0 },
};

const struct view view_rib = {
	{ "rib", FIELD_LIST, { path_legend, .columns = path_columns } },
	CTL_PATH,
	.describe = describe_path,
};

const struct view view_rib_detail = {
	{ "rib", FIELD_LIST, { .lines = { path_lines } } },
	CTL_PATH,
	.describe = describe_path,
};

const struct view view_rib_damped = {
	{ "rib", FIELD_LIST, { .columns = damped_columns } },
	CTL_PATH,
	.describe = describe_path,
};

const struct view view_networks = {
	{ "fib", FIELD_LIST,
	    { "flags: S = Static, K = from the Kernel, D = Dynamic, "
	      "A = Aggregate",
		.columns = network_columns } },
	CTL_PATH,
	.describe = describe_network,
};

const struct view view_memory = {
	{ "memory", FIELD_OBJECT,
	    { "RDE memory statistics", .columns = memory_columns } },
	CTL_MEMORY,
	.describe = describe_memory,
	.conclude = conclude_memory,
};
