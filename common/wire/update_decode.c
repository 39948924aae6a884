/*
 * The UPDATE decoder. It reads as much of a damaged message as it can, and
 * gives RFC 7606's verdict on the whole. This file has the rules for the
 * message and for the attribute list. What is particular to an attribute is in
 * its row of attribute_table.h and in attribute_decode.c.
 */
#include "common/wire/aspath.h"
#include "common/wire/decoder.h"
#include "common/wire/diagnostic.h"

/*
 * Returns the ATTRIBUTE_TABLE row for a type code, or NULL if bgpd does not
 * know the type.
 */
static const struct attribute_kind *
kind_of(uint8_t type)
{
	if (type >= ATTR_TYPE_END || attribute_kinds[type].flags == 0)
		return NULL;
	return &attribute_kinds[type];
}

static bool
has_seen(const struct decoder *d, uint8_t type)
{
	return d->seen[type / 64] >> type % 64 & 1;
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

/* A malformed diagnostic attribute is only discarded, even in strict mode. */
static void
decode_diagnostic(struct decoder *d, const struct attribute *a)
{
	if (diagnostic_is_valid(a->value))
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
	/*
	 * Only strict RFC 4271 error handling checks the Partial bit; see RFC
	 * 7606 section 3 (c).
	 */
	if (d->opts->strict && wanted != OPTIONAL_TRANSITIVE &&
	    (flags & ATTR_PARTIAL))
		return false;
	return (flags & OPTIONAL_TRANSITIVE) == wanted;
}

/*
 * Checks an attribute against its row of ATTRIBUTE_TABLE, and stores it or
 * records the fault.
 */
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
		record_fault(d, fault); /* no reset (RFC 6793 section 6) */
	else
		record_error(d, fault);
}

static void
decode_attribute(struct decoder *d, const struct attribute *a)
{
	const struct attribute_kind *kind = kind_of(a->type);
	struct update_fault fault = { VERDICT_DISCARD, .type = a->type };

	/*
	 * An MP_REACH_NLRI or MP_UNREACH_NLRI that is marked Transitive and
	 * Partial has come through a router that did not know it, so its routes
	 * are not the neighbor's own.
	 */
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
		/*
		 * A transitive attribute with the diagnostic type code is
		 * another experiment's, and is passed on like any unknown one.
		 */
		if (a->flags & ATTR_TRANSITIVE)
			decoder_keep_other(d, a, ATTR_PARTIAL);
		else if (a->type != 0 && a->type == d->opts->diagnostic_code)
			decode_diagnostic(d, a);
	} else if ((kind->scope == INTERNAL_ONLY && d->opts->ebgp) ||
	    (kind->scope == TWO_OCTET_ONLY && d->opts->as4)) {
		/*
		 * RFC 4271 also ignores such an attribute, so even strict error
		 * handling does not reset the session.
		 */
		fault.problem = "does not belong on this session";
		record_fault(d, fault);
	} else if (a->type != ATTR_NEXT_HOP || !d->ignores_nexthop) {
		decode_known(d, kind, a);
	}
}

/*
 * Merges AS4_PATH and AS4_AGGREGATOR into AS_PATH and AGGREGATOR, after the
 * whole list has been read (RFC 6793 section 4.2.3).
 */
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
		/*
		 * Treat-as-withdraw is impossible if the truncated attribute
		 * holds the routes (RFC 7606 sections 4 and 3 (j)).
		 */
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

/* Records an error if a mandatory attribute is missing. */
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

/* Makes the checks that apply only to an UPDATE that announces routes. */
static void
check_announcement(struct decoder *d)
{
	const struct routes *body = &d->update->announced[IN_BODY];

	require(d, ATTR_ORIGIN);
	require(d, ATTR_AS_PATH);
	if (!d->opts->ebgp && !d->opts->third_party)
		require(d, ATTR_LOCAL_PREF);
	if (body->nlri.len == 0)
		return;
	require(d, ATTR_NEXT_HOP);
	if (!addr_is_host(&body->nexthop))
		record_error(d,
		    (struct update_fault){ VERDICT_WITHDRAW, UPDATE_NEXT_HOP,
			d->nexthop, ATTR_NEXT_HOP,
			"is invalid (not a host address)" });
}

/* Decodes the Withdrawn Routes or the NLRI field, which are IPv4 unicast. */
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
