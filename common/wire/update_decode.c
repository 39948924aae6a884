/*
 * The UPDATE decoder. It reads as much of a damaged message as it can, and
 * gives RFC 7606's verdict on the whole. An attribute is a row of `kinds`.
 */
#include <stdlib.h>

#include "common/wire/aspath.h"
#include "common/wire/diagnostic.h"
#include "common/wire/update.h"

#define NO_PART PART_COUNT

struct decoder {
	struct update *update;
	const struct decode_opts *opts;
	bool bare;	      /* an attribute list with no message around it */
	bool ignores_nexthop; /* RFC 4760 section 3: no route is in the body */
	uint64_t seen[4];     /* by attribute type */
	struct span nexthop, as4_path, as4_aggregator;
};

enum scope {
	ANY_SESSION,
	INTERNAL_ONLY, /* RFC 7606 sections 7.5, 7.9, 7.10 */
	TWO_OCTET_ONLY /* RFC 6793 section 4.1 */
};

struct attribute_kind {
	const char *name;
	uint8_t flags;
	struct {
		uint16_t min, max, step;
	} length;
	enum verdict if_malformed;
	enum attr_part part; /* that keeps the value */

	/* Optional. Returns what is wrong with the value, or NULL. */
	const char *(*decode)(struct decoder *, const struct attribute *);
	uint8_t subcode; /* if it does */
	enum scope scope;
};

static void
record_fault(struct decoder *d, struct update_fault fault)
{
	if (fault.verdict > d->update->fault.verdict)
		d->update->fault = fault;
}

static void
record_error(struct decoder *d, struct update_fault fault)
{
	if (d->opts->strict)
		fault.verdict = VERDICT_RESET;
	record_fault(d, fault);
}

static bool
has_seen(const struct decoder *d, uint8_t type)
{
	return d->seen[type / 64] >> type % 64 & 1;
}

/* An empty buffer in which to rewrite a part. */
static struct buf *
scratch(struct decoder *d, enum attr_part part)
{
	d->update->scratch[part].len = 0;
	return &d->update->scratch[part];
}

static bool
nlri_is_valid(const struct decoder *d, const struct routes *r)
{
	uint8_t key[KEY_MAX];

	for (struct cursor c = cursor_on(r->nlri); c.left > 0;) {
		if (dialect_numbers(d->opts, r->family))
			get32(&c);
		if (!nlri_get(r->family, &c, key))
			return false;
	}
	return true;
}

static const char *
decode_origin(struct decoder *d, const struct attribute *a)
{
	if (a->value.data[0] > ORIGIN_INCOMPLETE)
		return "has an undefined value";
	d->update->attrs.origin = a->value.data[0];
	return NULL;
}

static const char *
decode_as_path(struct decoder *d, const struct attribute *a)
{
	const char *problem = aspath_check(a->value, d->opts->as4 ? 4 : 2);
	struct span *path = &d->update->attrs.part[PART_AS_PATH];

	if (problem != NULL)
		return problem;
	if (!d->opts->as4) {
		struct buf *wide = scratch(d, PART_AS_PATH);

		aspath_widen(wide, a->value);
		*path = buf_span(wide);
	}
	/* RFC 5065 section 5: we are in no confederation. */
	if (!d->bare && !d->opts->overheard &&
	    (aspath_has_segment(*path, AS_CONFED_SEQUENCE) ||
		aspath_has_segment(*path, AS_CONFED_SET)))
		return "has a confederation segment";
	return NULL;
}

/* It is judged later, and only if routes use it (RFC 4760 section 3). */
static const char *
decode_next_hop(struct decoder *d, const struct attribute *a)
{
	d->update->announced[IN_BODY].nexthop = addr_make(AF_INET,
	    a->value.data);
	d->nexthop = a->whole;
	return NULL;
}

static const char *
decode_med(struct decoder *d, const struct attribute *a)
{
	d->update->attrs.med = load32(a->value.data);
	d->update->attrs.has |= ATTRS_MED;
	return NULL;
}

