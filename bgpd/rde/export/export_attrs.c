#include "common/wire/aspath.h"
#include "common/wire/diagnostic.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/export/export_attrs.h"
#include "bgpd/rde/import/reflect.h"
#include "bgpd/rde/policy/otc.h"

/* More than all the headers and fixed attributes of a message can come to. */
#define FIXED_OCTETS_MAX 256

/* That of the session, if the family can have it. */
static unsigned int
nexthop_af(const struct msg_session *s, const struct family *family)
{
	return family_takes_nexthop(family, s->remote.af,
		   s->ipv6_nexthops & FAMILY_BIT(family->id)) ?
	    s->remote.af :
	    family->af;
}

struct side
outbound_side(const struct peer *peer, const struct family *family)
{
	const struct msg_session *s = &peer->session;
	unsigned int af = nexthop_af(s, family);
	bool ipv6 = af == AF_INET6;
	struct side side = { .local = s->local[ipv6],
		.subnet = s->subnet[ipv6],
		.remote = s->remote,
		.af = af,
		.ifindex = s->ifindex };

	if (ipv6 && !family->keeps_nexthop_in_transit)
		side.link_local = s->link_local;
	return side;
}

const char *
outbound_objection(const struct profile *p, uint32_t route)
{
	const struct packed_route *head = route_at(route);
	struct span set;
	struct route r;

	if (!p->ebgp && (head->flags & ROUTE_INTERNAL) &&
	    !reflect_allows(p, route))
		return p->rib->setup->config->global.reflects ?
		    "neither it nor the route's source is a route-reflector client" :
		    "a route from one iBGP neighbor is not sent to another";
	if (p->export_mode == EXPORT_SELF && !peer_is_local(head->source))
		return "it is sent only our own networks (announce self)";
	if (p->role != ROLE_NONE && role_forbids_export(p->role, route))
		return "it is only for customers (RFC 9234)";
	if ((head->flags & ROUTE_PAYLOAD) &&
	    route_has_label_stack(route, p->table->family))
		return "it has a stack of labels, and the session carries only one (RFC 8277)";
	if (p->transparent || !(head->parts >> PART_COMMUNITIES & 1))
		return NULL;

	/* RFC 1997. The well-known communities sort last. */
	route_unpack(route, &r);
	for (set = r.attrs.part[PART_COMMUNITIES]; set.len > 0; set.len -= 4) {
		uint32_t community = load32(set.data + set.len - 4);

		if (community < NO_EXPORT)
			break;
		if (community == NO_ADVERTISE)
			return "it has the community NO_ADVERTISE";
		if (p->ebgp && community <= NO_EXPORT_SUBCONFED)
			return community == NO_EXPORT ?
			    "it has the community NO_EXPORT" :
			    "it has the community NO_EXPORT_SUBCONFED";
	}
	return NULL;
}

static uint32_t
override_as(const struct profile *p, uint32_t route)
{
	static struct buf path;
	struct route r;

	route_unpack(route, &r);
	if (!aspath_contains(r.attrs.part[PART_AS_PATH], p->overridden_as))
		return route;
	path.len = 0;
	aspath_replace(&path, r.attrs.part[PART_AS_PATH], p->overridden_as,
	    p->local_as);
	r.attrs.part[PART_AS_PATH] = buf_span(&path);
	return route_replace(route, &r);
}

/*
 * The route records the link, so that the Adj-RIB-Out shows what each neighbor
 * was sent, and a change of link is exported like any other change. A route
 * server forwards nothing, and a next hop that a rule asks for is left alone.
 */
static uint32_t
note_nexthop_link(const struct profile *p, uint32_t input, uint32_t route)
{
	const struct packed_route *head = route_at(route);
	struct route r;

	if (p->transparent || p->multihop ||
	    p->table->family->keeps_nexthop_in_transit ||
	    head->nexthop_mode == NEXTHOP_NO_MODIFY ||
	    head->nexthop != route_at(input)->nexthop)
		return route;
	route_unpack(route, &r);
	r.extras.nexthop_link = nexthop_at(r.nexthop)->other_link;
	return route_replace(route, &r);
}

uint32_t
outbound_finish_external(const struct profile *p, uint32_t input,
    uint32_t route)
{
	uint32_t nexthop = route_at(route)->nexthop;

	if (nexthop != 0 && nexthop_at(nexthop)->other_link != 0)
		route = note_nexthop_link(p, input, route);
	return p->overridden_as != 0 ? override_as(p, route) : route;
}

