/*
 * A route remembers the next hop that the RDE wants, and the target that the
 * kernel was given. Whatever may set the two apart marks the route, or all of
 * them, as pending, to be settled later. That covers withdrawals, repairs,
 * decoupling, and the routes of a run that crashed, which are taken in with a
 * target and no next hop.
 */
#include "common/hash.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/fib_table.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/interface.h"

/* VIA_BLACKHOLE and VIA_REJECT stay apart from the ids when they are cut. */
#define VIA_MASK ((1U << NEXTHOP_BITS) - 1)

#define STRAYS_MAX 65536 /* in one listing */
#define ROUND_MAX  65536 /* routes that are written in order of address */

struct route {
	uint32_t via : NEXTHOP_BITS;
	uint32_t len : 8;
	uint32_t target : TARGET_BITS;
	uint32_t label : LABEL_BITS;
	uint32_t in_use : 1;
	uint8_t bytes[]; /* as many as the family has */
};

void
routeset_init(struct routeset *set, unsigned int af, const struct fib_id *place)
{
	*set = (struct routeset){ .af = af, .place = place };
	slab_init(&set->routes, sizeof(struct route) + af_size(af));
}

void
routeset_shrink(struct routeset *set)
{
	slab_destroy(&set->routes);
	hash_index_free(&set->index);
	bitmap_free(&set->pending);
	batch_order_free(&set->plan);
	bitmap_free(&set->missing);
	bitmap_free(&set->refused);
	bitmap_free(&set->attached);
	routeset_init(set, set->af, set->place);
}

static struct route *
route_at(const struct routeset *set, uint32_t id)
{
	return slab_at(&set->routes, id);
}

