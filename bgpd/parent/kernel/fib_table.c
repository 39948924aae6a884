/*
 * A route stores the BGP next hop that the RDE wants, and the FIB next hop that
 * the kernel was given. Any event that may make the two disagree marks the
 * route, or all routes, as pending, and sync_route() later writes the
 * difference.
 *
 * That one mechanism covers withdrawals, repairs and decoupling. It also covers
 * the routes of a run that crashed: a listing enters them with a FIB next hop
 * but no BGP next hop, so they are removed unless the RDE sends them.
 */
#include "common/hash.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/fib_table.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"

/*
 * A route stores only these bits of its `via`. VIA_BLACKHOLE and VIA_REJECT are
 * still above every next hop's id when they are cut to this width.
 */
#define VIA_MASK ((1U << NEXTHOP_BITS) - 1)

/*
 * One listing collects at most this many duplicates. Another listing follows.
 */
#define DUPLICATES_MAX 65536

/* Pending routes are sorted by address in batches of at most this many. */
#define ROUND_MAX 65536

struct route {
	uint32_t via : NEXTHOP_BITS;
	uint32_t len : 8;
	uint32_t fib_nh : FIB_NEXTHOP_BITS;
	uint32_t label : LABEL_BITS;
	uint32_t in_use : 1;

	/* The address takes 4 or 16 octets, by the table's family. */
	uint8_t bytes[];
};

void
fib_table_init(struct fib_table *table, unsigned int af,
    const struct fib_id *fib_id)
{
	*table = (struct fib_table){ .af = af, .fib_id = fib_id };
	slab_init(&table->routes, sizeof(struct route) + af_size(af));
}

void
fib_table_shrink(struct fib_table *table)
{
	slab_destroy(&table->routes);
	hash_index_free(&table->index);
	bitmap_free(&table->pending);
	batch_order_free(&table->order);
	bitmap_free(&table->missing);
	bitmap_free(&table->refused);
	bitmap_free(&table->attached);
	fib_table_init(table, table->af, table->fib_id);
}

static struct route *
route_at(const struct fib_table *table, uint32_t id)
{
	return slab_at(&table->routes, id);
}

static struct prefix
prefix_of(const struct fib_table *table, const struct route *r)
{
	struct prefix prefix = { .af = table->af, .len = r->len };

	memcpy(prefix.bytes, r->bytes, af_size(table->af));
	return prefix;
}

static uint32_t
via_of(const struct route *r)
{
	return r->via > NEXTHOP_ID_MAX ? r->via | ~VIA_MASK : r->via;
}

static uint32_t
hash(const struct prefix *prefix)
{
	return hash_bytes(prefix, sizeof(*prefix));
}

/*
 * Returns the id of a prefix's route. If there is none, this creates one or,
 * without `create`, returns 0.
 */
static uint32_t
look_up(struct fib_table *table, const struct prefix *prefix, bool create)
{
	uint32_t prefix_hash = hash(prefix);
	size_t size = af_size(table->af);
	struct route *r;
	uint32_t id;

	HASH_INDEX_FOREACH(found, &table->index, prefix_hash) {
		r = route_at(table, found);
		if (r->len == prefix->len &&
		    memcmp(r->bytes, prefix->bytes, size) == 0)
			return found;
	}
	if (!create)
		return 0;
	id = slab_alloc(&table->routes);
	r = route_at(table, id);
	r->in_use = true;
	r->len = prefix->len;
	memcpy(r->bytes, prefix->bytes, size);
	hash_index_insert(&table->index, prefix_hash, id);
	return id;
}

void
fib_table_prefetch(const struct fib_table *table, const struct prefix *prefix)
{
	hash_index_prefetch(&table->index, hash(prefix));
}

void
fib_table_put(struct fib_table *table, const struct prefix *prefix,
    uint32_t via, uint32_t label)
{
	uint32_t id = look_up(table, prefix, via != VIA_NOTHING);
	struct route *r;

	if (id == 0)
		return;
	r = route_at(table, id);
	nexthop_reroute(prefix, via_of(r), via);
	r->via = via & VIA_MASK;
	r->label = label != 0 && os_label_supported_for(table->af) ? label : 0;
	bitmap_set(&table->pending, id);
}

uint32_t
fib_table_get(struct fib_table *table, const struct prefix *prefix,
    bool *refused)
{
	uint32_t id = look_up(table, prefix, false);

	*refused = bitmap_has(&table->missing, id) &&
	    !bitmap_has(&table->pending, id);
	return id != 0 ? via_of(route_at(table, id)) : VIA_NOTHING;
}

uint32_t
fib_table_written(struct fib_table *table, const struct prefix *prefix)
{
	uint32_t id = look_up(table, prefix, false);

	if (id == 0 || bitmap_has(&table->missing, id) ||
	    fib_nexthop_at(route_at(table, id)->fib_nh) == NULL)
		return 0;
	return route_at(table, id)->fib_nh;
}

