#include "bgpd/rde/context.h"
#include "bgpd/rde/fib/feed.h"

static LIST_HEAD(, feed) feeds;

static void
close_feed(struct feed *feed)
{
	rib_unsubscribe(feed->table, &feed->subscriber);
	feed->kind->release(feed);
	LIST_REMOVE(feed, link);
	free(feed);
}

/*
 * Runs one slice of a feed's task, and returns true if it should be run again.
 * A feed that stops at a full channel is woken by feed_resume_all().
 */
static bool
run(void *arg)
{
	struct feed *feed = arg;

	for (unsigned int n = 0; feed->subscriber.dirty.count > 0; n++) {
		struct rib_view_cache cache;

		if (channel_is_full(rde.parent))
			return false;
		if (n == feed->kind->batches_per_slice)
			return true;
		rib_view_cache_begin(&cache);
		feed->kind->send_batch(feed, &cache);
		rib_view_cache_end(&cache);
	}
	if (feed->is_retired)
		close_feed(feed);
	return false;
}

struct feed *
feed_open(const struct feed_kind *kind, uint32_t rtable,
    struct rib_table *table)
{
	struct feed *feed;

	FEED_FOREACH(known, kind) {
		if (known->rtable == rtable && known->table == table) {
			known->is_retired = false;
			return known;
		}
	}
	feed = xcalloc(1, kind->size);
	feed->kind = kind;
	feed->rtable = rtable;
	feed->table = table;
	feed->subscriber.task = (struct task){ .run = run, .arg = feed };
	LIST_INSERT_HEAD(&feeds, feed, link);
	rib_subscribe(table, &feed->subscriber);
	return feed;
}

void
feed_mark_all(struct feed *feed)
{
	bitmap_fill(&feed->subscriber.dirty, feed->table->entries.end);
	task_wake(&feed->subscriber.task);
}

void
feed_resume_all(void)
{
	struct feed *feed;

	LIST_FOREACH(feed, &feeds, link)
		if (feed->subscriber.dirty.count > 0)
			task_wake(&feed->subscriber.task);
}

struct feed *
feed_next(const struct feed_kind *kind, struct feed *feed)
{
	feed = feed != NULL ? LIST_NEXT(feed, link) : LIST_FIRST(&feeds);
	while (feed != NULL && feed->kind != kind)
		feed = LIST_NEXT(feed, link);
	return feed;
}