static const char *
decode_local_pref(struct decoder *d, const struct attribute *a)
{
	d->update->attrs.localpref = load32(a->value.data);
	d->update->attrs.has |= ATTRS_LOCAL_PREF;
	return NULL;
}

static const char *
decode_atomic_aggregate(struct decoder *d, const struct attribute *a UNUSED)
{
	d->update->attrs.has |= ATTRS_ATOMIC_AGGREGATE;
	return NULL;
}

static const char *
decode_aggregator(struct decoder *d, const struct attribute *a)
{
	struct cursor c = cursor_on(a->value);
	struct buf *wide = scratch(d, PART_AGGREGATOR);
	uint32_t as = a->value.len == 8 ? get32(&c) : get16(&c);

	/* MRT files have it in either width, whatever their paths have. */
	if (!d->bare && a->value.len != (d->opts->as4 ? 8 : 6))
		return "has the wrong length for this session";
	put32(wide, as);
	put32(wide, get32(&c));
	d->update->attrs.part[PART_AGGREGATOR] = buf_span(wide);
	return as == 0 ? "has AS 0" : NULL;
}

static const char *
decode_as4_path(struct decoder *d, const struct attribute *a)
{
	const char *problem = aspath_check(a->value, 4);

	if (problem == NULL)
		d->as4_path = a->value;
	return problem;
}

static const char *
decode_as4_aggregator(struct decoder *d, const struct attribute *a)
{
	if (load32(a->value.data) == 0)
		return "has AS 0";
	d->as4_aggregator = a->value;
	return NULL;
}

static size_t item_size; /* qsort() passes no argument */

static int
compare_items(const void *a, const void *b)
{
	return memcmp(a, b, item_size);
}

/* Communities are a set, so equal sets are made equal bytes. */
static const char *
sort_communities(struct decoder *d, enum attr_part part, size_t size)
{
	struct span *set = &d->update->attrs.part[part];
	struct buf *sorted;
	size_t at = size;

	while (at < set->len &&
	    memcmp(set->data + at - size, set->data + at, size) < 0)
		at += size;
	if (at == set->len)
		return NULL;

	sorted = scratch(d, part);
	put_span(sorted, *set);
	item_size = size;
	qsort(sorted->data, set->len / size, size, compare_items);
	for (sorted->len = at = size; at < set->len; at += size) {
		uint8_t *end = sorted->data + sorted->len;

		if (memcmp(end - size, sorted->data + at, size) != 0)
			memmove(buf_extend(sorted, size), sorted->data + at,
			    size);
	}
	*set = buf_span(sorted);
	return NULL;
}

static const char *
decode_communities(struct decoder *d, const struct attribute *a UNUSED)
{
	return sort_communities(d, PART_COMMUNITIES, 4);
}

static const char *
decode_ext_communities(struct decoder *d, const struct attribute *a UNUSED)
{
	return sort_communities(d, PART_EXT_COMMUNITIES, 8);
}

static const char *
decode_large_communities(struct decoder *d, const struct attribute *a UNUSED)
{
	return sort_communities(d, PART_LARGE_COMMUNITIES, 12);
}

static void
keep_other(struct decoder *d, const struct attribute *a, uint8_t partial)
{
	struct span *kept = &d->update->attrs.part[PART_OTHERS];
	struct buf *list = &d->update->scratch[PART_OTHERS];

	list->len = kept->len;
	attribute_insert(list, OPTIONAL_TRANSITIVE | partial, a->type,
	    a->value);
	*kept = buf_span(list);
}

static const char *
decode_other(struct decoder *d, const struct attribute *a)
{
	keep_other(d, a, a->flags & ATTR_PARTIAL);
	return NULL;
}

