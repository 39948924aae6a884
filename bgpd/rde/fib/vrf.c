/*
 * VPN routes are imported as in RFC 4364 section 4.3. Routes to one IP prefix
 * may come with several route distinguishers, and are then separate RIB
 * entries. A feed keeps the entries that it imports sorted by IP prefix, and
 * sends the best route for each prefix to the kernel.
 */
#include <sys/tree.h>

#include "common/wire/nlri.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/fib/feed.h"
#include "bgpd/rde/fib/vrf.h"
#include "bgpd/rde/rib/instance.h"

/* One message to the parent has at most this many routes. */
#define BATCH_ROUTES 1024

/* An import is one RIB entry that a VRF imports. */
struct import {
	RB_ENTRY(import) link;
	struct prefix prefix;

	/*
	 * This is the id of the RIB entry, to which the feed holds a reference.
	 */
	uint32_t id;

	/*
	 * This is what the parent was sent for the prefix: a reference to a
	 * next hop, or a VIA_ constant. Only the first import of a prefix has
	 * it.
	 */
	uint32_t via;
};

static int
compare(const struct import *a, const struct import *b)
{
	int order = prefix_compare(&a->prefix, &b->prefix);

	return order != 0 ? order : COMPARE(a->id, b->id);
}

RB_HEAD(import_tree, import);
RB_GENERATE_INTERNAL(import_tree, import, link, compare, UNUSED static)

/* A VRF feed serves one address family of one VRF's kernel table. */
struct vrf_feed {
	struct feed base;

	/*
	 * This is the VPN's configuration. It is NULL once no VPN has the
	 * kernel table, whose routes are then withdrawn.
	 */
	const struct vpn_conf *vpn;

	struct import_tree imports;

	/* This has a bit for each RIB entry that is in `imports`. */
	struct bitmap imported;
};

static VEC(struct msg_fib) batch;

/*
 * The routes in `batch` had these next hops before. They are released once the
 * parent has been sent the batch.
 */
static VEC(uint32_t) replaced;

/*
 * Returns true if the VRF imports the best route of a RIB entry, which is so if
 * a route target matches. The VRF's own networks count as imported too, so that
 * they compete with the routes of other sites for the same prefix.
 */
static bool
should_import(const struct vrf_feed *feed, const struct rib_entry *e)
{
	uint32_t attrset = entry_best(e);
	struct community_mask target;
	struct attrset set;
	struct span communities;

	if (feed->vpn == NULL || attrset == 0 ||
	    attrset_has_label_stack(attrset, feed->base.table->family))
		return false;
	if (peer_is_local(attrset_at(attrset)->source))
		return memcmp(e->key, feed->vpn->rd, RD_SIZE) == 0;
	attrset_unpack(attrset, &set);
	communities = set.attrs.part[PART_EXT_COMMUNITIES];
	SLICE_FOREACH(a, &rde.config->actions, feed->vpn->imports) {
		community_resolve(&a->community, 0, 0, &target);
		for (size_t at = 0; at < communities.len; at += 8)
			if (community_matches(&target, communities.data + at,
				8))
				return true;
	}
	return false;
}

/*
 * Returns how the kernel should forward for an attribute set: a reference to a
 * next hop with the route's MPLS label, or a VIA_ constant.
 */
static uint32_t
via_for(uint32_t attrset)
{
	struct attrset set;

	if (attrset == 0 || attrset_at(attrset)->source == PEER_KERNEL)
		return VIA_NOTHING;
	attrset_unpack(attrset, &set);
	if (set.nexthop_mode == NEXTHOP_BLACKHOLE)
		return VIA_BLACKHOLE;
	if (set.nexthop_mode == NEXTHOP_REJECT)
		return VIA_REJECT;
	if (peer_is_local(set.source))
		return VIA_NOTHING;
	return nexthop_labeled(set.nexthop, mpls_load(set.payload.data));
}

/*
 * Returns the import of this prefix that follows `i`, or the first if `i` is
 * NULL. Returns NULL after the last.
 */
static struct import *
next_import(struct vrf_feed *feed, const struct prefix *prefix,
    struct import *i)
{
	struct import start = { .prefix = *prefix };

	i = i != NULL ? RB_NEXT(import_tree, &feed->imports, i) :
			RB_NFIND(import_tree, &feed->imports, &start);
	return i != NULL && prefix_compare(&i->prefix, prefix) == 0 ? i : NULL;
}

/*
 * Runs the decision process over the imports of one prefix. Returns the best
 * attribute set, which is valid until the cache is next used, or 0 for none.
 * Each import is checked again, because its entry may have a change that the
 * feed has yet to process.
 */
