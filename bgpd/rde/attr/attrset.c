#include "common/wire/aspath.h"
#include "common/wire/bgp.h"
#include "common/wire/community.h"
#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/attr/source_bytes.h"

struct intern_pool attrset_pool;

/*
 * Returns the bytes of memory for which an attribute set counts against the
 * peer that it came from. They include a next hop, because every set could have
 * a different one.
 */
static size_t
attrset_bytes(uint32_t id)
{
	return intern_record_bytes(&attrset_pool, id) + sizeof(struct nexthop);
}

uint32_t
attrset_intern(const struct attrset *set)
{
	static struct buf packed;
	const struct attrs *a = &set->attrs;
	struct packed_attrset head = {
		.nexthop = set->nexthop,
		.weight = set->weight,
		.localpref = a->localpref,
		.med = a->med,
		.source = set->source,
		.hops = aspath_length(a->part[PART_AS_PATH]),
		.origin = a->origin,
		.has = a->has & ~ATTRS_LOCAL_PREF,
		.nexthop_mode = set->nexthop_mode,
		.flags = set->flags,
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
	if (set->payload.len > 0) {
		head.flags |= ATTRSET_PAYLOAD;
		put8(&packed, set->payload.len);
		put_span(&packed, set->payload);
	}
	if (set->extras.pftable != 0 || set->extras.rtlabel != 0 ||
	    set->extras.local_path_index != 0 ||
	    set->extras.nexthop_link != 0) {
		head.flags |= ATTRSET_EXTRAS;
		put_bytes(&packed, &set->extras, sizeof(set->extras));
	}
	memcpy(packed.data, &head, sizeof(head));

	id = intern_string(&attrset_pool, buf_span(&packed));
	if (intern_at(&attrset_pool, id)->refs == 1) {
		nexthop_hold(set->nexthop);
		source_bytes_charge(set->source, attrset_bytes(id));
	}
	return id;
}

uint32_t
attrset_replace(uint32_t old, const struct attrset *set)
{
	uint32_t id = attrset_intern(set);

	attrset_release(old);
	return id;
}

void
attrset_unpack(uint32_t id, struct attrset *set)
{
	const struct packed_attrset *head = attrset_at(id);
	struct cursor c = cursor_on(interned_span(intern_at(&attrset_pool,
	    id)));

	get_span(&c, sizeof(*head));
	for (size_t i = 0; i < PART_COUNT; i++)
		set->attrs.part[i] = get_span(&c,
		    head->parts >> i & 1 ? get16(&c) : 0);
	set->attrs.partial = head->has_partial ? get16(&c) : 0;
	set->payload = get_span(&c,
	    head->flags & ATTRSET_PAYLOAD ? get8(&c) : 0);
	set->attrs.med = head->med;
	set->attrs.localpref = head->localpref;
	set->attrs.origin = head->origin;
	set->attrs.has = head->has;
	set->nexthop = head->nexthop;
	set->weight = head->weight;
	set->source = head->source;
	set->nexthop_mode = head->nexthop_mode;
	set->flags = head->flags & ~(ATTRSET_EXTRAS | ATTRSET_PAYLOAD);
	set->extras = attrset_extras(id);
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
	struct attrset set;

	attrset_unpack(id, &set);
	return family_is_labeled(f) && set.payload.len > MPLS_SIZE;
}

const uint8_t *
attrset_nlri(uint32_t id, const struct family *f, const uint8_t *key,
    uint8_t room[KEY_MAX])
{
	struct attrset set = { 0 };

	if (f->payload_size == 0)
		return key;
	if (id != 0)
		attrset_unpack(id, &set);
	memcpy(room, key, f->key_size);
	memset(room + f->key_size, 0, f->payload_size);
	if (set.payload.len > 0 && set.payload.len <= f->payload_size)
		memcpy(room + f->key_size, set.payload.data, set.payload.len);
	return room;
}

/* Returns a community's enum non_transitive bit, or 0 if it is transitive. */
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
attrset_strip_nontransitive(struct attrset *set, unsigned int kinds,
    struct span exempt)
{
	static struct buf kept;
	struct span *communities = &set->attrs.part[PART_EXT_COMMUNITIES];
	size_t size = community_size(COMMUNITY_EXT);

	kept.len = 0;
	for (size_t at = 0; at < communities->len; at += size)
		if (!(non_transitive_kind(communities->data + at) & kinds) ||
		    is_listed(communities->data + at, exempt))
			put_bytes(&kept, communities->data + at, size);
	if (kept.len == communities->len)
		return false;
	*communities = buf_span(&kept);
	return true;
}