/* RFC 6514 section 5: with Partial set, a fault costs others only the route. */
static const char *
decode_pmsi(struct decoder *d, const struct attribute *a)
{
	enum { NO_TUNNEL = 0, INGRESS_REPLICATION = 6 };
	size_t identifier = a->value.len - 5;
	uint8_t type = a->value.data[1];

	if (type == NO_TUNNEL ? identifier == 0 :
				type == INGRESS_REPLICATION &&
		    (identifier == 4 || identifier == 16))
		return decode_other(d, a);
	keep_other(d, a, ATTR_PARTIAL);
	return NULL;
}

static void
get_family(struct cursor *c, struct routes *r, uint32_t not_negotiated)
{
	r->afi = get16(c);
	r->safi = get8(c);
	r->family = family_find(r->afi, r->safi);
	if (r->family != NULL && (not_negotiated & FAMILY_BIT(r->family->id)))
		r->family = NULL;
}

/* A VPN's has a distinguisher in front, and a flow has no use for one. */
static bool
set_nexthop(struct routes *r, struct span value)
{
	static const uint8_t mapped[12] = { [10] = 0xff, 0xff };
	size_t rd = r->safi == SAFI_VPN ? RD_SIZE : 0;
	bool ipv6 = r->afi == families[FAMILY_IPV6].afi && r->safi != SAFI_MVPN;

	if (r->safi == SAFI_FLOW)
		return true;
	if (value.len == rd + 4 && !ipv6)
		r->nexthop = addr_make(AF_INET, value.data + rd);
	if (value.len != rd + 16 && value.len != 2 * (rd + 16))
		return r->nexthop.af != AF_UNSPEC;

	if (ipv6 && r->family != NULL && r->family->keeps_nexthop_in_transit &&
	    memcmp(value.data + rd, mapped, sizeof(mapped)) == 0)
		r->nexthop = addr_make(AF_INET,
		    value.data + rd + sizeof(mapped));
	else
		r->nexthop = addr_make(AF_INET6, value.data + rd);
	if (value.len > rd + 16)
		r->link_local = addr_make(AF_INET6,
		    value.data + value.len - 16);
	return true;
}

static const char *
decode_mp_reach(struct decoder *d, const struct attribute *a)
{
	struct routes *r = &d->update->announced[IN_ATTRIBUTE];
	struct cursor c = cursor_on(a->value);
	bool known;

	if (!d->bare || a->value.data[0] != a->value.len - 1)
		get_family(&c, r, d->opts->not_negotiated);
	known = set_nexthop(r, get_span(&c, get8(&c)));
	if (d->bare)
		return NULL;
	get8(&c); /* reserved */
	r->nlri = cursor_rest(&c);
	if (c.overrun)
		return "has a next hop that runs past its end";
	if (r->family == NULL)
		return NULL;
	if (!known)
		return "has a next hop of the wrong length";
	if (!nlri_is_valid(d, r))
		return "has a malformed prefix";

	/* RFC 2545: the link-local address can stand alone. */
	if (r->nlri.len > 0 && r->safi != SAFI_FLOW &&
	    !addr_is_host(&r->nexthop) &&
	    !(addr_is_zero(&r->nexthop) && addr_is_link_local(&r->link_local)))
		record_error(d,
		    (struct update_fault){ VERDICT_WITHDRAW,
			UPDATE_OPTIONAL_ATTRIBUTE, a->whole, a->type,
			"has a next hop that is no host's address" });
	return NULL;
}

static const char *
decode_mp_unreach(struct decoder *d, const struct attribute *a)
{
	struct routes *r = &d->update->withdrawn[IN_ATTRIBUTE];
	struct cursor c = cursor_on(a->value);

	if (d->bare)
		return NULL;
	get_family(&c, r, d->opts->not_negotiated);
	r->nlri = cursor_rest(&c);
	return r->family == NULL || nlri_is_valid(d, r) ?
	    NULL :
	    "has a malformed prefix";
}

/* clang-format off */
#define EXACTLY(n)	{ n, n, 1 }
#define AT_LEAST(n)	{ n, UINT16_MAX, 1 }
#define MULTIPLE_OF(n)	{ n, UINT16_MAX, n }

