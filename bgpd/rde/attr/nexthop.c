#include "common/bitmap.h"
#include "common/clock.h"
#include "common/hash.h"
#include "common/hash_index.h"
#include "common/log.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/intern.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"

struct slab nexthops;
static struct bitmap pinned;

/*
 * A group is looked up by the id of its interned list of members. The group
 * holds the only reference to that list.
 */
static struct intern_pool member_lists;
static struct hash_index groups;

/* In a list of members, this bit marks an MPLS label instead of a next hop. */
#define IS_LABEL 0x80000000

static uint32_t
hash_address(const struct addr *addr)
{
	return hash_bytes(addr, sizeof(*addr));
}

static uint32_t
hash_group(struct nexthop_group group)
{
	return hash_bytes(&group.members, sizeof(group.members));
}

static uint32_t
allocate(void)
{
	if (nexthops.size == 0)
		slab_init(&nexthops, sizeof(struct nexthop));
	return slab_alloc(&nexthops);
}

uint32_t
nexthop_intern(struct nexthop_table *table, const struct addr *addr)
{
	uint32_t hash, id;

	if (table->last != 0 &&
	    addr_equal(&nexthop_at(table->last)->addr, addr))
		return nexthop_hold(table->last);
	hash = hash_address(addr);
	HASH_INDEX_FOREACH(known, &table->by_address, hash)
		if (addr_equal(&nexthop_at(known)->addr, addr))
			return nexthop_hold(table->last = known);

	id = allocate();
	nexthop_at(id)->addr = *addr;
	nexthop_at(id)->table = table;
	hash_index_insert(&table->by_address, hash, id);
	return nexthop_hold(table->last = id);
}

uint32_t
nexthop_hold(uint32_t id)
{
	if (id != 0)
		nexthop_at(id)->refs++;
	return id;
}

/*
 * Returns a reference to the next-hop group with these members. If the group
 * had to be created, this sets *is_new, and the caller must tell the parent of
 * it.
 */
static uint32_t
intern_list(const uint32_t *members, size_t count, bool *is_new)
{
	struct span list = { (const uint8_t *)members,
		count * sizeof(*members) };
	struct nexthop_group group = { intern_string(&member_lists, list) };
	uint32_t id;

	intern_at(&member_lists, group.members)->refs = 1;
	*is_new = false;
	HASH_INDEX_FOREACH(known, &groups, hash_group(group))
		if (nexthop_at(known)->group.members == group.members)
			return nexthop_hold(known);

	*is_new = true;
	id = allocate();
	*nexthop_at(id) = (struct nexthop){ .group = group,
		.reach = REACH_VALID,
		.is_group = true };
	hash_index_insert(&groups, hash_group(group), id);
	for (size_t i = 0; i < count; i++)
		if (!(members[i] & IS_LABEL))
			nexthop_hold(members[i]);
	return nexthop_hold(id);
}

uint32_t
nexthop_group(const uint32_t *members, size_t count)
{
	bool is_new;
	uint32_t id = intern_list(members, count, &is_new);

	if (is_new)
		channel_send(rde.parent, MSG_NEXTHOP_GROUP, id, members,
		    count * sizeof(*members));
	return id;
}

uint32_t
nexthop_labeled(uint32_t member, uint32_t label)
{
	const uint32_t list[] = { member, label | IS_LABEL },
		       body[] = { member, label };
	bool is_new;
	uint32_t id = intern_list(list, nitems(list), &is_new);

	if (is_new)
		channel_send(rde.parent, MSG_NEXTHOP_LABELED, id, body,
		    sizeof(body));
	return id;
}

static void
release_members(uint32_t list)
{
	const struct interned *members = intern_at(&member_lists, list);

	for (size_t i = 0; i < members->len / sizeof(*members->data); i++)
		if (!(members->data[i] & IS_LABEL))
			nexthop_release(members->data[i]);
	intern_remove(&member_lists, list);
}

void
nexthop_release(uint32_t id)
{
	struct nexthop *nh;

	if (id == 0 || --(nh = nexthop_at(id))->refs > 0)
		return;
	if (nh->reach != REACH_UNTRACKED)
		channel_send(rde.parent, MSG_NEXTHOP_DELETE, id, NULL, 0);
	if (nh->reach == REACH_PENDING && nh->used_in_decision)
		nh->table->on_lookup_cancelled();
	if (nh->is_group) {
		hash_index_remove(&groups, hash_group(nh->group), id);
		release_members(nh->group.members);
	} else {
		hash_index_remove(&nh->table->by_address,
		    hash_address(&nh->addr), id);
		if (nh->table->last == id)
			nh->table->last = 0;
	}
	page_set_clear(&nh->pages);
	slab_free(&nexthops, id);
}

uint32_t
nexthop_pin(struct nexthop_table *table, const struct addr *addr)
{
	uint32_t id = nexthop_intern(table, addr);

	if (bitmap_has(&pinned, id))
		nexthop_release(id);
	bitmap_set(&pinned, id);
	return id;
}

void
nexthop_unpin_all(void)
{
	while (pinned.count > 0)
		nexthop_release(bitmap_take(&pinned));
}

void
nexthop_track(uint32_t id)
{
	struct nexthop *nh = nexthop_at(id);

	if (nh->reach != REACH_UNTRACKED)
		return;
	nh->reach = REACH_PENDING;
	channel_send(rde.parent, MSG_NEXTHOP_ADD, id, &nh->addr,
	    sizeof(nh->addr));
}

unsigned int
nexthop_set_state(struct nexthop *nh, const struct msg_nexthop_state *state)
{
	enum reach reach = state->valid ? REACH_VALID : REACH_INVALID;
	unsigned int changes = 0;

	if (nh->reach == REACH_UNTRACKED || nh->is_group ||
	    !addr_equal(&nh->addr, &state->addr))
		return 0; /* the report predates our MSG_NEXTHOP_DELETE */
	if (nh->used_in_decision && nh->reach == REACH_PENDING)
		changes |= NEXTHOP_LOOKUP_DONE;
	else if (nh->used_in_decision &&
	    (nh->reach != reach || nh->metric != state->metric))
		changes |= NEXTHOP_AFFECTS_DECISION;
	if (nh->reach == REACH_INVALID)
		nh->invalid_until = clock_us();
	if (state->valid && nh->other_link != state->other_link) {
		nh->other_link = state->other_link;
		if (nh->reach != REACH_PENDING) /* routes may have been sent */
			changes |= NEXTHOP_AFFECTS_EXPORT;
	}
	nh->reach = reach;
	nh->metric = state->metric;
	nh->gateway = state->gateway;
	return changes;
}