/* Is a third party's next hop on the link that we share with the neighbor? */
static bool
is_on_shared_link(const struct side *side, uint32_t route,
    const struct addr *nexthop)
{
	uint32_t link;

	if (!prefix_contains(&side->subnet, nexthop))
		return false;
	link = route_extras(route).nexthop_link;
	return link == 0 || link == side->ifindex;
}

/* Section 5.1.3: may the next hop that the route has be passed on? */
static bool
keeps_nexthop(const struct profile *p, const struct side *side, uint32_t route)
{
	const struct packed_route *r = route_at(route);
	const struct family *family = p->table->family;
	const struct addr *addr;

	if (r->nexthop == 0)
		return false;
	addr = &nexthop_at(r->nexthop)->addr;
	if (addr_is_link_local(addr) ||
	    !family_takes_nexthop(family, addr->af, p->ipv6_nexthops))
		return false;
	if (family->keeps_nexthop_in_transit || r->nexthop_mode == NEXTHOP_SELF)
		return family->keeps_nexthop_in_transit;
	if (!p->ebgp && (r->flags & ROUTE_INTERNAL))
		return true; /* RFC 4456 section 10 */
	if (addr_equal(addr, &side->remote))
		return false;
	if (!p->ebgp)
		return true;
	if (p->multihop || side->subnet.af == AF_UNSPEC ||
	    (!p->has_address && !p->has_link_local))
		return r->nexthop_mode == NEXTHOP_NO_MODIFY;
	return is_on_shared_link(side, route, addr);
}

/* RFC 8950 section 5: a reflector does not stand in for an IPv6 next hop. */
static bool
could_be_us(const struct profile *p, const struct packed_route *r)
{
	const struct family *family = p->table->family;

	if (r->nexthop == 0 || family->keeps_nexthop_in_transit)
		return r->nexthop == 0;
	return p->ebgp || !(r->flags & ROUTE_INTERNAL) ||
	    r->nexthop_mode == NEXTHOP_SELF ||
	    family_takes_nexthop(family, nexthop_at(r->nexthop)->addr.af,
		p->ipv6_nexthops);
}

bool
outbound_has_nexthop(const struct profile *p, uint32_t route)
{
	static const struct side nowhere;
	const struct family *family = p->table->family;

	return (could_be_us(p, route_at(route)) &&
		   (p->has_address || p->has_link_local)) ||
	    family->safi == SAFI_FLOW || keeps_nexthop(p, &nowhere, route);
}

void
outbound_nexthop(const struct profile *p, const struct side *side,
    uint32_t route, struct routes *out)
{
	const struct packed_route *r = route_at(route);

	if (keeps_nexthop(p, side, route)) {
		out->nexthop = nexthop_at(r->nexthop)->addr;
		out->link_local = (struct addr){ 0 };
	} else {
		/* With only a link-local address, the global one is "::". */
		out->nexthop = side->local;
		out->nexthop.af = side->af;
		out->link_local = side->link_local;
	}
}

static void
leave_our_as(const struct profile *p, struct route *r)
{
	static struct buf path;
	struct span *part = r->attrs.part;

	if (part[PART_EXT_COMMUNITIES].len > 0 && !(r->flags & ROUTE_STRIPPED))
		route_cross_border(r, route_border_drops(p->transparent),
		    (struct span){ 0 });
	part[PART_ORIGINATOR_ID] = part[PART_CLUSTER_LIST] = (struct span){ 0 };
	if (p->transparent)
		return;
	path.len = 0;
	aspath_prepend(&path, part[PART_AS_PATH], p->local_as, 1);
	part[PART_AS_PATH] = buf_span(&path);
	if (!(r->flags & ROUTE_OWN_MED) && !peer_is_local(r->source))
		r->attrs.has &= ~ATTRS_MED;
}

size_t
outbound_encode(const struct profile *p, uint32_t route, struct buf *out)
{
	static const struct addr blank = { .af = AF_INET };
	const struct family *family = p->table->family;
	struct routes largest = { .family = family,
		.nexthop.af = family_takes_nexthop(family, AF_INET6,
				  p->ipv6_nexthops) ?
		    AF_INET6 :
		    AF_INET,
		.link_local.af = p->has_link_local ? AF_INET6 : AF_UNSPEC };
	struct route r;
	size_t used;

	route_unpack(route, &r);
	if (p->ebgp)
		leave_our_as(p, &r);
	else
		r.attrs.has |= ATTRS_LOCAL_PREF;
	out->len = 0;
	attrs_encode(out, &r.attrs, family->id == FAMILY_IPV4 ? &blank : NULL,
	    p->as4);
	used = update_overhead(&largest, true) + out->len;
	return used < p->message_max ? p->message_max - used : 0;
}