static const struct attribute_kind kinds[] = {
	[ATTR_ORIGIN] = { "ORIGIN", WELL_KNOWN, EXACTLY(1),
	    VERDICT_WITHDRAW, NO_PART, decode_origin,
	    .subcode = UPDATE_ORIGIN },
	[ATTR_AS_PATH] = { "AS_PATH", WELL_KNOWN, AT_LEAST(0),
	    VERDICT_WITHDRAW, PART_AS_PATH, decode_as_path,
	    .subcode = UPDATE_AS_PATH },
	[ATTR_NEXT_HOP] = { "NEXT_HOP", WELL_KNOWN, EXACTLY(4),
	    VERDICT_WITHDRAW, NO_PART, .decode = decode_next_hop },
	[ATTR_MED] = { "MULTI_EXIT_DISC", ATTR_OPTIONAL, EXACTLY(4),
	    VERDICT_WITHDRAW, NO_PART, .decode = decode_med },
	[ATTR_LOCAL_PREF] = { "LOCAL_PREF", WELL_KNOWN, EXACTLY(4),
	    VERDICT_WITHDRAW, NO_PART, decode_local_pref,
	    .scope = INTERNAL_ONLY },
	[ATTR_ATOMIC_AGGREGATE] = { "ATOMIC_AGGREGATE", WELL_KNOWN, EXACTLY(0),
	    VERDICT_DISCARD, NO_PART, .decode = decode_atomic_aggregate },
	[ATTR_AGGREGATOR] = { "AGGREGATOR", OPTIONAL_TRANSITIVE, { 6, 8, 2 },
	    VERDICT_DISCARD, PART_AGGREGATOR, decode_aggregator,
	    .subcode = UPDATE_ATTRIBUTE_LENGTH },
	[ATTR_COMMUNITIES] = { "COMMUNITIES", OPTIONAL_TRANSITIVE,
	    MULTIPLE_OF(4), VERDICT_WITHDRAW, PART_COMMUNITIES,
	    .decode = decode_communities },
	[ATTR_ORIGINATOR_ID] = { "ORIGINATOR_ID", ATTR_OPTIONAL, EXACTLY(4),
	    VERDICT_WITHDRAW, PART_ORIGINATOR_ID, .scope = INTERNAL_ONLY },
	[ATTR_CLUSTER_LIST] = { "CLUSTER_LIST", ATTR_OPTIONAL, MULTIPLE_OF(4),
	    VERDICT_WITHDRAW, PART_CLUSTER_LIST, .scope = INTERNAL_ONLY },
	[ATTR_MP_REACH] = { "MP_REACH_NLRI", ATTR_OPTIONAL, AT_LEAST(5),
	    VERDICT_RESET, NO_PART, decode_mp_reach,
	    .subcode = UPDATE_OPTIONAL_ATTRIBUTE },
	[ATTR_MP_UNREACH] = { "MP_UNREACH_NLRI", ATTR_OPTIONAL, AT_LEAST(3),
	    VERDICT_RESET, NO_PART, decode_mp_unreach,
	    .subcode = UPDATE_OPTIONAL_ATTRIBUTE },
	[ATTR_EXT_COMMUNITIES] = { "EXTENDED_COMMUNITIES", OPTIONAL_TRANSITIVE,
	    MULTIPLE_OF(8), VERDICT_WITHDRAW, PART_EXT_COMMUNITIES,
	    .decode = decode_ext_communities },
	[ATTR_AS4_PATH] = { "AS4_PATH", OPTIONAL_TRANSITIVE,
	    { 6, UINT16_MAX, 2 }, VERDICT_DISCARD, NO_PART, decode_as4_path,
	    UPDATE_OPTIONAL_ATTRIBUTE, TWO_OCTET_ONLY },
	[ATTR_AS4_AGGREGATOR] = { "AS4_AGGREGATOR", OPTIONAL_TRANSITIVE,
	    EXACTLY(8), VERDICT_DISCARD, NO_PART, decode_as4_aggregator,
	    UPDATE_OPTIONAL_ATTRIBUTE, TWO_OCTET_ONLY },
	[ATTR_PMSI_TUNNEL] = { "PMSI_TUNNEL", OPTIONAL_TRANSITIVE, AT_LEAST(5),
	    VERDICT_WITHDRAW, NO_PART, .decode = decode_pmsi },
	[ATTR_LARGE_COMMUNITIES] = { "LARGE_COMMUNITY", OPTIONAL_TRANSITIVE,
	    MULTIPLE_OF(12), VERDICT_WITHDRAW, PART_LARGE_COMMUNITIES,
	    .decode = decode_large_communities },
	[ATTR_OTC] = { "ONLY_TO_CUSTOMER", OPTIONAL_TRANSITIVE, EXACTLY(4),
	    VERDICT_WITHDRAW, NO_PART, .decode = decode_other },
};
/* clang-format on */

