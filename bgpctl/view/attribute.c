#include "common/clock.h"
#include "common/wire/diagnostic.h"
#include "bgpctl/view/attribute.h"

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

/*
 * Begins a path attribute's object in the output record, which the caller ends
 * with record_close(). Returns a cursor on the attribute's value.
 */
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

/*
 * Adds the fields of a PMSI Tunnel attribute (RFC 6514 section 5). For ingress
 * replication, which is type 6, the tunnel identifier is an address.
 */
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

/* Adds an attribute's name and data, and its fields if they are known here. */
static void
add_attribute(struct record *r, const struct attribute *a)
{
	const char *name = a->type == ATTR_OTC ? "OTC" :
	    a->type == ATTR_PMSI_TUNNEL	       ? "PMSI Tunnel" :
						 attribute_name(a->type);
	struct cursor value = open_attribute(r,
	    name != NULL ? name : "Unknown Attribute", a->flags, a->value);

	if (a->type == ATTR_OTC)
		record_number(r, "AS", get32(&value));
	else if (a->type == ATTR_PMSI_TUNNEL)
		add_tunnel(r, value);
	record_number(r, "code", a->type);
	view_hex(r, "data", a->value);
	record_close(r);
}

static void
add_other_attributes(struct record *r, const struct attrs *attrs)
{
	struct cursor c = cursor_on(attrs->part[PART_OTHERS]);
	struct attribute a;

	for (int part = PART_OTHERS; part < PART_COUNT; part++)
		if (attrs_get_part(attrs, part, &a))
			add_attribute(r, &a);
	while (attribute_get(&c, &a))
		add_attribute(r, &a);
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
	add_other_attributes(r, a);
	record_close(r);
}

void
view_attributes(struct record *r, const struct attrs *a)
{
	add_communities(r, a);
	add_rare_attributes(r, a);
}

/*
 * Adds microseconds as an exact decimal number: of milliseconds if `places` is
 * 3, and of seconds if it is 6.
 */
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

/* A delay is negative if a hop's clock is behind that of the hop before. */
void
view_diag_attr(struct record *r, struct span diag_attr)
{
	struct diagnostic_element e;
	int64_t hop = 0, before = 0;
	bool timed = false;

	if (diag_attr.len == 0)
		return;
	record_list(r, "diagnostic");
	for (struct cursor c = cursor_on(diag_attr); diagnostic_get(&c, &e);) {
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