static struct prefix
prefix_of(const struct routeset *set, const struct route *r)
{
	struct prefix prefix = { .af = set->af, .len = r->len };

	memcpy(prefix.bytes, r->bytes, af_size(set->af));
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

/* Its id, or 0 if there is none and none is to be made. */
static uint32_t
look_up(struct routeset *set, const struct prefix *prefix, bool create)
{
	struct hash_probe probe = hash_index_probe(&set->index, hash(prefix));
	size_t size = af_size(set->af);
	struct route *r;
	uint32_t id;

	while ((id = hash_index_next(&probe)) != 0) {
		r = route_at(set, id);
		if (r->len == prefix->len &&
		    memcmp(r->bytes, prefix->bytes, size) == 0)
			return id;
	}
	if (!create)
		return 0;
	id = slab_alloc(&set->routes);
	r = route_at(set, id);
	r->in_use = true;
	r->len = prefix->len;
	memcpy(r->bytes, prefix->bytes, size);
	hash_index_insert(&set->index, probe.hash, id);
	return id;
}

void
routeset_expect(const struct routeset *set, const struct prefix *prefix)
{
	hash_index_prefetch(&set->index, hash(prefix));
}

void
routeset_put(struct routeset *set, const struct prefix *prefix, uint32_t via,
    uint32_t label)
{
	uint32_t id = look_up(set, prefix, via != VIA_NOTHING);
	struct route *r;

	if (id == 0)
		return;
	r = route_at(set, id);
	nexthop_reroute(prefix, via_of(r), via);
	r->via = via & VIA_MASK;
	r->label = label != 0 && os_label_exists_for(set->af) ? label : 0;
	bitmap_set(&set->pending, id);
}

uint32_t
routeset_get(struct routeset *set, const struct prefix *prefix, bool *refused)
{
	uint32_t id = look_up(set, prefix, false);

	*refused = bitmap_has(&set->missing, id) &&
	    !bitmap_has(&set->pending, id);
	return id != 0 ? via_of(route_at(set, id)) : VIA_NOTHING;
}

uint32_t
routeset_written(struct routeset *set, const struct prefix *prefix)
{
	uint32_t id = look_up(set, prefix, false);

	if (id == 0 || bitmap_has(&set->missing, id) ||
	    target_at(route_at(set, id)->target) == NULL)
		return 0;
	return route_at(set, id)->target;
}

bool
routeset_step(const struct routeset *set, uint32_t *position,
    struct prefix *prefix)
{
	while (++*position < set->routes.end) {
		if (route_at(set, *position)->in_use) {
			*prefix = prefix_of(set, route_at(set, *position));
			return true;
		}
	}
	return false;
}

void
routeset_review(struct routeset *set)
{
	bitmap_fill(&set->pending, set->routes.end);
}

void
routeset_forget(struct routeset *set)
{
	for (uint32_t id = 1; id < set->routes.end; id++)
		if (route_at(set, id)->in_use)
			route_at(set, id)->via = VIA_NOTHING;
	routeset_review(set);
}

void
routeset_review_prefix(struct routeset *set, const struct prefix *prefix)
{
	uint32_t id = look_up(set, prefix, false);

	if (id != 0)
		bitmap_set(&set->pending, id);
}

void
routeset_review_attached(struct routeset *set)
{
	uint32_t id;

	while ((id = bitmap_take(&set->attached)) != 0)
		bitmap_set(&set->pending, id);
}

/*
 * Such a route would send a neighbor what must stay on this machine or on its
 * links. Shorter prefixes, such as the default route, are harmless.
 */
bool
routeset_excludes(const struct prefix *prefix)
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

	/* Nearly every prefix is cleared by its first octet. */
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
attachment_of(const struct routeset *set, const struct prefix *prefix)
{
	bool is_main = kernel_table(set->place->table) == kernel_table(0);
	const struct kernel_route *route;

	if (interface_has_subnet(is_main ? 0 : set->place->table, prefix))
		return ATTACHED_UP;
	if (!is_main || (route = mirror_connected(prefix)) == NULL)
		return NOT_ATTACHED;
	return mirror_is_up(route) ? ATTACHED_UP : ATTACHED_DOWN;
}

/*
 * A connected route can have a higher metric than ours, and in IPv6 usually
 * does. To displace it would cut us off from the neighbors on that link.
 */
bool
routeset_yields(const struct routeset *set, const struct prefix *prefix)
{
	return kernel_is_taken(set->place, prefix) ||
	    attachment_of(set, prefix) == ATTACHED_UP;
}

/* Either kind of label belongs to the hop, so its route shares no object. */
static uint32_t
labeled_target(unsigned int af, uint32_t via, uint32_t label)
{
	struct kernel_nexthop target = { nexthop_route_type(via),
		.label = label };

	if (target.type == ROUTE_FORWARD && !nexthop_hop(via, af, &target.hop))
		return 0;
	return target_get_ours(target);
}

/* The caller becomes a holder of it, unless it is 0. */
static uint32_t
target_for(const struct routeset *set, const struct route *r)
{
	uint32_t via = via_of(r), target;

	if (via == VIA_NOTHING)
		return 0;
	if (r->label != 0 || nexthop_is_labeled(via))
		return labeled_target(set->af, via, r->label);
	if (via == VIA_BLACKHOLE)
		target = target_discarding(ROUTE_BLACKHOLE);
	else if (via == VIA_REJECT)
		target = target_discarding(ROUTE_REJECT);
	else if ((target = nexthop_target(via)) == 0)
		return 0;
	target_hold(target);
	return target;
}

static void
settle(struct routeset *set, uint32_t id, bool install)
{
	struct route *r = route_at(set, id);
	bool missing = bitmap_clear(&set->missing, id);
	uint32_t from = r->target, to;
	enum attachment attachment;
	struct prefix prefix;

	bitmap_clear(&set->refused, id);
	if (!r->in_use)
		return;
	prefix = prefix_of(set, r);
	install = install && !routeset_excludes(&prefix) &&
	    !kernel_is_taken(set->place, &prefix);
	if (install &&
	    (attachment = attachment_of(set, &prefix)) != NOT_ATTACHED) {
		bitmap_set(&set->attached, id);
		install = attachment != ATTACHED_UP;
	}
	r->target = to = install ? target_for(set, r) : 0;
	if (to == 0 && install && r->via != VIA_NOTHING &&
	    target_ids_are_used_up())
		routeset_refused(set, &prefix);
	if (target_was_deleted(from))
		foreign_count_deletion();
	if (to != from || missing)
		kernel_write(set->place, &prefix,
		    to != from ? target_at(from) : NULL, target_at(to));
	target_release(from);
	if (r->via == VIA_NOTHING) {
		hash_index_remove(&set->index, hash(&prefix), id);
		slab_free(&set->routes, id);
	}
}

/*
 * A route finds the kernel's trie in the cache if its neighbor went just
 * before. A whole table in order is slower than none, as the trie is resized
 * more often.
 */
static uint32_t
leading_bits(const void *set, uint32_t id)
{
	return load32(route_at(set, id)->bytes);
}

bool
routeset_settle(struct routeset *set, bool install)
{
	uint32_t id;

	if (set->pending.count == 0) {
		batch_order_free(&set->plan);
		return false;
	}
	batch_order_fill(&set->plan, &set->pending, ROUND_MAX, leading_bits,
	    set);
	id = batch_order_next(&set->plan);
	bitmap_clear(&set->pending, id);
	settle(set, id, install);
	return true;
}

static struct kernel_nexthop
target_of(const struct kernel_route *route)
{
	struct kernel_nexthop target = { .object = route->object,
		.label = route->label,
		.protocol = route->protocol };

	if (route->object == 0)
		target.type = route->type;
	if (route->object == 0 && route->hop_count > 0)
		target.hop = route->hops[0];
	return target;
}

/* The kernel has a route that bears our marks. Did we write it? */
static void
check_listed(struct routeset *set, const struct kernel_route *route)
{
	struct kernel_nexthop target = target_of(route);
	uint32_t id = look_up(set, &route->prefix, true);
	struct route *r = route_at(set, id);

	if (target_at(r->target) == NULL) {
		target_release(r->target);
		r->target = target_get(&target);
	}
	if (r->target != 0 && r->target == target_find(&target)) {
		bitmap_clear(&set->missing, id);
	} else if (set->strays.count < STRAYS_MAX) {
		VEC_PUSH(&set->strays, (struct stray){ route->prefix, target });
	}
}

void
routeset_update(struct routeset *set, const struct kernel_route *route,
    enum route_event event)
{
	uint32_t id;

	if (event == ROUTE_LISTED) {
		if (route->origin == ROUTE_OURS)
			check_listed(set, route);
	} else if ((id = look_up(set, &route->prefix, false)) == 0) {
		return;
	} else if (event == ROUTE_DELETED && route->origin == ROUTE_OURS) {
		if (route->by_program &&
		    !target_was_deleted(route_at(set, id)->target))
			foreign_deleted_route(&route->prefix);
		bitmap_set(&set->missing, id);
		bitmap_set(&set->pending, id);
	} else {
		/* It may have displaced ours, or have stood in its way. */
		kernel_refresh(LIST_ALL);
	}
}

/* It is tried again at the next review. */
void
routeset_refused(struct routeset *set, const struct prefix *prefix)
{
	uint32_t id = look_up(set, prefix, false);

	if (id == 0)
		return;
	bitmap_set(&set->missing, id);
	bitmap_set(&set->refused, id);
}

void
routeset_listing_begin(struct routeset *set)
{
	bitmap_fill(&set->missing, set->routes.end);
}

void
routeset_listing_end(struct routeset *set)
{
	VEC_FOREACH(stray, &set->strays)
		kernel_write(set->place, &stray->prefix, &stray->target, NULL);
	if (set->strays.count == STRAYS_MAX)
		kernel_refresh(LIST_ALL);
	VEC_FREE(&set->strays);
}