static const struct attribute_kind *
kind_of(uint8_t type)
{
	return type < nitems(kinds) && kinds[type].name != NULL ? &kinds[type] :
								  NULL;
}

const char *
attribute_name(uint8_t type)
{
	return kind_of(type) != NULL ? kinds[type].name : NULL;
}

void
update_fault_describe(struct buf *out, const struct update_fault *fault)
{
	if (attribute_name(fault->type) != NULL)
		buf_printf(out, "%s ", attribute_name(fault->type));
	else if (fault->data.len > 0 || fault->type != 0)
		buf_printf(out, "attribute %u ", fault->type);
	buf_printf(out, "%s", fault->problem);
}

/* However strict the session, a fault here costs only the attribute. */
static void
decode_diagnostic(struct decoder *d, const struct attribute *a)
{
	if (diagnostic_is_sound(a->value))
		d->update->diagnostic = a->value;
	else
		record_fault(d,
		    (struct update_fault){ VERDICT_DISCARD,
			UPDATE_ATTRIBUTE_LENGTH, a->whole, a->type,
			"is a diagnostic attribute with a wrong length" });
}

static bool
flags_fit(const struct decoder *d, uint8_t flags, uint8_t wanted)
{
	/* RFC 7606 section 3 (c) stopped looking at the Partial bit. */
	if (d->opts->strict && wanted != OPTIONAL_TRANSITIVE &&
	    (flags & ATTR_PARTIAL))
		return false;
	return (flags & OPTIONAL_TRANSITIVE) == wanted;
}

static void
decode_known(struct decoder *d, const struct attribute_kind *kind,
    const struct attribute *a)
{
	struct update_fault fault = { kind->if_malformed, kind->subcode,
		a->whole, a->type, NULL };
	struct attrs *attrs = &d->update->attrs;
	size_t len = a->value.len;

	if (kind->part != NO_PART)
		attrs->part[kind->part] = a->value;
	if (!flags_fit(d, a->flags, kind->flags)) {
		fault.subcode = UPDATE_ATTRIBUTE_FLAGS;
		fault.problem = "has the wrong flags";
	} else if (len < kind->length.min || len > kind->length.max ||
	    len % kind->length.step != 0) {
		fault.subcode = UPDATE_ATTRIBUTE_LENGTH;
		fault.problem = "has the wrong length";
	} else if (kind->decode != NULL) {
		fault.problem = kind->decode(d, a);
	}

	if (fault.problem == NULL) {
		if (kind->part != NO_PART &&
		    kind->flags == OPTIONAL_TRANSITIVE &&
		    (a->flags & ATTR_PARTIAL))
			attrs->partial |= 1 << kind->part;
		return;
	}
	if (kind->part != NO_PART)
		attrs->part[kind->part] = (struct span){ 0 };
	if (fault.subcode == UPDATE_AS_PATH)
		fault.data = (struct span){ 0 };
	if (kind->scope == TWO_OCTET_ONLY)
		record_fault(d,
		    fault); /* RFC 6793 section 6, however strict we are */
	else
		record_error(d, fault);
}

