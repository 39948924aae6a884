#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/fib/feed.h"
#include "bgpd/rde/fib/fib.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/multipath.h"

/* One message to the parent covers at most this many changed prefixes. */
#define BATCH_ROUTES 2048

/* A feed yields to other tasks after this many calls of send_batch(). */
#define SLICE_BATCHES 4

/* A FIB feed serves one address family of one kernel routing table. */
struct fib_feed {
	struct feed base;

	/*
	 * The routes come from this RIB. It is NULL once the configuration has
	 * dropped the kernel table, whose routes are then withdrawn.
	 */
	struct rib_view *rib;

	/* A route has at most this many ECMP next hops. */
	uint32_t multipath;

	/*
	 * This has the attribute set of each route that the parent was given.
	 */
	struct prefix_map sent;
};

/*
 * Returns how the kernel should forward for an attribute set: the id of a next
 * hop, or a VIA_ constant.
 *
 * A network of our own is installed only as a blackhole or reject route, and
 * not even so if it came from a kernel route, which it would displace. An
 * aggregate is installed as a discard route, because traffic that it attracts
 * and that has no more specific route might otherwise loop.
 */
static uint32_t
via_for(uint32_t attrset)
{
	const struct packed_attrset *set = attrset != 0 ? attrset_at(attrset) :
							  NULL;

	if (set != NULL && set->source == PEER_AGGREGATE)
		return set->nexthop_mode == NEXTHOP_REJECT ? VIA_REJECT :
							     VIA_BLACKHOLE;
	if (set == NULL || set->source == PEER_KERNEL)
		return VIA_NOTHING;
	if (set->nexthop_mode == NEXTHOP_BLACKHOLE)
		return VIA_BLACKHOLE;
	if (set->nexthop_mode == NEXTHOP_REJECT)
		return VIA_REJECT;
	return peer_is_local(set->source) ? VIA_NOTHING : set->nexthop;
}

static uint16_t
rtlabel_of(uint32_t attrset)
{
	return attrset_extras(attrset).rtlabel;
}

/*
 * Returns a reference to the attribute set that the kernel's route for a RIB
 * entry should follow, or 0 for no route. While the RIB waits for a next hop to
 * be resolved, the route stays as it is.
 */
static uint32_t
attrset_to_install(struct fib_feed *feed, struct rib_view_cache *cache,
    uint32_t id)
{
	const struct rib_entry *e;

	if (feed->rib == NULL)
		return 0;
	if ((e = rib_view_entry(cache, feed->rib, feed->base.table, id)) ==
	    NULL)
		return attrset_hold(prefix_map_get(&feed->sent, id));
	if (via_for(entry_best(e)) == VIA_NOTHING)
		return 0;
	return feed->multipath > 1 ? multipath_attrset(e, feed->multipath) :
				     attrset_hold(entry_best(e));
}

/* Sends the parent the routes whose next hop or route label has changed. */
static void
send_batch(struct feed *base, struct rib_view_cache *cache)
{
	static struct msg_fib batch[BATCH_ROUTES];
	static uint32_t replaced[BATCH_ROUTES];
	struct fib_feed *feed = (struct fib_feed *)base;
	size_t count = 0;

	for (int n = 0;
	     n < BATCH_ROUTES && feed->base.subscriber.dirty.count > 0; n++) {
		uint32_t id = bitmap_take(&feed->base.subscriber.dirty);
		uint32_t before = prefix_map_get(&feed->sent, id),
			 after = attrset_to_install(feed, cache, id);

		if (via_for(before) != via_for(after) ||
		    rtlabel_of(before) != rtlabel_of(after)) {
			replaced[count] = attrset_hold(before);
			batch[count++] = (struct msg_fib){
				entry_prefix(feed->base.table, id),
				rtlabel_of(after), via_for(after)
			};
		}
		prefix_map_set(&feed->sent, id, after);
		attrset_release(after);
	}
	if (count > 0)
		channel_send(rde.parent, MSG_FIB, feed->base.rtable, batch,
		    count * sizeof(*batch));

	/*
	 * Releasing an attribute set may have the parent delete its next hop.
	 * That must come after the MSG_FIB above, which moves the kernel's
	 * routes off the next hop.
	 */
	while (count > 0)
		attrset_release(replaced[--count]);
}

static void
release(struct feed *base)
{
	prefix_map_discard(&((struct fib_feed *)base)->sent);
}

static const struct feed_kind kind = { sizeof(struct fib_feed), SLICE_BATCHES,
	send_batch, release };

/*
 * Applies the ECMP setting to a feed, and has it look at every prefix again.
 * With ECMP, or a RIB other than the Loc-RIB, a change to any path may matter.
 */
static void
reconfigure_feed(struct fib_feed *feed)
{
	feed->multipath = rde.config->global.multipath;
	feed->base.subscriber.every_path = feed->base.rtable != 0 ||
	    feed->multipath > 1;
	feed_mark_all(&feed->base);
}

/*
 * Makes a RIB the source of a kernel routing table's IPv4 and IPv6 unicast
 * routes.
 */
static void
open_feeds(uint32_t rtable, struct rib_view *rib)
{
	for (size_t f = 0; f < UNICAST_FAMILIES; f++) {
		struct fib_feed *feed = (struct fib_feed *)feed_open(&kind,
		    rtable, &default_instance.tables[f]);

		feed->rib = rib;
		if (feed->sent.table == NULL) {
			feed->sent.table = feed->base.table;
			reconfigure_feed(feed);
		}
	}
}

void
fib_feed_start(void)
{
	open_feeds(0, &rde.runtime->ribs[0]);
}

void
fib_feed_configure(void)
{
	FEED_FOREACH(base, &kind) {
		struct fib_feed *feed = (struct fib_feed *)base;

		base->is_retired = base->rtable != 0;
		feed->rib = base->is_retired ? NULL : &rde.runtime->ribs[0];
		if (base->is_retired ||
		    feed->multipath != rde.config->global.multipath)
			reconfigure_feed(feed);
	}
	for (size_t n = 1; n <= rde.config->ribs.count; n++) {
		uint32_t rtable = rde.config->ribs.items[n - 1].rtable;

		if (rtable != 0)
			open_feeds(rtable, &rde.runtime->ribs[n]);
	}
}