static uint32_t
choose_best(struct vrf_feed *feed, struct rib_view_cache *cache,
    const struct prefix *prefix)
{
	static VEC(struct path) candidates;

	candidates.count = 0;
	for (struct import *i = NULL; (i = next_import(feed, prefix, i));) {
		const struct rib_entry *e = entry_at(feed->base.table, i->id);
		const struct path *p = rib_path_of(e, entry_best(e));

		if (p == NULL || !should_import(feed, e))
			continue;
		VEC_PUSH(&candidates, *p);

		/*
		 * The path may have newer attributes whose next hop is not yet
		 * resolved, so those of the last decision are used.
		 */
		candidates.items[candidates.count - 1].accepted = entry_best(e);
	}
	return rib_view_best_of(cache, candidates.items, candidates.count);
}

/* Adds a RIB entry to the feed's imports, or removes it. */
static void
set_imported(struct vrf_feed *feed, struct import key, bool imported)
{
	struct import *i;

	if (imported) {
		*(i = xcalloc(1, sizeof(*i))) = key;
		RB_INSERT(import_tree, &feed->imports, i);
		bitmap_set(&feed->imported, key.id);
		rib_hold(feed->base.table, key.id);
	} else {
		i = RB_FIND(import_tree, &feed->imports, &key);
		RB_REMOVE(import_tree, &feed->imports, i);
		free(i);
		bitmap_clear(&feed->imported, key.id);
		rib_release(feed->base.table, key.id);
	}
}

/*
 * Adds a changed RIB entry to the VRF's imports or removes it, and chooses the
 * best route for its IP prefix again. If the kernel's route must change, this
 * queues that for the parent in `batch`.
 */
static void
update_entry(struct vrf_feed *feed, struct rib_view_cache *cache, uint32_t id)
{
	const struct rib_entry *e = entry_at(feed->base.table, id);
	bool was_imported = bitmap_has(&feed->imported, id),
	     is_imported = should_import(feed, e);
	uint32_t before = VIA_NOTHING, after;
	struct import *first;
	struct prefix prefix;

	if (!was_imported && !is_imported)
		return;
	prefix = key_inner_prefix(feed->base.table->family, e->key);
	if ((first = next_import(feed, &prefix, NULL)) != NULL) {
		before = first->via;
		first->via = VIA_NOTHING;
	}
	if (is_imported != was_imported)
		set_imported(feed,
		    (struct import){ .prefix = prefix, .id = id }, is_imported);
	after = via_for(choose_best(feed, cache, &prefix));
	if ((first = next_import(feed, &prefix, NULL)) != NULL)
		first->via = after;
	if (after != before)
		VEC_PUSH(&batch, (struct msg_fib){ prefix, 0, after });
	if (before != VIA_BLACKHOLE && before != VIA_REJECT)
		VEC_PUSH(&replaced, before);
}

static void
send_batch(struct feed *base, struct rib_view_cache *cache)
{
	struct vrf_feed *feed = (struct vrf_feed *)base;

	batch.count = replaced.count = 0;
	while (feed->base.subscriber.dirty.count > 0 &&
	    replaced.count < BATCH_ROUTES && batch.count < BATCH_ROUTES &&
	    !task_should_yield())
		update_entry(feed, cache,
		    bitmap_take(&feed->base.subscriber.dirty));
	if (batch.count > 0)
		channel_send(rde.parent, MSG_VPN_FIB, feed->base.rtable,
		    batch.items, batch.count * sizeof(*batch.items));

	/*
	 * Releasing a next hop may have the parent delete it. That must come
	 * after the MSG_VPN_FIB above, which moves the kernel's routes off the
	 * next hop.
	 */
	VEC_FOREACH(id, &replaced)
		nexthop_release(*id);
}

static void
release(struct feed *base)
{
	bitmap_free(&((struct vrf_feed *)base)->imported);
}

static const struct feed_kind kind = { sizeof(struct vrf_feed), 1, send_batch,
	release };

/*
 * Opens the feed of a VPN for one table. The feed follows every path, because
 * the IGP metric of a next hop can change which import is best without changing
 * the best path of any entry.
 */
static void
open_feed(const struct vpn_conf *vpn, struct rib_table *table)
{
	struct feed *base = feed_open(&kind, vpn->rtable, table);

	base->subscriber.every_path = true;
	((struct vrf_feed *)base)->vpn = vpn;
}

void
vrf_feed_configure(void)
{
	FEED_FOREACH(base, &kind) {
		base->is_retired = true;
		((struct vrf_feed *)base)->vpn = NULL;
	}
	VEC_FOREACH(vpn, &rde.config->vpns)
		FAMILY_FOREACH(f,
		    vpn->rtable != 0 ? families_of_safi(SAFI_VPN) : 0)
			open_feed(vpn, instance_table(&default_instance, f));
	FEED_FOREACH(base, &kind)
		feed_mark_all(base);
}
