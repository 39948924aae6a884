/*
 * A prefix is in a firewall table while any accepted path in any RIB names that
 * table. The path need not be the best, and its next hop need not be reachable,
 * because the routes of a blocklist often have no usable next hop.
 */
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/fib/feed.h"
#include "bgpd/rde/fib/pftable.h"
#include "bgpd/rde/rib/instance.h"

/* This records which prefixes of one family are in one firewall table. */
struct pftable_contents {
	/* This identifies the table, as `pftable` in an attribute set does. */
	uint16_t number;

	/*
	 * These RIB entries are in the firewall table. The feed holds a
	 * reference to each.
	 */
	struct bitmap entries;
};

/* One feed serves all firewall tables for one address family. */
struct pftable_feed {
	struct feed base;
	VEC(struct pftable_contents) pftables;
};

static VEC(struct msg_pftable) batch;

/*
 * These are the RIBs, other than the Loc-RIB, whose rules have `set pftable`.
 */
static VEC(uint32_t) ribs;

/* These are the firewall tables that the current prefix belongs in. */
static VEC(uint16_t) named;

/*
 * Adds to `named` the firewall tables that `set pftable` has given to the paths
 * of a RIB entry.
 */
static void
note_names(const struct rib_entry *e)
{
	PATH_FOREACH(p, e)
		if (attrset_extras(p->accepted).pftable != 0)
			VEC_PUSH(&named, attrset_extras(p->accepted).pftable);
}

/*
 * Fills `named` with the firewall tables that one prefix belongs in, from all
 * RIBs. Returns false if a RIB waits for a next hop to be resolved; the entry
 * is then marked as changed once it is resolved.
 */
static bool
gather_names(struct rib_view_cache *cache, struct rib_table *t, uint32_t id)
{
	named.count = 0;
	note_names(entry_at(t, id));
	VEC_FOREACH(n, &ribs) {
		const struct rib_entry *e = rib_view_entry(cache,
		    &rde.runtime->ribs[*n], t, id);

		if (e == NULL)
			return false;
		note_names(e);
	}
	return true;
}

static bool
is_named(uint16_t number)
{
	VEC_FOREACH(name, &named)
		if (*name == number)
			return true;
	return false;
}

/*
 * Adds to the batch the changes that put a prefix in the right firewall tables.
 * Releasing the RIB entry may free it within the loop. That is safe, because
 * the entry then has no paths and is in no other table.
 */
static void
update_entry(struct pftable_feed *feed, struct rib_view_cache *cache,
    uint32_t id)
{
	if (!gather_names(cache, feed->base.table, id))
		return;
	VEC_FOREACH(contents, &feed->pftables) {
		bool is_member = is_named(contents->number);

		if (is_member == bitmap_has(&contents->entries, id))
			continue;
		VEC_PUSH(&batch,
		    (struct msg_pftable){ entry_prefix(feed->base.table, id),
			is_member, contents->number });
		if (is_member) {
			bitmap_set(&contents->entries, id);
			rib_hold(feed->base.table, id);
		} else {
			bitmap_clear(&contents->entries, id);
			rib_release(feed->base.table, id);
		}
	}
}

static void
send_batch(struct feed *base, struct rib_view_cache *cache)
{
	struct pftable_feed *feed = (struct pftable_feed *)base;

	batch.count = 0;
	while (feed->base.subscriber.dirty.count > 0 &&
	    batch.count < PFTABLES_MAX && !task_should_yield())
		update_entry(feed, cache,
		    bitmap_take(&feed->base.subscriber.dirty));
	if (batch.count > 0)
		channel_send(rde.parent, MSG_PFTABLE, 0, batch.items,
		    batch.count * sizeof(*batch.items));
}

static const struct feed_kind kind = { sizeof(struct pftable_feed), 1,
	.send_batch = send_batch };

/*
 * Starts to track which prefixes of one family belong in a firewall table,
 * unless that is done already. No path can have had this `set pftable` before,
 * so no existing RIB entry needs to be looked at.
 */
static void
track_pftable(struct rib_table *table, uint16_t number)
{
	struct pftable_feed *feed = (struct pftable_feed *)feed_open(&kind, 0,
	    table);

	feed->base.subscriber.every_path = true;
	VEC_FOREACH(contents, &feed->pftables)
		if (contents->number == number)
			return;
	VEC_PUSH(&feed->pftables,
	    (struct pftable_contents){ .number = number });
}

/* Fills `ribs` from the rules of a configuration. */
static void
find_ribs(const struct config *config)
{
	struct bitmap naming = { 0 };

	VEC_FOREACH(rule, &config->rules)
		SLICE_FOREACH(a, &config->actions, rule->actions)
			if (a->kind == ACTION_PFTABLE && rule->rib != 0)
				bitmap_set(&naming, rule->rib);
	for (ribs.count = 0; naming.count > 0;)
		VEC_PUSH(&ribs, bitmap_take(&naming));
	bitmap_free(&naming);
}

/*
 * The RIBs other than the Loc-RIB are computed on demand, so new rules for them
 * mark no entry as changed. If such a RIB has or had `set pftable`, this has
 * every prefix looked at again.
 */
void
pftable_feed_configure(void)
{
	bool had_ribs = ribs.count > 0;

	find_ribs(rde.config);
	VEC_FOREACH(number, &rde.config->pftables)
		for (size_t f = 0; f < UNICAST_FAMILIES; f++)
			track_pftable(&default_instance.tables[f], *number);
	if (had_ribs || ribs.count > 0)
		FEED_FOREACH(base, &kind)
			feed_mark_all(base);
}
