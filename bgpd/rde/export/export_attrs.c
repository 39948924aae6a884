#include "common/wire/aspath.h"
#include "common/wire/diagnostic.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/export/export_attrs.h"
#include "bgpd/rde/policy/otc.h"

/* The headers and fixed attributes of an UPDATE take fewer octets than this. */
#define FIXED_OCTETS_MAX 256

/*
 * Returns the address family of our own next hop. That is the family of the
 * session's addresses if the routes can have such a next hop (RFC 8950), and
 * otherwise the family of the routes.
 */
static unsigned int
nexthop_af(const struct msg_session *s, const struct family *family)
{
	return family_takes_nexthop(family, s->remote.af,
		   s->ipv6_nexthops & FAMILY_BIT(family->id)) ?
	    s->remote.af :
	    family->af;
}

struct nexthop_ctx
export_nexthop_ctx(const struct peer *peer, const struct family *family)
{
	const struct msg_session *s = &peer->session;
	unsigned int af = nexthop_af(s, family);
	bool ipv6 = af == AF_INET6;
	struct nexthop_ctx nh_ctx = { .local = s->local[ipv6],
		.subnet = s->subnet[ipv6],
		.remote = s->remote,
		.af = af,
		.ifindex = s->ifindex };

	if (ipv6 && !family->keeps_nexthop_in_transit)
		nh_ctx.link_local = s->link_local;
	return nh_ctx;
}

/*
 * Returns true if a route learned over iBGP may be reflected to an iBGP update
 * group. Either the group or the route's source must be a route-reflector
 * client (RFC 4456 section 6).
 */
static bool
reflect_allows(const struct update_group_key *key, uint32_t attrset)
{
	const struct runtime_config *runtime = key->rib->runtime;
	const struct neighbor_conf *source;

	if (!runtime->config->global.reflects || key->options.reflector_client)
		return key->options.reflector_client;
	source = runtime_config_neighbor(runtime,
	    peers[attrset_at(attrset)->source]);
	return source != NULL && source->reflector_client;
}

const char *
export_attrs_deny_reason(const struct update_group_key *key, uint32_t attrset)
{
	const struct packed_attrset *head = attrset_at(attrset);
	struct span communities;
	struct attrset set;

	if (!key->ebgp && (head->flags & ATTRSET_INTERNAL) &&
	    !reflect_allows(key, attrset))
		return key->rib->runtime->config->global.reflects ?
		    "neither the neighbor nor the route's source is a route-reflector client" :
		    "a route from one iBGP neighbor is not sent to another";
	if (key->options.export_mode == EXPORT_SELF &&
	    !peer_is_local(head->source))
		return "the neighbor is sent only our own networks (announce self)";
	if (key->options.role != ROLE_NONE &&
	    otc_forbids_export(key->options.role, attrset))
		return "the route is only for customers (OTC, RFC 9234)";
	if ((head->flags & ATTRSET_PAYLOAD) &&
	    attrset_has_label_stack(attrset, key->table->family))
		return "the route has a stack of labels, and the session carries only one (RFC 8277)";
	if (key->options.transparent_as ||
	    !(head->parts >> PART_COMMUNITIES & 1))
		return NULL;

	/*
	 * The well-known communities (RFC 1997) sort last, so the search runs
	 * backward.
	 */
	attrset_unpack(attrset, &set);
	for (communities = set.attrs.part[PART_COMMUNITIES];
	     communities.len > 0; communities.len -= 4) {
		uint32_t community = load32(communities.data + communities.len -
		    4);

		if (community < NO_EXPORT)
			break;
		if (community == NO_ADVERTISE)
			return "the route has the community NO_ADVERTISE";
		if (key->ebgp && community <= NO_EXPORT_SUBCONFED)
			return community == NO_EXPORT ?
			    "the route has the community NO_EXPORT" :
			    "the route has the community NO_EXPORT_SUBCONFED";
	}
	return NULL;
}

/*
 * Replaces the neighbor's AS by ours in the AS_PATH. Takes over the reference
 * to `attrset`, and returns a reference to the result.
 */
