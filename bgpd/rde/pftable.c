/*
 * A prefix is in a table while any accepted path names it, be that path the
 * best or not, and its next hop reachable or not: a blocklist leads nowhere.
 */
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/pftable.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/table.h"

struct listing {
	uint16_t number;
	struct marks entries; /* each is held */
};

struct feed {
	struct table *table; /* NULL until it is needed */
	struct watcher watcher;
	VEC(struct listing) listings;
};

static struct feed feeds[UNICAST_FAMILIES];
static VEC(struct msg_pftable) batch;

static bool
is_named(const struct entry *e, uint16_t number)
{
	PATH_FOREACH(p, e)
		if (route_extras(p->accepted).pftable == number)
			return true;
	return false;
}

/* The last release may free the entry, which then has no paths to name any. */
static void
settle(struct feed *feed, uint32_t id)
{
	VEC_FOREACH(l, &feed->listings) {
		bool due = is_named(entry_at(feed->table, id), l->number);

		if (due == marks_has(&l->entries, id))
			continue;
		VEC_PUSH(&batch,
		    (struct msg_pftable){ entry_prefix(feed->table, id), due,
			l->number });
		if (due) {
			marks_set(&l->entries, id);
			table_hold(feed->table, id);
		} else {
			marks_clear(&l->entries, id);
			table_release(feed->table, id);
		}
	}
}

static bool
run(void *arg)
{
	struct feed *feed = arg;

	if (channel_is_full(rde.parent))
		return false;
	batch.count = 0;
	while (feed->watcher.dirty.count > 0 && batch.count < PFTABLES_MAX &&
	    !task_should_yield())
		settle(feed, marks_take(&feed->watcher.dirty));
	if (batch.count > 0)
		channel_send(rde.parent, MSG_PFTABLE, 0, batch.items,
		    batch.count * sizeof(*batch.items));
	return feed->watcher.dirty.count > 0;
}

/* No path can name a table before this, so there is nothing to catch up on. */
static void
list(struct feed *feed, struct table *table, uint16_t number)
{
	VEC_FOREACH(l, &feed->listings)
		if (l->number == number)
			return;
	VEC_PUSH(&feed->listings, (struct listing){ .number = number });
	if (feed->table != NULL)
		return;
	feed->table = table;
	feed->watcher.task = (struct task){ .run = run, .arg = feed };
	feed->watcher.every_path = true;
	table_watch(table, &feed->watcher);
}

void
pftable_feed_configure(void)
{
	VEC_FOREACH(number, &rde.config->pftables)
		for (size_t f = 0; f < UNICAST_FAMILIES; f++)
			list(&feeds[f], &tables[f], *number);
}

void
pftable_feed_resume(void)
{
	for (size_t f = 0; f < UNICAST_FAMILIES; f++)
		if (feeds[f].watcher.dirty.count > 0)
			task_wake(&feeds[f].watcher.task);
}
