#include <string.h>

#include "common/hash.h"
#include "common/index.h"
#include "common/log.h"
#include "common/slab.h"
#include "bgpd/parent/target.h"

struct target {
	struct kernel_target is;
	uint32_t holders;
	bool lost; /* and so no longer in the index */
};

static struct slab targets;
static struct index by_value;
static uint32_t blackhole, reject;

void
target_init(void)
{
	slab_init(&targets, sizeof(struct target));
	blackhole = target_get(&(struct kernel_target){
	    .type = ROUTE_BLACKHOLE });
	reject = target_get(&(struct kernel_target){ .type = ROUTE_REJECT });
}

uint32_t
target_discarding(enum route_type type)
{
	return type == ROUTE_BLACKHOLE ? blackhole : reject;
}

static struct target *
record(uint32_t id)
{
	return slab_at(&targets, id);
}

static uint32_t
hash(const struct kernel_target *value)
{
	return hash_bytes(value, sizeof(*value));
}

uint32_t
target_find(const struct kernel_target *value)
{
	struct probe probe = index_probe(&by_value, hash(value));
	uint32_t id;

	while ((id = index_next(&probe)) != 0)
		if (memcmp(&record(id)->is, value, sizeof(*value)) == 0)
			break;
	return id;
}

uint32_t
target_get(const struct kernel_target *value)
{
	uint32_t id = target_find(value);

	if (id == 0) {
		if ((id = slab_alloc(&targets)) >> TARGET_BITS != 0)
			fatalx("too many gateways");
		record(id)->is = *value;
		index_insert(&by_value, hash(value), id);
	}
	target_hold(id);
	return id;
}

uint32_t
target_for_hop(const struct kernel_hop *hop)
{
	struct kernel_target value = { .object = kernel_object_create(hop) };

	if (value.object == 0)
		value.hop = *hop;
	return target_get(&value);
}

void
target_hold(uint32_t id)
{
	record(id)->holders++;
}

const struct kernel_target *
target_at(uint32_t id)
{
	return id == 0 || record(id)->lost ? NULL : &record(id)->is;
}

bool
target_move(uint32_t id, const struct kernel_hop *hop)
{
	const struct kernel_target *value = target_at(id);

	return value != NULL && value->object != 0 &&
	    kernel_object_move(value->object, hop);
}

bool
target_lose(uint32_t id)
{
	const struct kernel_target *value = target_at(id);

	if (value == NULL)
		return false;
	index_remove(&by_value, hash(value), id);
	record(id)->lost = true;
	return true;
}

void
target_release(uint32_t id)
{
	if (id == 0 || --record(id)->holders > 0)
		return;
	if (target_lose(id) && record(id)->is.object != 0)
		kernel_object_delete(record(id)->is.object);
	slab_free(&targets, id);
}
