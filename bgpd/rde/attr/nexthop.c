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
static struct hash_index by_address;
static struct bitmap pinned;
void (*nexthop_on_abandoned)(void);

/* A group has no address family, and the id of its members for a scope. */
static struct intern_pool member_lists;

/* In such a list, it tells an MPLS label from a member. */
#define IS_LABEL 0x80000000

uint32_t
nexthop_intern(const struct addr *addr)
{
	static uint32_t last; /* a neighbor's UPDATEs mostly repeat it */
	struct hash_probe probe;
	uint32_t id;

	if (last != 0 && addr_equal(&nexthop_at(last)->addr, addr))
		return nexthop_hold(last);
	probe = hash_index_probe(&by_address, hash_bytes(addr, sizeof(*addr)));
	while ((id = hash_index_next(&probe)) != 0)
		if (addr_equal(&nexthop_at(id)->addr, addr))
			return nexthop_hold(last = id);

	if (nexthops.size == 0)
		slab_init(&nexthops, sizeof(struct nexthop));
	id = slab_alloc(&nexthops);
	nexthop_at(id)->addr = *addr;
	hash_index_insert(&by_address, probe.hash, id);
	return nexthop_hold(last = id);
}

uint32_t
nexthop_hold(uint32_t id)
{
	if (id != 0)
		nexthop_at(id)->refs++;
	return id;
}

/* Returns a reference. The caller tells the parent of a new one. */
static uint32_t
intern_list(const uint32_t *members, size_t count, bool *is_new)
{
	struct span list = { (const uint8_t *)members,
		count * sizeof(*members) };
	struct addr name = { .scope = intern_string(&member_lists, list) };
	uint32_t id = nexthop_intern(&name);

	intern_at(&member_lists, name.scope)->refs = 1;
	*is_new = nexthop_at(id)->reach == REACH_UNASKED;
	nexthop_at(id)->reach = REACH_VALID;
	for (size_t i = 0; *is_new && i < count; i++)
		if (!(members[i] & IS_LABEL))
			nexthop_hold(members[i]);
	return id;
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
	const uint32_t name[] = { member, label | IS_LABEL },
		       body[] = { member, label };
	bool is_new;
	uint32_t id = intern_list(name, nitems(name), &is_new);

	if (is_new)
		channel_send(rde.parent, MSG_NEXTHOP_LABELED, id, body,
		    sizeof(body));
	return id;
}

static void
disband(uint32_t list)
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
	if (nh->reach != REACH_UNASKED)
		channel_send(rde.parent, MSG_NEXTHOP_DELETE, id, NULL, 0);
	if (nh->reach == REACH_ASKED && nh->consulted)
		nexthop_on_abandoned();
	if (nh->addr.af == AF_UNSPEC)
		disband(nh->addr.scope);
	hash_index_remove(&by_address, hash_bytes(&nh->addr, sizeof(nh->addr)),
	    id);
	slab_free(&nexthops, id);
}

uint32_t
nexthop_pin(const struct addr *addr)
{
	uint32_t id = nexthop_intern(addr);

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
nexthop_ask(uint32_t id)
{
	struct nexthop *nh = nexthop_at(id);

	if (nh->reach != REACH_UNASKED)
		return;
	nh->reach = REACH_ASKED;
	channel_send(rde.parent, MSG_NEXTHOP_ADD, id, &nh->addr,
	    sizeof(nh->addr));
}

unsigned int
nexthop_set_state(struct nexthop *nh, const struct msg_nexthop_state *state)
{
	enum reach reach = state->valid ? REACH_VALID : REACH_INVALID;
	unsigned int changes = 0;

	if (nh->reach == REACH_UNASKED || !addr_equal(&nh->addr, &state->addr))
		return 0; /* it crossed with our MSG_NEXTHOP_DELETE */
	if (nh->consulted && nh->reach == REACH_ASKED)
		changes |= NEXTHOP_ANSWERED;
	else if (nh->consulted &&
	    (nh->reach != reach || nh->metric != state->metric))
		changes |= NEXTHOP_AFFECTS_DECISION;
	if (nh->reach == REACH_INVALID)
		nh->invalid_until = clock_us();
	if (state->valid && nh->other_link != state->other_link) {
		nh->other_link = state->other_link;
		if (nh->reach != REACH_ASKED) /* it may have been sent on */
			changes |= NEXTHOP_AFFECTS_EXPORT;
	}
	nh->reach = reach;
	nh->metric = state->metric;
	nh->gateway = state->gateway;
	return changes;
}
