/*
 * This module subscribes to each unicast table, and counts the best routes
 * within each aggregate by their ORIGIN. It remembers which attribute set it
 * counted for each prefix, so that it can subtract that set when the route
 * changes.
 *
 * Aggregates are announced and withdrawn only when all changes have been
 * counted. An aggregate therefore does not flap while a reload has the routes
 * counted again from zero.
 */
#include "bgpd/rde/context.h"
#include "bgpd/rde/import/aggregate.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/rib/barrier.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/prefix_map.h"
#include "bgpd/rde/rib/stale.h"

/* Counts the contributing routes of one address family. */
struct family_counter {
	struct rib_subscriber subscriber;

	/*
	 * Maps each prefix to the attribute set of the best route that is
	 * counted for it in `contributors`. Its `table` is NULL while no
	 * aggregate is configured.
	 */
	struct prefix_map counted;
};

/* Holds the number of best routes that are more specific than one aggregate. */
struct contributor_count {
	uint32_t by_origin[ORIGIN_INCOMPLETE + 1];
};

static struct family_counter counters[UNICAST_FAMILIES];

/*
 * This array has one element for each of config->aggregates, in the same order.
 */
static struct contributor_count *contributors;

/*
 * Bit n + 1 is set if contributors[n] has changed, so that aggregate n must be
 * announced again or withdrawn.
 */
static struct bitmap changed;

/*
 * This is true from a reload until the contributing routes of every aggregate
 * have been counted again.
 */
static bool recounting;

bool
aggregate_suppresses(const struct config *config, const struct prefix *prefix)
{
	for (const struct aggregate_conf *a =
		 config_aggregate_over(config, prefix);
	     a != NULL; a = config_aggregate_over(config, &a->prefix))
		if (a->summary_only)
			return true;
	return false;
}

/*
 * Updates the count of every aggregate that covers a RIB entry. An aggregate
 * route does not itself contribute to a shorter aggregate.
 */
static void
count_entry(struct family_counter *c, uint32_t id)
{
	const struct config *config = rde.config;
	struct prefix prefix = entry_prefix(c->counted.table, id);
	const struct aggregate_conf *a = config_aggregate_over(config, &prefix);
	uint32_t before = prefix_map_get(&c->counted, id);
	uint32_t after = entry_best(entry_at(c->counted.table, id));

	if (a == NULL)
		return;
	if (after != 0 && attrset_at(after)->source == PEER_AGGREGATE)
		after = 0;
	for (; a != NULL && before != after;
	     a = config_aggregate_over(config, &a->prefix)) {
		size_t n = a - config->aggregates.items;

		if (before != 0)
			contributors[n].by_origin[attrset_at(before)->origin]--;
		if (after != 0)
			contributors[n].by_origin[attrset_at(after)->origin]++;
		bitmap_set(&changed, 1 + n);
	}
	prefix_map_set(&c->counted, id, after);
}

/*
 * Returns a reference to the attribute set of an aggregate, or 0 if the set is
 * too long. The AS paths of the contributing routes are dropped, so the set has
 * ATOMIC_AGGREGATE (RFC 4271 section 9.2.2.2).
 */
static uint32_t
make_attrset(const struct aggregate_conf *a, enum origin origin)
{
	const struct config *config = rde.config;
	struct attrset r = { { .localpref = DEFAULT_LOCAL_PREF,
				 .origin = origin,
				 .has = ATTRS_ATOMIC_AGGREGATE },
		.source = PEER_AGGREGATE };
	uint8_t aggregator[8];

	store32(aggregator, config->global.as);
	store32(aggregator + 4, config->global.router_id);
	r.attrs.part[PART_AGGREGATOR] = (struct span){ aggregator,
		sizeof(aggregator) };
	return network_make_attrset(config, &r,
	    a->actions.count > 0 ? &config->actions.items[a->actions.first] :
				   NULL,
	    a->actions.count, &a->prefix);
}

/*
 * Announces aggregate `n` with the worst ORIGIN among its contributing routes,
 * or withdraws the aggregate if no route contributes.
 */
static void
update_aggregate(size_t n)
{
	const struct aggregate_conf *a = &rde.config->aggregates.items[n];
	int origin = ORIGIN_INCOMPLETE;

	while (origin >= 0 && contributors[n].by_origin[origin] == 0)
		origin--;
	if (origin >= 0)
		network_announce(&a->prefix, PEER_AGGREGATE,
		    make_attrset(a, origin));
	else
		network_withdraw(&a->prefix, PEER_AGGREGATE);
}

static bool
is_counting(void)
{
	for (size_t f = 0; f < UNICAST_FAMILIES; f++)
		if (counters[f].subscriber.dirty.count > 0)
			return true;
	return false;
}

/*
 * Updates `contributors` for the changed RIB entries of one family. When no
 * family has any left, announces or withdraws the affected aggregates. Returns
 * true if the task must run again.
 */
static bool
run(void *arg)
{
	struct family_counter *c = arg;

	while (c->subscriber.dirty.count > 0) {
		count_entry(c, bitmap_take(&c->subscriber.dirty));
		if (task_should_yield())
			return true;
	}
	if (is_counting())
		return false;
	while (changed.count > 0) {
		update_aggregate(bitmap_take(&changed) - 1);
		if (task_should_yield())
			return true;
	}
	if (recounting)
		stale_purge(peers[PEER_AGGREGATE], ALL_FAMILIES);
	recounting = false;
	barrier_check();
	return false;
}

/*
 * Discards a family's count. If any aggregate is configured, every entry of the
 * table is then queued to be counted.
 */
static void
restart_counter(struct family_counter *c, struct rib_table *t)
{
	if (c->counted.table != NULL) {
		rib_unsubscribe(t, &c->subscriber);
		prefix_map_discard(&c->counted);
	}
	*c = (struct family_counter){ 0 };
	if (rde.config->aggregates.count == 0)
		return;
	c->counted.table = t;
	c->subscriber.task = (struct task){ .run = run, .arg = c };
	rib_subscribe(t, &c->subscriber);
	bitmap_fill(&c->subscriber.dirty, t->entries.end);
	task_wake(&c->subscriber.task);
}

void
aggregate_configure(void)
{
	struct peer *source = peers[PEER_AGGREGATE];

	free(contributors);
	contributors = xcalloc(rde.config->aggregates.count,
	    sizeof(*contributors));
	bitmap_free(&changed);
	for (size_t f = 0; f < UNICAST_FAMILIES; f++)
		restart_counter(&counters[f], &source->instance->tables[f]);
	stale_mark(source, ALL_FAMILIES);
	if (!(recounting = rde.config->aggregates.count > 0))
		stale_purge(source, ALL_FAMILIES);
}

bool
aggregate_is_up_to_date(void)
{
	return !recounting && !is_counting() && changed.count == 0 &&
	    stale_count(peers[PEER_AGGREGATE]) == 0;
}