/* No type may appear twice in a message. */
static bool
has_attribute(uint32_t route, uint8_t type)
{
	struct attribute a;
	struct route r;

	if (route == 0 || !(route_at(route)->parts >> PART_OTHERS & 1))
		return false;
	route_unpack(route, &r);
	for (struct cursor c = cursor_on(r.attrs.part[PART_OTHERS]);
	     attribute_get(&c, &a);)
		if (a.type == type)
			return true;
	return false;
}

/*
 * OpenBGPD resets the session if an UPDATE has attributes but neither the
 * mandatory ones nor MP_UNREACH_NLRI. With no NLRI they describe nothing, and
 * are valid all the same (section 6.3). The next hop is RFC 7600's dummy.
 */
static void
put_mandatory(const struct profile *p, struct buf *out)
{
	static struct buf path;
	struct addr dummy = addr_make(AF_INET, (uint8_t[]){ 192, 0, 0, 8 });
	struct attrs attrs = { .has = p->ebgp ? 0 : ATTRS_LOCAL_PREF };

	path.len = 0;
	if (p->ebgp)
		aspath_prepend(&path, (struct span){ 0 }, p->local_as, 1);
	attrs.part[PART_AS_PATH] = buf_span(&path);
	attrs_encode(out, &attrs, &dummy, p->as4);
}

size_t
outbound_add_diagnostic(const struct profile *p, uint32_t route,
    struct span earlier, size_t room, struct buf *out)
{
	static struct buf value;
	const struct global_conf *global = &p->rib->setup->config->global;
	size_t reserved = outbound_nlri_max(p) + 4, before = out->len;
	struct diagnostic_element oldest;
	struct cursor kept;

	if (route == 0 && p->table->family->id == FAMILY_IPV4)
		put_mandatory(p, out);
	value.len = 0;
	put_span(&value, earlier);
	if (p->diagnostic_send != 0)
		diagnostic_put_blank(&value, p->local_as, global->router_id,
		    p->diagnostic_send);
	kept = cursor_on(buf_span(&value));
	while (kept.left + reserved > room && diagnostic_get(&kept, &oldest))
		continue;
	if (kept.left > 0 && !has_attribute(route, global->diagnostic_code))
		attribute_put(out, ATTR_OPTIONAL, global->diagnostic_code,
		    cursor_rest(&kept));
	return room - (out->len - before);
}

size_t
outbound_nlri_max(const struct profile *p)
{
	return nlri_max(p->table->family) +
	    (p->add_path != ADD_PATH_NO ? 4 : 0);
}

size_t
outbound_room(const struct profile *p, uint32_t route)
{
	static struct buf trial;

	/* A two-octet session is sent the path twice, so allow for double. */
	if (2 * pool_at(&route_pool, route)->len + FIXED_OCTETS_MAX +
		outbound_nlri_max(p) <=
	    p->message_max)
		return SIZE_MAX;
	return outbound_encode(p, route, &trial);
}

static bool
same_payload(uint32_t a, uint32_t b)
{
	struct route x, y;

	if (!(route_at(a)->flags & ROUTE_PAYLOAD))
		return true;
	route_unpack(a, &x);
	route_unpack(b, &y);
	return span_equal(x.payload, y.payload);
}

bool
outbound_alike(const struct profile *p, uint32_t a, const struct profile *q,
    uint32_t b)
{
	static struct buf first, second;

	if (p->transparent == q->transparent &&
	    route_at(a)->hops != route_at(b)->hops)
		return false;
	outbound_encode(p, a, &first);
	outbound_encode(q, b, &second);
	return span_equal(buf_span(&first), buf_span(&second)) &&
	    same_payload(a, b);
}

bool
outbound_same_nexthop(const struct profile *p, uint32_t a,
    const struct profile *q, uint32_t b, const struct side *side)
{
	struct routes x, y;

	outbound_nexthop(p, side, a, &x);
	outbound_nexthop(q, side, b, &y);
	return addr_equal(&x.nexthop, &y.nexthop);
}