static void
decode_attribute(struct decoder *d, const struct attribute *a)
{
	const struct attribute_kind *kind = kind_of(a->type);
	struct update_fault fault = { VERDICT_DISCARD, .type = a->type };

	/* So marked, it has come through a router that did not know it. */
	if (kind != NULL && kind->if_malformed == VERDICT_RESET &&
	    (a->flags & ATTR_TRANSITIVE) && (a->flags & ATTR_PARTIAL)) {
		fault.subcode = UPDATE_ATTRIBUTE_FLAGS;
		fault.data = a->whole;
		fault.problem = "was relayed as an unknown attribute";
		record_error(d, fault);
		return;
	}
	if (has_seen(d, a->type)) {
		if (kind != NULL && kind->if_malformed == VERDICT_RESET)
			fault.verdict = VERDICT_RESET;
		fault.subcode = UPDATE_ATTRIBUTE_LIST;
		fault.problem = "appears twice";
		record_error(d, fault);
		return;
	}
	d->seen[a->type / 64] |= 1ULL << a->type % 64;

	if (kind == NULL && !(a->flags & ATTR_OPTIONAL)) {
		record_error(d,
		    (struct update_fault){ VERDICT_RESET,
			UPDATE_UNKNOWN_WELL_KNOWN, a->whole, a->type,
			"is unknown, yet marked well-known" });
	} else if (kind == NULL) {
		/* With the diagnostic code, it is somebody's experiment. */
		if (a->flags & ATTR_TRANSITIVE)
			keep_other(d, a, ATTR_PARTIAL);
		else if (a->type != 0 && a->type == d->opts->diagnostic_code)
			decode_diagnostic(d, a);
	} else if ((kind->scope == INTERNAL_ONLY && d->opts->ebgp) ||
	    (kind->scope == TWO_OCTET_ONLY && d->opts->as4)) {
		/* No error even to RFC 4271, so it never resets. */
		fault.problem = "does not belong on this session";
		record_fault(d, fault);
	} else if (a->type != ATTR_NEXT_HOP || !d->ignores_nexthop) {
		decode_known(d, kind, a);
	}
}

/* RFC 6793 section 4.2.3, once all four attributes have had their chance. */
static void
merge_as4(struct decoder *d)
{
	struct span *part = d->update->attrs.part;

	if (d->opts->rejects_sets &&
	    (aspath_has_segment(d->as4_path, AS_SET) ||
		aspath_has_segment(d->as4_path, AS_CONFED_SET)))
		record_fault(d,
		    (struct update_fault){ VERDICT_WITHDRAW, UPDATE_AS_PATH,
			.type = ATTR_AS4_PATH, "has a set (reject as-set)" });
	if (part[PART_AGGREGATOR].len > 0 && d->as4_aggregator.len > 0) {
		if (load32(part[PART_AGGREGATOR].data) != AS_TRANS)
			return;
		part[PART_AGGREGATOR] = d->as4_aggregator;
	}
	if (d->as4_path.len > 0) {
		struct buf *merged = scratch(d, NO_PART);

		aspath_merge(merged, part[PART_AS_PATH], d->as4_path);
		part[PART_AS_PATH] = buf_span(merged);
	}
}

static void
decode_attributes(struct decoder *d, struct span list)
{
	struct cursor c = cursor_on(list);
	struct attribute a;

	while (attribute_get(&c, &a))
		decode_attribute(d, &a);
	if (c.overrun) {
		/* RFC 7606 sections 4 and 3 (j). */
		bool hides_routes = a.type == ATTR_MP_REACH ||
		    a.type == ATTR_MP_UNREACH;

		record_error(d,
		    (struct update_fault){ hides_routes ? VERDICT_RESET :
							  VERDICT_WITHDRAW,
			UPDATE_ATTRIBUTE_LIST,
			.problem =
			    "an attribute runs past the end of the list" });
	}
	merge_as4(d);
}

