#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/fib.h"
#include "bgpd/rde/ledger.h"
#include "bgpd/rde/nexthop.h"
#include "bgpd/rde/rde.h"

#define BATCH_ROUTES  2048
#define SLICE_BATCHES 8

static struct feed {
	struct watcher watcher;
	struct ledger ledger;
} feeds[FAMILY_COUNT];

/* Our own networks are in the kernel by other means, or not meant to be. */
static uint32_t
via(uint32_t route)
{
	const struct packed_route *r = route != 0 ? route_at(route) : NULL;

	if (r == NULL || peer_is_local(r->source))
		return VIA_NOTHING;
	if (r->nexthop_mode == NEXTHOP_BLACKHOLE)
		return VIA_BLACKHOLE;
	return r->nexthop_mode == NEXTHOP_REJECT ? VIA_REJECT : r->nexthop;
}

static void
send_batch(struct feed *feed)
{
	static struct msg_fib batch[BATCH_ROUTES];
	static uint32_t ids[BATCH_ROUTES];
	const struct table *t = feed->ledger.table;
	size_t taken = 0, changed = 0;

	while (taken < BATCH_ROUTES && feed->watcher.dirty.count > 0) {
		uint32_t id = ids[taken++] = marks_take(&feed->watcher.dirty);
		uint32_t now = via(entry_best(entry_at(t, id)));

		if (now != via(ledger_get(&feed->ledger, id)))
			batch[changed++] = (struct msg_fib){
				entry_prefix(t, id), .via = now
			};
	}
	if (changed > 0)
		channel_send(rde.parent, MSG_FIB, 0, batch,
		    changed * sizeof(*batch));

	/* Only now, because this may delete next hops that the batch frees. */
	for (size_t i = 0; i < taken; i++) {
		uint32_t best = entry_best(entry_at(t, ids[i]));

		ledger_set(&feed->ledger, ids[i],
		    via(best) != VIA_NOTHING ? best : 0);
	}
}

static bool
run(void *arg)
{
	struct feed *feed = arg;

	for (int n = 0; n < SLICE_BATCHES && feed->watcher.dirty.count > 0;
	     n++) {
		if (channel_is_full(rde.parent))
			return false;
		send_batch(feed);
	}
	return feed->watcher.dirty.count > 0;
}

void
fib_feed_start(void)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct feed *feed = &feeds[f];

		if (feed->ledger.table != NULL)
			continue;
		feed->ledger.table = &tables[f];
		feed->watcher.task = (struct task){ .run = run, .arg = feed };
		marks_fill(&feed->watcher.dirty, tables[f].entries.end);
		table_watch(&tables[f], &feed->watcher);
	}
}

void
fib_feed_resume(void)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (feeds[f].watcher.dirty.count > 0)
			task_wake(&feeds[f].watcher.task);
}
