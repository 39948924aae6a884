/*
 * A routing instance is one space of addresses: it has a table for each family,
 * and its own next hops, so the same prefix or address in two instances means
 * two different things. Only the default instance exists at present.
 *
 * Code reaches a table through the `instance` of a peer or of another table.
 * Only what belongs to the default instance alone names `default_instance`.
 */
#pragma once

#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/rib.h"

struct instance {
	uint16_t id; /* its index in `instances` */
	struct rib_table tables[FAMILY_COUNT];
	struct nexthop_table nexthops;
};

struct instance_list {
	struct instance **items;
	size_t count, room;
};

extern struct instance default_instance;
extern struct instance_list instances;

/* Gives a zeroed instance its empty tables, and adds it to `instances`. */
void instance_init(struct instance *);

/*
 * Returns the table that follows `t` among those of all instances, or NULL
 * after the last. If `t` is NULL, it returns the first.
 */
struct rib_table *instance_next_table(struct rib_table *t);

/* Declares `t`, and loops over every table of every instance. */
#define RIB_TABLE_FOREACH(t)             \
	for (struct rib_table *t = NULL; \
	     ((t) = instance_next_table(t)) != NULL;)

static inline struct rib_table *
instance_table(struct instance *instance, const struct family *family)
{
	return &instance->tables[family->id];
}

/* Returns the unicast table for AF_INET or AF_INET6. */
static inline struct rib_table *
instance_unicast(struct instance *instance, unsigned int af)
{
	return instance_table(instance, family_unicast(af));
}