static void
require(struct decoder *d, uint8_t type)
{
	static const uint8_t codes[] = { 0, 1, 2, 3, 4, 5 };

	if (!has_seen(d, type))
		record_error(d,
		    (struct update_fault){ VERDICT_WITHDRAW,
			UPDATE_MISSING_WELL_KNOWN, { &codes[type], 1 }, type,
			"is missing" });
}

static void
check_announcement(struct decoder *d)
{
	const struct routes *body = &d->update->announced[IN_BODY];

	require(d, ATTR_ORIGIN);
	require(d, ATTR_AS_PATH);
	if (!d->opts->ebgp && !d->opts->overheard)
		require(d, ATTR_LOCAL_PREF);
	if (body->nlri.len == 0)
		return;
	require(d, ATTR_NEXT_HOP);
	if (!addr_is_host(&body->nexthop))
		record_error(d,
		    (struct update_fault){ VERDICT_WITHDRAW, UPDATE_NEXT_HOP,
			d->nexthop, ATTR_NEXT_HOP, "is no host's address" });
}

/* The two prefix lists in the body of the message, which are IPv4 unicast. */
static void
decode_body_routes(struct decoder *d, struct routes *r, struct span nlri)
{
	if (nlri.len == 0)
		return;
	r->family = &families[FAMILY_IPV4];
	r->afi = r->family->afi;
	r->safi = r->family->safi;
	r->nlri = nlri;
	if (!nlri_is_valid(d, r))
		record_error(d,
		    (struct update_fault){ VERDICT_RESET, UPDATE_NETWORK_FIELD,
			.problem = "a prefix is malformed" });
}

static struct decoder
begin(struct update *u, const struct decode_opts *opts)
{
	memset(u, 0, offsetof(struct update, scratch));
	return (struct decoder){ .update = u, .opts = opts };
}

enum verdict
update_decode(struct update *u, struct span body,
    const struct decode_opts *opts)
{
	struct decoder d = begin(u, opts);
	struct cursor c = cursor_on(body);
	struct span withdrawn = get_span(&c, get16(&c));
	struct span attributes = get_span(&c, get16(&c));

	if (c.overrun) {
		record_error(&d,
		    (struct update_fault){ VERDICT_RESET, UPDATE_ATTRIBUTE_LIST,
			.problem =
			    "its lengths add up to more than the message" });
		return VERDICT_RESET;
	}
	decode_body_routes(&d, &u->withdrawn[IN_BODY], withdrawn);
	d.ignores_nexthop = c.left == 0;
	decode_attributes(&d, attributes);
	decode_body_routes(&d, &u->announced[IN_BODY], cursor_rest(&c));

	if (u->announced[IN_BODY].nlri.len > 0 ||
	    u->announced[IN_ATTRIBUTE].nlri.len > 0)
		check_announcement(&d);
	else if (u->fault.verdict == VERDICT_WITHDRAW)
		u->fault.verdict = VERDICT_RESET; /* RFC 7606 section 5.2 */
	return u->fault.verdict;
}

enum verdict
update_decode_attrs(struct update *u, struct span list, bool as4)
{
	struct decode_opts opts = { .as4 = as4 };
	struct decoder d = begin(u, &opts);

	d.bare = true;
	decode_attributes(&d, list);
	return u->fault.verdict;
}

void
update_free(struct update *u)
{
	for (size_t i = 0; i < nitems(u->scratch); i++)
		buf_free(&u->scratch[i]);
}

const struct family *
update_family(struct span body)
{
	struct cursor c = cursor_on(body), list;
	struct routes r = { .family = &families[FAMILY_IPV4] };
	struct attribute a;

	get_span(&c, get16(&c));
	for (list = get_cursor(&c, get16(&c)); attribute_get(&list, &a);) {
		if (a.type == ATTR_MP_REACH || a.type == ATTR_MP_UNREACH) {
			c = cursor_on(a.value);
			get_family(&c, &r, 0);
			break;
		}
	}
	return r.family;
}