bool
fib_table_step(const struct fib_table *table, uint32_t *position,
    struct prefix *prefix)
{
	while (++*position < table->routes.end) {
		if (route_at(table, *position)->in_use) {
			*prefix = prefix_of(table, route_at(table, *position));
			return true;
		}
	}
	return false;
}

void
fib_table_review(struct fib_table *table)
{
	bitmap_fill(&table->pending, table->routes.end);
}

void
fib_table_forget(struct fib_table *table)
{
	for (uint32_t id = 1; id < table->routes.end; id++)
		if (route_at(table, id)->in_use)
			route_at(table, id)->via = VIA_NOTHING;
	fib_table_review(table);
}

void
fib_table_review_prefix(struct fib_table *table, const struct prefix *prefix)
{
	uint32_t id = look_up(table, prefix, false);

	if (id != 0)
		bitmap_set(&table->pending, id);
}

void
fib_table_review_attached(struct fib_table *table)
{
	uint32_t id;

	while ((id = bitmap_take(&table->attached)) != 0)
		bitmap_set(&table->pending, id);
}

/*
 * A route to such space would send a neighbor packets that must stay on this
 * machine or on its links. Shorter prefixes, such as the default route, are
 * harmless.
 */
bool
fib_table_excludes(const struct prefix *prefix)
{
	static const struct prefix spaces[] = {
		{ AF_INET, { 127 }, 8 },
		{ AF_INET, { 169, 254 }, 16 },
		{ AF_INET, { 224 }, 4 },
		{ AF_INET, { 255, 255, 255, 255 }, 32 },
		{ AF_INET6, { [15] = 1 }, 128 },
		{ AF_INET6, { 0xfe, 0x80 }, 10 },
		{ AF_INET6, { 0xff }, 8 },
	};
	/* Bogon feeds name multicast and the reserved space as one prefix. */
	static const struct prefix classes_d_and_e = { AF_INET, { 224 }, 3 };

	/* The first octet is enough to rule out nearly every prefix. */
	if (prefix->bytes[0] != 0 && prefix->bytes[0] != 127 &&
	    prefix->bytes[0] != 169 && prefix->bytes[0] < 224)
		return false;
	for (size_t i = 0; i < nitems(spaces); i++)
		if (prefix_covers(&spaces[i], prefix))
			return true;
	return prefix_compare(prefix, &classes_d_and_e) == 0;
}

enum attachment { NOT_ATTACHED, ATTACHED_DOWN, ATTACHED_UP };

static enum attachment
attachment_of(const struct fib_table *table, const struct prefix *prefix)
{
	bool is_main = kernel_table(table->fib_id->table) == kernel_table(0);
	const struct kernel_route *route;

	if (interface_has_subnet(is_main ? 0 : table->fib_id->table, prefix))
		return ATTACHED_UP;
	if (!is_main || (route = kroute_connected(prefix)) == NULL)
		return NOT_ATTACHED;
	return kroute_is_up(route) ? ATTACHED_UP : ATTACHED_DOWN;
}

/*
 * A connected route can have a higher metric than ours, and in IPv6 usually
 * does. If ours displaced it, we would be cut off from the neighbors on that
 * link.
 */
bool
fib_table_yields(const struct fib_table *table, const struct prefix *prefix)
{
	return kernel_has_foreign_route(table->fib_id, prefix) ||
	    attachment_of(table, prefix) == ATTACHED_UP;
}

/*
 * Returns a reference to the FIB next hop for a route with an rtlabel or an
 * MPLS label, or 0. Either label is part of the FIB next hop, so such a route
 * cannot use its BGP next hop's kernel object.
 */
static uint32_t
labeled_fib_nh(unsigned int af, uint32_t via, uint32_t label)
{
	struct kernel_nexthop fib_nh = { nexthop_route_type(via),
		.label = label };

	if (fib_nh.type == ROUTE_FORWARD && !nexthop_hop(via, af, &fib_nh.hop))
		return 0;
	return fib_nexthop_get_ours(fib_nh);
}

/* Returns a reference to the FIB next hop that a route should have, or 0. */
static uint32_t
fib_nh_for(const struct fib_table *table, const struct route *r)
{
	uint32_t via = via_of(r), fib_nh;

	if (via == VIA_NOTHING)
		return 0;
	if (r->label != 0 || nexthop_is_labeled(via))
		return labeled_fib_nh(table->af, via, r->label);
	if (via == VIA_BLACKHOLE)
		fib_nh = fib_nexthop_discarding(ROUTE_BLACKHOLE);
	else if (via == VIA_REJECT)
		fib_nh = fib_nexthop_discarding(ROUTE_REJECT);
	else if ((fib_nh = nexthop_fib_nh(via)) == 0)
		return 0;
	fib_nexthop_ref(fib_nh);
	return fib_nh;
}

/*
 * Adds, changes or deletes the kernel's route to match what the RDE wants, or
 * only deletes it without `install`. A withdrawn route is then freed.
 */
