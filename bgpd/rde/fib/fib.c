#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/fib/fib.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/multipath.h"

#define BATCH_ROUTES  2048
#define SLICE_BATCHES 4

/* One family of one kernel table. */
struct feed {
	LIST_ENTRY(feed) link;
	uint32_t rtable;      /* 0 for the Loc-RIB's */
	struct rib_view *rib; /* NULL while the table is being emptied */
	uint32_t multipath;
	struct rib_subscriber subscriber;
	struct prefix_map ledger;
};

static LIST_HEAD(, feed) feeds;

/*
 * Our own networks get no route but a discard route, and that must not displace
 * the kernel route that a network came from. What an aggregate attracts and has
 * no route for is discarded, or it might loop.
 */
static uint32_t
via(uint32_t attrset)
{
	const struct packed_attrset *r = attrset != 0 ? attrset_at(attrset) :
							NULL;

	if (r != NULL && r->source == PEER_AGGREGATE)
		return r->nexthop_mode == NEXTHOP_REJECT ? VIA_REJECT :
							   VIA_BLACKHOLE;
	if (r == NULL || r->source == PEER_KERNEL)
		return VIA_NOTHING;
	if (r->nexthop_mode == NEXTHOP_BLACKHOLE)
		return VIA_BLACKHOLE;
	if (r->nexthop_mode == NEXTHOP_REJECT)
		return VIA_REJECT;
	return peer_is_local(r->source) ? VIA_NOTHING : r->nexthop;
}

static uint16_t
label(uint32_t attrset)
{
	return attrset_extras(attrset).rtlabel;
}

/* Returns a reference. */
static uint32_t
attrset_due(struct feed *feed, struct rib_view_cache *cache, uint32_t id)
{
	const struct rib_entry *e;

	if (feed->rib == NULL)
		return 0;
	if ((e = rib_view_entry(cache, feed->rib, feed->ledger.table, id)) ==
	    NULL)
		return attrset_hold(prefix_map_get(&feed->ledger, id));
	if (via(entry_best(e)) == VIA_NOTHING)
		return 0;
	return feed->multipath > 1 ? multipath_route(e, feed->multipath) :
				     attrset_hold(entry_best(e));
}

static void
send_batch(struct feed *feed)
{
	static struct msg_fib batch[BATCH_ROUTES];
	static uint32_t replaced[BATCH_ROUTES];
	struct rib_view_cache cache;
	size_t count = 0;

	rib_view_cache_begin(&cache);
	for (int n = 0; n < BATCH_ROUTES && feed->subscriber.dirty.count > 0;
	     n++) {
		uint32_t id = bitmap_take(&feed->subscriber.dirty);
		uint32_t had = prefix_map_get(&feed->ledger, id),
			 due = attrset_due(feed, &cache, id);

		if (via(had) != via(due) || label(had) != label(due)) {
			replaced[count] = attrset_hold(had);
			batch[count++] = (struct msg_fib){
				entry_prefix(feed->ledger.table, id),
				label(due), via(due)
			};
		}
		prefix_map_set(&feed->ledger, id, due);
		attrset_release(due);
	}
	if (count > 0)
		channel_send(rde.parent, MSG_FIB, feed->rtable, batch,
		    count * sizeof(*batch));

	/* Only now, because this may delete next hops that the batch frees. */
	while (count > 0)
		attrset_release(replaced[--count]);
	rib_view_cache_end(&cache);
}

static bool
run(void *arg)
{
	struct feed *feed = arg;

	for (int n = 0; feed->subscriber.dirty.count > 0; n++) {
		if (channel_is_full(rde.parent))
			return false;
		if (n == SLICE_BATCHES)
			return true;
		send_batch(feed);
	}
	if (feed->rib == NULL) {
		rib_unsubscribe(feed->ledger.table, &feed->subscriber);
		prefix_map_discard(&feed->ledger);
		LIST_REMOVE(feed, link);
		free(feed);
	}
	return false;
}

static void
review(struct feed *feed)
{
	bitmap_fill(&feed->subscriber.dirty, feed->ledger.table->entries.end);
	feed->multipath = rde.config->global.multipath;
	feed->subscriber.every_path = feed->rtable != 0 || feed->multipath > 1;
	task_wake(&feed->subscriber.task);
}

static void
supply(uint32_t rtable, struct rib_table *table, struct rib_view *rib)
{
	struct feed *feed;

	LIST_FOREACH(feed, &feeds, link) {
		if (feed->rtable == rtable && feed->ledger.table == table) {
			feed->rib = rib;
			return;
		}
	}
	feed = xcalloc(1, sizeof(*feed));
	feed->rtable = rtable;
	feed->rib = rib;
	feed->ledger.table = table;
	feed->subscriber.task = (struct task){ .run = run, .arg = feed };

	LIST_INSERT_HEAD(&feeds, feed, link);
	rib_subscribe(table, &feed->subscriber);
	review(feed);
}

void
fib_feed_start(void)
{
	for (size_t f = 0; f < UNICAST_FAMILIES; f++)
		supply(0, &default_instance.tables[f], &rde.runtime->ribs[0]);
}

void
fib_feed_configure(void)
{
	struct feed *feed;

	LIST_FOREACH(feed, &feeds, link) {
		feed->rib = feed->rtable == 0 ? &rde.runtime->ribs[0] : NULL;
		if (feed->rtable != 0 ||
		    feed->multipath != rde.config->global.multipath)
			review(feed);
	}
	for (size_t n = 1; n <= rde.config->ribs.count; n++) {
		uint32_t rtable = rde.config->ribs.items[n - 1].rtable;

		for (size_t f = 0; rtable != 0 && f < UNICAST_FAMILIES; f++)
			supply(rtable, &default_instance.tables[f],
			    &rde.runtime->ribs[n]);
	}
}

void
fib_feed_resume(void)
{
	struct feed *feed;

	LIST_FOREACH(feed, &feeds, link)
		if (feed->subscriber.dirty.count > 0)
			task_wake(&feed->subscriber.task);
}
