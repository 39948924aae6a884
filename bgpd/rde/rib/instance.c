#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/walk.h"

struct instance default_instance;
struct instance_list instances;

/*
 * The crash file has one kind of record for each family, so only the default
 * instance keeps its entries there.
 */
void
instance_init(struct instance *instance)
{
	instance->id = VEC_PUSH(&instances, instance);
	instance->nexthops.instance = instance;
	instance->nexthops.on_lookup_cancelled = walk_resume_postponed;
	FAMILY_FOREACH(f, ALL_FAMILIES)
		rib_table_init(instance_table(instance, f), instance, f,
		    instance == &default_instance);
}

struct rib_table *
instance_next_table(struct rib_table *t)
{
	size_t next = t != NULL ? t->instance->id + 1U : 0;

	if (t != NULL && t->family->id + 1 < FAMILY_COUNT)
		return t + 1;
	return next < instances.count ? instances.items[next]->tables : NULL;
}
