/*
 * This file implements the `set` actions of filter rules. Each kind of action
 * has a function, and a row in the table at the end. An action changes only the
 * unpacked copy of the attribute set in struct filter_eval.
 */
#include "common/wire/aspath.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/policy/filter_eval.h"
#include "bgpd/rde/rib/instance.h"

/*
 * Returns an empty static buffer for the new value of an attribute. Each
 * attribute has two buffers, so that the old value can be read while the new
 * one is written.
 */
static struct buf *
scratch_for(const struct filter_eval *eval, enum attr_part part)
{
	static struct buf scratch[PART_COUNT][2];
	struct buf *b = scratch[part];

	if (b->data == eval->attrset.attrs.part[part].data)
		b++;
	b->len = 0;
	return b;
}

/*
 * Returns the action's number or, for a relative action such as `med +10`, the
 * sum, limited to the range of a uint32_t.
 */
static uint32_t
adjusted(uint32_t value, const struct action *a)
{
	int64_t sum = (int64_t)value + (int64_t)a->sign * a->number;

	return a->sign == 0 ? a->number : MAX(0, MIN(sum, UINT32_MAX));
}

static void
set_localpref(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.attrs.localpref = adjusted(eval->attrset.attrs.localpref,
	    a);
}

static void
set_med(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.attrs.med = adjusted(eval->attrset.attrs.med, a);
	eval->attrset.attrs.has |= ATTRS_MED;
	eval->attrset.flags |= ATTRSET_OWN_MED;
}

static void
set_weight(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.weight = adjusted(eval->attrset.weight, a);
}

static void
set_origin(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.attrs.origin = a->number;
}

/*
 * Prepends our AS or the neighbor's. For `prepend-neighbor` the neighbor is the
 * one that the route came from, even in an outbound rule.
 */
static void
prepend(struct filter_eval *eval, const struct action *a)
{
	struct span *path = &eval->attrset.attrs.part[PART_AS_PATH];
	struct buf *longer = scratch_for(eval, PART_AS_PATH);
	uint32_t as = a->kind == ACTION_PREPEND_SELF ?
	    eval->ctx->local_as :
	    peers[eval->attrset.source]->session.remote_as;

	aspath_prepend(longer, *path, as, a->number);
	*path = buf_span(longer);
}

/*
 * Sets the next hop, unless the route's family cannot have such an address. A
 * link-local address is taken to be on the link that the route came from.
 */
static void
set_nexthop(struct filter_eval *eval, const struct action *a)
{
	const struct family *family = &families[eval->ctx->family];
	const struct peer *source = peers[eval->attrset.source];
	struct addr addr = a->addr;

	if (family->safi == SAFI_FLOW ||
	    !family_takes_nexthop(family, addr.af, false))
		return;
	if (addr_is_link_local(&addr))
		addr.scope = source->session.ifindex;
	eval->attrset.nexthop = nexthop_pin(&source->instance->nexthops, &addr);
	eval->attrset.nexthop_mode = NEXTHOP_PLAIN;
}

static void
set_nexthop_mode(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.nexthop_mode = a->number;
}

static void
delete_communities(struct filter_eval *eval, const struct action *a)
{
	struct span *set = &eval->attrset.attrs.part[a->community.kind];
	size_t size = community_size(a->community.kind);
	struct community_mask mask;
	struct buf *kept;

	if (set->len == 0 || !filter_eval_resolve(eval, &a->community, &mask))
		return;
	kept = scratch_for(eval, a->community.kind);
	for (size_t at = 0; at < set->len; at += size)
		if (!community_matches(&mask, set->data + at, size))
			put_bytes(kept, set->data + at, size);
	*set = buf_span(kept);
}

/* Inserts the community in sorted order, unless the route has it already. */
static void
add_community(struct filter_eval *eval, const struct action *a)
{
	struct span *set = &eval->attrset.attrs.part[a->community.kind];
	size_t size = community_size(a->community.kind), at = 0;
	struct community_mask added;
	struct buf *more;
	int order = 1;

	if (!filter_eval_resolve(eval, &a->community, &added))
		return;
	while (at < set->len &&
	    (order = memcmp(set->data + at, added.value, size)) < 0)
		at += size;
	if (order == 0)
		return;
	more = scratch_for(eval, a->community.kind);
	put_bytes(more, set->data, at);
	put_bytes(more, added.value, size);
	if (at < set->len)
		put_bytes(more, set->data + at, set->len - at);
	*set = buf_span(more);
}

static void
set_pftable(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.extras.pftable = a->label.number;
}

static void
set_rtlabel(struct filter_eval *eval, const struct action *a)
{
	eval->attrset.extras.rtlabel = a->label.number;
}

static void (*const actions[ACTION_KINDS])(struct filter_eval *,
    const struct action *) = {
	[ACTION_LOCALPREF] = set_localpref,
	[ACTION_MED] = set_med,
	[ACTION_WEIGHT] = set_weight,
	[ACTION_ORIGIN] = set_origin,
	[ACTION_PREPEND_SELF] = prepend,
	[ACTION_PREPEND_NEIGHBOR] = prepend,
	[ACTION_NEXTHOP] = set_nexthop,
	[ACTION_NEXTHOP_MODE] = set_nexthop_mode,
	[ACTION_COMMUNITY_DELETE] = delete_communities,
	[ACTION_COMMUNITY_ADD] = add_community,
	[ACTION_PFTABLE] = set_pftable,
	[ACTION_RTLABEL] = set_rtlabel,
};

void
filter_eval_action(struct filter_eval *eval, const struct action *a)
{
	actions[a->kind](eval, a);
	eval->changed = true;
}
