#include <string.h>

#include "common/hash.h"
#include "common/hash_index.h"
#include "common/log.h"
#include "common/slab.h"
#include "bgpd/config/model/config.h"
#include "bgpd/parent/kernel/fib_nexthop.h"

struct fib_nexthop {
	struct kernel_nexthop value;

	/* Only an ECMP group has members. */
	uint32_t *members, member_count;

	uint32_t refs;

	/*
	 * The kernel's next-hop object is gone, so this FIB next hop has been
	 * taken out of the index `by_value`.
	 */
	bool lost;

	/* The kernel's next-hop object was deleted by another program. */
	bool deleted;
};

static struct slab fib_nhs;
static struct hash_index by_value;
static uint32_t blackhole, reject;
static uint8_t protocol;

void
fib_nexthop_init(void)
{
	slab_init(&fib_nhs, sizeof(struct fib_nexthop));
	fib_nexthop_set_protocol(0);
}

void
fib_nexthop_set_protocol(uint8_t number)
{
	protocol = number;
	fib_nexthop_unref(blackhole);
	fib_nexthop_unref(reject);
	blackhole = fib_nexthop_get_ours((struct kernel_nexthop){
	    .type = ROUTE_BLACKHOLE });
	reject = fib_nexthop_get_ours((struct kernel_nexthop){
	    .type = ROUTE_REJECT });
}

uint32_t
fib_nexthop_discarding(enum route_type type)
{
	return type == ROUTE_BLACKHOLE ? blackhole : reject;
}

static struct fib_nexthop *
record(uint32_t id)
{
	return slab_at(&fib_nhs, id);
}

/*
 * All FIB next hops with the same kernel object have the same hash, so that
 * find_object() can find them.
 */
static uint32_t
hash(const struct kernel_nexthop *value)
{
	if (value->object != 0)
		return hash_bytes(&value->object, sizeof(value->object));
	return hash_bytes(value, sizeof(*value));
}

uint32_t
fib_nexthop_find(const struct kernel_nexthop *value)
{
	HASH_INDEX_FOREACH(id, &by_value, hash(value))
		if (memcmp(&record(id)->value, value, sizeof(*value)) == 0)
			return id;
	return 0;
}

bool
fib_nexthop_ids_are_used_up(void)
{
	return fib_nhs.count >= (1U << FIB_NEXTHOP_BITS) - 1;
}

uint32_t
fib_nexthop_get(const struct kernel_nexthop *value)
{
	static struct log_limit limit;
	uint32_t id = fib_nexthop_find(value);

	if (id == 0 && fib_nexthop_ids_are_used_up()) {
		if (log_allowed(&limit))
			log_warn(
			    "our kernel routes have %u different gateways and labels, so routes that need another are not installed",
			    fib_nhs.count);
		return 0;
	}
	if (id == 0) {
		id = slab_alloc(&fib_nhs);
		record(id)->value = *value;
		hash_index_insert(&by_value, hash(value), id);
	}
	fib_nexthop_ref(id);
	return id;
}

uint32_t
fib_nexthop_get_ours(struct kernel_nexthop value)
{
	value.protocol = protocol;
	return fib_nexthop_get(&value);
}

uint32_t
fib_nexthop_for_hop(const struct kernel_hop *hop)
{
	struct kernel_nexthop value = { 0 };

	if (!fib_nexthop_ids_are_used_up())
		value.object = kernel_object_create(hop);
	if (value.object == 0)
		value.hop = *hop;
	return fib_nexthop_get_ours(value);
}

uint32_t
fib_nexthop_for_group(const uint32_t *members, size_t count)
{
	struct kernel_nexthop value = { 0 };
	const struct kernel_nexthop *values[MULTIPATH_MAX] = { NULL };
	uint32_t id;

	for (size_t i = 0; i < count; i++)
		values[i] = &record(members[i])->value;
	if (fib_nexthop_ids_are_used_up() ||
	    (value.object = kernel_object_group(values, count)) == 0)
		return 0;
	id = fib_nexthop_get_ours(value);
	if (record(id)->members != NULL)
		return id;
	record(id)->members = xcalloc(count, sizeof(*members));
	for (size_t i = 0; i < count; i++)
		fib_nexthop_ref(record(id)->members[i] = members[i]);
	record(id)->member_count = count;
	return id;
}

bool
fib_nexthop_is_group_of(uint32_t id, const uint32_t *members, size_t count)
{
	return fib_nexthop_at(id) != NULL &&
	    record(id)->member_count == count &&
	    memcmp(record(id)->members, members, count * sizeof(*members)) == 0;
}

void
fib_nexthop_ref(uint32_t id)
{
	if (id != 0)
		record(id)->refs++;
}

const struct kernel_nexthop *
fib_nexthop_at(uint32_t id)
{
	return id == 0 || record(id)->lost ? NULL : &record(id)->value;
}

bool
fib_nexthop_move(uint32_t id, const struct kernel_hop *hop)
{
	const struct kernel_nexthop *value = fib_nexthop_at(id);

	return value != NULL && value->object != 0 &&
	    kernel_object_replace(value->object, hop);
}

/* Marks a FIB next hop as lost. Returns false if it was lost already. */
static bool
lose(uint32_t id)
{
	const struct kernel_nexthop *value = fib_nexthop_at(id);

	if (value == NULL)
		return false;
	hash_index_remove(&by_value, hash(value), id);
	record(id)->lost = true;
	return true;
}

static uint32_t
find_object(uint32_t object)
{
	struct kernel_nexthop key = { .object = object };

	HASH_INDEX_FOREACH(id, &by_value, hash(&key))
		if (record(id)->value.object == object)
			return id;
	return 0;
}

bool
fib_nexthop_lose_object(uint32_t object, bool by_program)
{
	bool was_in_use = false;
	uint32_t id;

	while (object != 0 && (id = find_object(object)) != 0) {
		record(id)->deleted = by_program;
		was_in_use = lose(id);
	}
	return was_in_use;
}

bool
fib_nexthop_was_deleted(uint32_t id)
{
	return id != 0 && record(id)->deleted;
}

void
fib_nexthop_unref(uint32_t id)
{
	if (id == 0 || --record(id)->refs > 0)
		return;
	if (lose(id) && record(id)->value.object != 0)
		kernel_object_delete(record(id)->value.object);
	for (uint32_t i = 0; i < record(id)->member_count; i++)
		fib_nexthop_unref(record(id)->members[i]);
	free(record(id)->members);
	slab_free(&fib_nhs, id);
}