static uint32_t
override_as(const struct update_group_key *key, uint32_t attrset)
{
	static struct buf path;
	struct attrset set;

	attrset_unpack(attrset, &set);
	if (!aspath_contains(set.attrs.part[PART_AS_PATH], key->overridden_as))
		return attrset;
	path.len = 0;
	aspath_replace(&path, set.attrs.part[PART_AS_PATH], key->overridden_as,
	    key->options.local_as);
	set.attrs.part[PART_AS_PATH] = buf_span(&path);
	return attrset_replace(attrset, &set);
}

/*
 * Records in the attribute set that its next hop is reached over another link
 * than the one whose subnet has the address. The Adj-RIB-Out then shows what
 * each peer was sent, and a change of link is exported like any other change.
 * Takes over the reference to `attrset`, and returns a reference to the result.
 *
 * Nothing is recorded for a route server, which forwards no packets, nor for a
 * next hop that a filter rule asks for.
 */
static uint32_t
note_nexthop_link(const struct update_group_key *key, uint32_t input,
    uint32_t attrset)
{
	const struct packed_attrset *head = attrset_at(attrset);
	struct attrset set;

	if (key->options.transparent_as || key->options.multihop ||
	    key->table->family->keeps_nexthop_in_transit ||
	    head->nexthop_mode == NEXTHOP_NO_MODIFY ||
	    head->nexthop != attrset_at(input)->nexthop)
		return attrset;
	attrset_unpack(attrset, &set);
	set.extras.nexthop_link = nexthop_at(set.nexthop)->other_link;
	return attrset_replace(attrset, &set);
}

uint32_t
export_attrs_finish_external(const struct update_group_key *key, uint32_t input,
    uint32_t attrset)
{
	uint32_t nexthop = attrset_at(attrset)->nexthop;

	if (nexthop != 0 && nexthop_at(nexthop)->other_link != 0)
		attrset = note_nexthop_link(key, input, attrset);
	return key->overridden_as != 0 ? override_as(key, attrset) : attrset;
}

/* Returns true if a third-party next hop is on the link to the peer. */
static bool
is_on_shared_link(const struct nexthop_ctx *nh_ctx, uint32_t attrset,
    const struct addr *nexthop)
{
	uint32_t link;

	if (!prefix_contains(&nh_ctx->subnet, nexthop))
		return false;
	link = attrset_extras(attrset).nexthop_link;
	return link == 0 || link == nh_ctx->ifindex;
}

/*
 * Returns true if the route's own next hop is passed on, and false if our
 * address must replace it (RFC 4271 section 5.1.3).
 */
static bool
keeps_nexthop(const struct update_group_key *key,
    const struct nexthop_ctx *nh_ctx, uint32_t attrset)
{
	const struct packed_attrset *set = attrset_at(attrset);
	const struct family *family = key->table->family;
	const struct addr *addr;

	if (set->nexthop == 0)
		return false;
	addr = &nexthop_at(set->nexthop)->addr;
	if (addr_is_link_local(addr) ||
	    !family_takes_nexthop(family, addr->af, key->ipv6_nexthops))
		return false;
	if (family->keeps_nexthop_in_transit ||
	    set->nexthop_mode == NEXTHOP_SELF)
		return family->keeps_nexthop_in_transit;
	if (!key->ebgp && (set->flags & ATTRSET_INTERNAL))
		return true; /* RFC 4456 section 10 */
	if (addr_equal(addr, &nh_ctx->remote))
		return false;
	if (!key->ebgp)
		return true;
	if (key->options.multihop || nh_ctx->subnet.af == AF_UNSPEC ||
	    (!key->has_address && !key->has_link_local))
		return set->nexthop_mode == NEXTHOP_NO_MODIFY;
	return is_on_shared_link(nh_ctx, attrset, addr);
}

/*
 * Returns true if our address may replace the route's next hop. A route
 * reflector must not replace an IPv6 next hop for a client that cannot take it
 * (RFC 8950 section 5), and only the router that originates a VPN route knows
 * its labels.
 */
static bool
may_use_own_nexthop(const struct update_group_key *key,
    const struct packed_attrset *set)
{
	const struct family *family = key->table->family;

	if (set->nexthop == 0 || family->keeps_nexthop_in_transit)
		return set->nexthop == 0;
	return key->ebgp || !(set->flags & ATTRSET_INTERNAL) ||
	    set->nexthop_mode == NEXTHOP_SELF ||
	    family_takes_nexthop(family, nexthop_at(set->nexthop)->addr.af,
		key->ipv6_nexthops);
}