static void
sync_route(struct fib_table *table, uint32_t id, bool install)
{
	struct route *r = route_at(table, id);
	bool missing = bitmap_clear(&table->missing, id);
	uint32_t from = r->fib_nh, to;
	enum attachment attachment;
	struct prefix prefix;

	bitmap_clear(&table->refused, id);
	if (!r->in_use)
		return;
	prefix = prefix_of(table, r);
	install = install && !fib_table_excludes(&prefix) &&
	    !kernel_has_foreign_route(table->fib_id, &prefix);
	if (install &&
	    (attachment = attachment_of(table, &prefix)) != NOT_ATTACHED) {
		bitmap_set(&table->attached, id);
		install = attachment != ATTACHED_UP;
	}
	r->fib_nh = to = install ? fib_nh_for(table, r) : 0;
	if (to == 0 && install && r->via != VIA_NOTHING &&
	    fib_nexthop_ids_are_used_up())
		fib_table_refused(table, &prefix);
	if (fib_nexthop_was_deleted(from))
		foreign_routes_count_deletion();
	if (to != from || missing)
		kernel_write(table->fib_id, &prefix,
		    to != from ? fib_nexthop_at(from) : NULL,
		    fib_nexthop_at(to));
	fib_nexthop_unref(from);
	if (r->via == VIA_NOTHING) {
		hash_index_remove(&table->index, hash(&prefix), id);
		slab_free(&table->routes, id);
	}
}

/*
 * Returns the key by which a batch is sorted. The kernel adds a route faster if
 * it has just added a nearby prefix, whose trie nodes are then in the cache.
 * Sorting a whole table is slower than not sorting, as the trie is resized more
 * often.
 */
static uint32_t
leading_bits(const void *table, uint32_t id)
{
	return load32(route_at(table, id)->bytes);
}

bool
fib_table_sync_next(struct fib_table *table, bool install)
{
	uint32_t id;

	if (table->pending.count == 0) {
		batch_order_free(&table->order);
		return false;
	}
	batch_order_fill(&table->order, &table->pending, ROUND_MAX,
	    leading_bits, table);
	id = batch_order_next(&table->order);
	bitmap_clear(&table->pending, id);
	sync_route(table, id, install);
	return true;
}

static struct kernel_nexthop
fib_nh_of(const struct kernel_route *route)
{
	struct kernel_nexthop fib_nh = { .object = route->object,
		.label = route->label,
		.protocol = route->protocol };

	if (route->object == 0)
		fib_nh.type = route->type;
	if (route->object == 0 && route->hop_count > 0)
		fib_nh.hop = route->hops[0];
	return fib_nh;
}

/*
 * Checks a listed route that has our table, metric and protocol. If we know of
 * no kernel route to the prefix, this one is adopted. If it differs from the
 * one that we know of, it is a duplicate.
 */
static void
check_listed(struct fib_table *table, const struct kernel_route *route)
{
	struct kernel_nexthop fib_nh = fib_nh_of(route);
	uint32_t id = look_up(table, &route->prefix, true);
	struct route *r = route_at(table, id);

	if (fib_nexthop_at(r->fib_nh) == NULL) {
		fib_nexthop_unref(r->fib_nh);
		r->fib_nh = fib_nexthop_get(&fib_nh);
	}
	if (r->fib_nh != 0 && r->fib_nh == fib_nexthop_find(&fib_nh)) {
		bitmap_clear(&table->missing, id);
	} else if (table->duplicates.count < DUPLICATES_MAX) {
		VEC_PUSH(&table->duplicates,
		    (struct duplicate_route){ route->prefix, fib_nh });
	}
}

void
fib_table_update(struct fib_table *table, const struct kernel_route *route,
    enum route_event event)
{
	uint32_t id;

	if (event == ROUTE_LISTED) {
		if (route->origin == ROUTE_OURS)
			check_listed(table, route);
	} else if ((id = look_up(table, &route->prefix, false)) == 0) {
		return;
	} else if (event == ROUTE_DELETED && route->origin == ROUTE_OURS) {
		if (route->by_program &&
		    !fib_nexthop_was_deleted(route_at(table, id)->fib_nh))
			foreign_routes_on_route_deleted(&route->prefix);
		bitmap_set(&table->missing, id);
		bitmap_set(&table->pending, id);
	} else {
		/*
		 * Another route to this prefix has changed, which may have
		 * displaced or blocked ours.
		 */
		kernel_refresh(LIST_ALL);
	}
}

void
fib_table_refused(struct fib_table *table, const struct prefix *prefix)
{
	uint32_t id = look_up(table, prefix, false);

	if (id == 0)
		return;
	bitmap_set(&table->missing, id);
	bitmap_set(&table->refused, id);
}

void
fib_table_listing_begin(struct fib_table *table)
{
	bitmap_fill(&table->missing, table->routes.end);
}

void
fib_table_listing_end(struct fib_table *table)
{
	VEC_FOREACH(duplicate, &table->duplicates)
		kernel_write(table->fib_id, &duplicate->prefix,
		    &duplicate->fib_nh, NULL);
	if (table->duplicates.count == DUPLICATES_MAX)
		kernel_refresh(LIST_ALL);
	VEC_FREE(&table->duplicates);
}
