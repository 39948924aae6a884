#include "common/wire/aspath.h"
#include "common/wire/bgp.h"
#include "common/wire/community.h"
#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/attr/source_bytes.h"

struct intern_pool attrset_pool;

/* Each route may have a next hop of its own. */
static size_t
attrset_bytes(uint32_t id)
{
	return intern_record_bytes(&attrset_pool, id) + sizeof(struct nexthop);
}

uint32_t
attrset_intern(const struct attrset *r)
{
	static struct buf packed;
	const struct attrs *a = &r->attrs;
	struct packed_attrset head = {
		.nexthop = r->nexthop,
		.weight = r->weight,
		.localpref = a->localpref,
		.med = a->med,
		.source = r->source,
		.hops = aspath_length(a->part[PART_AS_PATH]),
		.origin = a->origin,
		.has = a->has & ~ATTRS_LOCAL_PREF,
		.nexthop_mode = r->nexthop_mode,
		.flags = r->flags,
	};
	uint32_t id;

	packed.len = 0;
	buf_extend(&packed, sizeof(head));
	for (size_t i = 0; i < PART_COUNT; i++) {
		if (a->part[i].len == 0)
			continue;
		if (a->part[i].len > UINT16_MAX ||
		    packed.len > 2UL * BGP_EXTENDED_MAX)
			return 0;
		head.parts |= 1 << i;
		put16(&packed, a->part[i].len);
		put_span(&packed, a->part[i]);
	}
	if (a->partial & head.parts) {
		head.has_partial = true;
		put16(&packed, a->partial & head.parts);
	}
	if (r->payload.len > 0) {
		head.flags |= ATTRSET_PAYLOAD;
		put8(&packed, r->payload.len);
		put_span(&packed, r->payload);
	}
	if (r->extras.pftable != 0 || r->extras.rtlabel != 0 ||
	    r->extras.local_path_index != 0 || r->extras.nexthop_link != 0) {
		head.flags |= ATTRSET_EXTRAS;
		put_bytes(&packed, &r->extras, sizeof(r->extras));
	}
	memcpy(packed.data, &head, sizeof(head));

	id = intern_string(&attrset_pool, buf_span(&packed));
	if (intern_at(&attrset_pool, id)->refs == 1) {
		nexthop_hold(r->nexthop);
		source_bytes_charge(r->source, attrset_bytes(id));
	}
	return id;
}

uint32_t
attrset_replace(uint32_t old, const struct attrset *r)
{
	uint32_t id = attrset_intern(r);

	attrset_release(old);
	return id;
}

void
attrset_unpack(uint32_t id, struct attrset *r)
{
	const struct packed_attrset *head = attrset_at(id);
	struct cursor c = cursor_on(interned_span(intern_at(&attrset_pool,
	    id)));

	get_span(&c, sizeof(*head));
	for (size_t i = 0; i < PART_COUNT; i++)
		r->attrs.part[i] = get_span(&c,
		    head->parts >> i & 1 ? get16(&c) : 0);
	r->attrs.partial = head->has_partial ? get16(&c) : 0;
	r->payload = get_span(&c, head->flags & ATTRSET_PAYLOAD ? get8(&c) : 0);
	r->attrs.med = head->med;
	r->attrs.localpref = head->localpref;
	r->attrs.origin = head->origin;
	r->attrs.has = head->has;
	r->nexthop = head->nexthop;
	r->weight = head->weight;
	r->source = head->source;
	r->nexthop_mode = head->nexthop_mode;
	r->flags = head->flags & ~(ATTRSET_EXTRAS | ATTRSET_PAYLOAD);
	r->extras = attrset_extras(id);
}

void
attrset_destroy(uint32_t id)
{
	nexthop_release(attrset_at(id)->nexthop);
	source_bytes_refund(attrset_at(id)->source, attrset_bytes(id));
	intern_remove(&attrset_pool, id);
}

bool
attrset_has_label_stack(uint32_t id, const struct family *f)
{
	struct attrset r;

	attrset_unpack(id, &r);
	return family_is_labeled(f) && r.payload.len > MPLS_SIZE;
}

const uint8_t *
attrset_nlri(uint32_t id, const struct family *f, const uint8_t *key,
    uint8_t room[KEY_MAX])
{
	struct attrset r = { 0 };

	if (f->payload_size == 0)
		return key;
	if (id != 0)
		attrset_unpack(id, &r);
	memcpy(room, key, f->key_size);
	memset(room + f->key_size, 0, f->payload_size);
	if (r.payload.len > 0 && r.payload.len <= f->payload_size)
		memcpy(room + f->key_size, r.payload.data, r.payload.len);
	return room;
}

static unsigned int
non_transitive_kind(const uint8_t *ext)
{
	if (!(ext[0] & EXT_NON_TRANSITIVE))
		return 0;
	if (community_is_ovs(ext))
		return NON_TRANSITIVE_OVS;
	return community_is_cost(ext) ? NON_TRANSITIVE_COST :
					NON_TRANSITIVE_OTHERS;
}

static bool
is_listed(const uint8_t *ext, struct span list)
{
	size_t size = community_size(COMMUNITY_EXT);

	for (size_t at = 0; at < list.len; at += size)
		if (memcmp(list.data + at, ext, size) == 0)
			return true;
	return false;
}

bool
attrset_strip_nontransitive(struct attrset *r, unsigned int kinds,
    struct span spared)
{
	static struct buf kept;
	struct span *set = &r->attrs.part[PART_EXT_COMMUNITIES];
	size_t size = community_size(COMMUNITY_EXT);

	kept.len = 0;
	for (size_t at = 0; at < set->len; at += size)
		if (!(non_transitive_kind(set->data + at) & kinds) ||
		    is_listed(set->data + at, spared))
			put_bytes(&kept, set->data + at, size);
	if (kept.len == set->len)
		return false;
	*set = buf_span(&kept);
	return true;
}