bool
export_attrs_has_nexthop(const struct update_group_key *key, uint32_t attrset)
{
	static const struct nexthop_ctx no_subnet;
	const struct family *family = key->table->family;

	return (may_use_own_nexthop(key, attrset_at(attrset)) &&
		   (key->has_address || key->has_link_local)) ||
	    family->safi == SAFI_FLOW ||
	    keeps_nexthop(key, &no_subnet, attrset);
}

void
export_attrs_nexthop(const struct update_group_key *key,
    const struct nexthop_ctx *nh_ctx, uint32_t attrset, struct routes *out)
{
	const struct packed_attrset *set = attrset_at(attrset);

	if (keeps_nexthop(key, nh_ctx, attrset)) {
		out->nexthop = nexthop_at(set->nexthop)->addr;
		out->link_local = (struct addr){ 0 };
	} else {
		/*
		 * If we have only a link-local address, the global next hop is
		 * "::".
		 */
		out->nexthop = nh_ctx->local;
		out->nexthop.af = nh_ctx->af;
		out->link_local = nh_ctx->link_local;
	}
}

/*
 * Changes the attributes as they must be changed when a route leaves our AS.
 * Non-transitive extended communities, ORIGINATOR_ID and CLUSTER_LIST are
 * removed. Except under `transparent-as`, our AS is prepended and a received
 * MED is removed. The new AS_PATH is valid until the next call.
 */
static void
rewrite_for_ebgp(const struct update_group_key *key, struct attrset *set)
{
	static struct buf path;
	struct span *part = set->attrs.part;

	if (part[PART_EXT_COMMUNITIES].len > 0 &&
	    !(set->flags & ATTRSET_STRIPPED))
		attrset_strip_nontransitive(set,
		    attrset_ebgp_strip_kinds(key->options.transparent_as),
		    (struct span){ 0 });
	part[PART_ORIGINATOR_ID] = part[PART_CLUSTER_LIST] = (struct span){ 0 };
	if (key->options.transparent_as)
		return;
	path.len = 0;
	aspath_prepend(&path, part[PART_AS_PATH], key->options.local_as, 1);
	part[PART_AS_PATH] = buf_span(&path);
	if (!(set->flags & ATTRSET_OWN_MED) && !peer_is_local(set->source))
		set->attrs.has &= ~ATTRS_MED;
}

size_t
export_attrs_encode(const struct update_group_key *key, uint32_t attrset,
    struct buf *out)
{
	static const struct addr blank = { .af = AF_INET };
	const struct family *family = key->table->family;
	struct routes largest = { .family = family,
		.nexthop.af = family_takes_nexthop(family, AF_INET6,
				  key->ipv6_nexthops) ?
		    AF_INET6 :
		    AF_INET,
		.link_local.af = key->has_link_local ? AF_INET6 : AF_UNSPEC };
	struct attrset set;
	size_t used;

	attrset_unpack(attrset, &set);
	if (key->ebgp)
		rewrite_for_ebgp(key, &set);
	else
		set.attrs.has |= ATTRS_LOCAL_PREF;
	out->len = 0;
	attrs_encode(out, &set.attrs, family->id == FAMILY_IPV4 ? &blank : NULL,
	    key->as4);
	used = update_overhead(&largest, true) + out->len;
	return used < key->message_max ? key->message_max - used : 0;
}

/*
 * Returns true if the attribute set has an unrecognized attribute of this type.
 * No type may appear twice in an UPDATE.
 */
static bool
has_attribute(uint32_t attrset, uint8_t type)
{
	struct attribute a;
	struct attrset set;

	if (attrset == 0 || !(attrset_at(attrset)->parts >> PART_OTHERS & 1))
		return false;
	attrset_unpack(attrset, &set);
	for (struct cursor c = cursor_on(set.attrs.part[PART_OTHERS]);
	     attribute_get(&c, &a);)
		if (a.type == type)
			return true;
	return false;
}

/*
 * Appends the mandatory attributes, for an IPv4 withdrawal that carries the
 * diagnostic attribute.
 *
 * OpenBGPD resets the session if an UPDATE has attributes but neither the
 * mandatory ones nor MP_UNREACH_NLRI. Without NLRI the attributes describe no
 * route, but the UPDATE is valid (RFC 4271 section 6.3). The next hop is the
 * dummy address of RFC 7600.
 */
static void
put_mandatory(const struct update_group_key *key, struct buf *out)
{
	static struct buf path;
	struct addr dummy = addr_make(AF_INET, (uint8_t[]){ 192, 0, 0, 8 });
	struct attrs attrs = { .has = key->ebgp ? 0 : ATTRS_LOCAL_PREF };

	path.len = 0;
	if (key->ebgp)
		aspath_prepend(&path, (struct span){ 0 }, key->options.local_as,
		    1);
	attrs.part[PART_AS_PATH] = buf_span(&path);
	attrs_encode(out, &attrs, &dummy, key->as4);
}

size_t
export_attrs_add_diagnostic(const struct update_group_key *key,
    uint32_t attrset, struct span earlier, size_t room, struct buf *out)
{
	static struct buf value;
	const struct global_conf *global = &key->rib->runtime->config->global;
	size_t reserved = export_attrs_nlri_max(key) + 4, before = out->len;
	struct diagnostic_element oldest;
	struct cursor kept;

	if (attrset == 0 && key->table->family->id == FAMILY_IPV4)
		put_mandatory(key, out);
	value.len = 0;
	put_span(&value, earlier);
	if (key->options.diagnostic_send != 0)
		diagnostic_put_blank(&value, key->options.local_as,
		    global->router_id, key->options.diagnostic_send);
	kept = cursor_on(buf_span(&value));
	while (kept.left + reserved > room && diagnostic_get(&kept, &oldest))
		continue;
	if (kept.left > 0 && !has_attribute(attrset, global->diagnostic_code))
		attribute_put(out, ATTR_OPTIONAL, global->diagnostic_code,
		    cursor_rest(&kept));
	return room - (out->len - before);
}

size_t
export_attrs_nlri_max(const struct update_group_key *key)
{
	return nlri_max(key->table->family) +
	    (key->add_path != ADD_PATH_NO ? 4 : 0);
}

size_t
export_attrs_room(const struct update_group_key *key, uint32_t attrset)
{
	static struct buf scratch;

	/*
	 * The length is doubled because a peer without four-octet AS numbers is
	 * sent both AS_PATH and AS4_PATH.
	 */
	if (2 * intern_at(&attrset_pool, attrset)->len + FIXED_OCTETS_MAX +
		export_attrs_nlri_max(key) <=
	    key->message_max)
		return SIZE_MAX;
	return export_attrs_encode(key, attrset, &scratch);
}

/*
 * Returns true if the attribute sets put the same payload, such as MPLS labels,
 * in their NLRI.
 */
static bool
same_payload(uint32_t a, uint32_t b)
{
	struct attrset x, y;

	if (!(attrset_at(a)->flags & ATTRSET_PAYLOAD))
		return true;
	attrset_unpack(a, &x);
	attrset_unpack(b, &y);
	return span_equal(x.payload, y.payload);
}

bool
export_attrs_same_encoding(const struct update_group_key *key, uint32_t a,
    const struct update_group_key *other_key, uint32_t b)
{
	static struct buf first, second;

	if (key->options.transparent_as == other_key->options.transparent_as &&
	    attrset_at(a)->hops != attrset_at(b)->hops)
		return false;
	export_attrs_encode(key, a, &first);
	export_attrs_encode(other_key, b, &second);
	return span_equal(buf_span(&first), buf_span(&second)) &&
	    same_payload(a, b);
}

bool
export_attrs_same_nexthop(const struct update_group_key *key, uint32_t a,
    const struct update_group_key *other_key, uint32_t b,
    const struct nexthop_ctx *nh_ctx)
{
	struct routes x, y;

	export_attrs_nexthop(key, nh_ctx, a, &x);
	export_attrs_nexthop(other_key, nh_ctx, b, &y);
	return addr_equal(&x.nexthop, &y.nexthop);
}
