/*
 * A route remembers the next hop that the RDE wants, and the target that the
 * kernel was given. Whatever may set the two apart marks the route, or all of
 * them, and one task settles the marked ones. That covers withdrawals, repairs,
 * decoupling, and the routes of a run that crashed, which are taken in with a
 * target and no next hop.
 */
#include "common/hash.h"
#include "common/index.h"
#include "common/loop.h"
#include "common/marks.h"
#include "common/slab.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/fib.h"
#include "bgpd/parent/nexthop.h"
#include "bgpd/parent/target.h"

/* VIA_BLACKHOLE and VIA_REJECT stay apart from the ids when they are cut. */
#define VIA_MASK ((1U << NEXTHOP_BITS) - 1)

#define STRAYS_MAX 65536 /* in one listing */

struct route {
	uint32_t via : NEXTHOP_BITS;
	uint32_t len : 8;
	uint32_t target : TARGET_BITS;
	uint32_t in_use : 1;
	uint8_t bytes[]; /* as many as the family has */
};

struct table {
	uint8_t af;
	struct slab routes;
	struct index index;
	struct marks pending;
	struct marks missing; /* the kernel may not have them after all */
};

struct place {
	uint32_t table, metric;
};

/* A second route for a prefix, to be deleted when the listing is over. */
struct stray {
	struct prefix prefix;
	struct kernel_target target;
};

static bool write_some(void *);

static struct table tables[] = { { .af = AF_INET }, { .af = AF_INET6 } };
static struct task writer = { .run = write_some };
static VEC(struct stray) strays;
static struct place claimed, wanted;
static uint32_t blackhole, reject; /* targets */
static bool coupled;
static bool listing;
static bool surveyed; /* the claimed place has been listed since coupling */

void
fib_init(void)
{
	for (struct table *t = tables; t < tables + nitems(tables); t++)
		slab_init(&t->routes, sizeof(struct route) + af_size(t->af));
	blackhole = target_get(&(struct kernel_target){
	    .type = ROUTE_BLACKHOLE });
	reject = target_get(&(struct kernel_target){ .type = ROUTE_REJECT });
}

static struct table *
table_for(unsigned int af)
{
	return &tables[af == AF_INET6];
}

static struct route *
route_at(const struct table *t, uint32_t id)
{
	return slab_at(&t->routes, id);
}

static struct prefix
prefix_of(const struct table *t, const struct route *r)
{
	struct prefix prefix = { .af = t->af, .len = r->len };

	memcpy(prefix.bytes, r->bytes, af_size(t->af));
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
look_up(struct table *t, const struct prefix *prefix, bool create)
{
	struct probe probe = index_probe(&t->index, hash(prefix));
	size_t size = af_size(t->af);
	struct route *r;
	uint32_t id;

	while ((id = index_next(&probe)) != 0) {
		r = route_at(t, id);
		if (r->len == prefix->len &&
		    memcmp(r->bytes, prefix->bytes, size) == 0)
			return id;
	}
	if (!create)
		return 0;
	id = slab_alloc(&t->routes);
	r = route_at(t, id);
	r->in_use = true;
	r->len = prefix->len;
	memcpy(r->bytes, prefix->bytes, size);
	index_insert(&t->index, probe.hash, id);
	return id;
}

static bool
is_moving(void)
{
	return claimed.table != wanted.table || claimed.metric != wanted.metric;
}

static bool
owns_place(void)
{
	return coupled && !is_moving();
}

static uint32_t
target_wanted(uint32_t via)
{
	if (via == VIA_NOTHING || !owns_place() || !surveyed)
		return 0;
	if (via == VIA_BLACKHOLE || via == VIA_REJECT)
		return via == VIA_BLACKHOLE ? blackhole : reject;
	return nexthop_target(via);
}

static void
settle(struct table *t, uint32_t id)
{
	struct route *r = route_at(t, id);
	bool missing = marks_clear(&t->missing, id);
	uint32_t from = r->target, to;
	struct prefix prefix;

	if (!r->in_use)
		return;
	prefix = prefix_of(t, r);
	to = target_wanted(via_of(r));
	if (to != from) {
		kernel_write(&prefix, target_at(from), target_at(to));
		r->target = to;
		if (to != 0)
			target_hold(to);
		target_release(from);
	} else if (missing) {
		kernel_write(&prefix, NULL, target_at(to));
	}
	if (r->via == VIA_NOTHING) {
		index_remove(&t->index, hash(&prefix), id);
		slab_free(&t->routes, id);
	}
}

/* Says whether any are left. The families take turns to go first. */
static bool
settle_pending(bool (*should_stop)(void))
{
	static unsigned int turn;
	bool stopped = false;
	uint32_t id;

	turn++;
	for (size_t i = 0; i < nitems(tables); i++) {
		struct table *t = &tables[(turn + i) % nitems(tables)];

		while (!stopped && (id = marks_take(&t->pending)) != 0) {
			settle(t, id);
			stopped = should_stop != NULL && should_stop();
		}
	}
	kernel_flush();
	return stopped;
}

static void
claim(void)
{
	nexthop_drop_targets();
	claimed = wanted;
	surveyed = false;
	kernel_claim(claimed.table, claimed.metric);
}

static bool
write_some(void *arg UNUSED)
{
	if (listing)
		return false;
	if (settle_pending(task_should_yield))
		return true;
	if (is_moving())
		claim();
	return false;
}

void
fib_review(void)
{
	for (struct table *t = tables; t < tables + nitems(tables); t++)
		marks_fill(&t->pending, t->routes.end);
	task_wake(&writer);
}

void
fib_place(uint32_t table, uint32_t metric)
{
	static bool placed;

	if (placed && wanted.table == table && wanted.metric == metric)
		return;
	wanted = (struct place){ table, metric };
	if (placed)
		fib_review();
	else
		claim();
	placed = true;
}

uint32_t
fib_metric(void)
{
	return wanted.metric;
}

bool
fib_couple(bool couple)
{
	if (couple == coupled)
		return false;
	coupled = couple;
	if (coupled) {
		surveyed = false;
		kernel_refresh();
	} else {
		nexthop_drop_targets();
		fib_review();
	}
	return true;
}

void
fib_close(void)
{
	fib_couple(false);
	settle_pending(NULL);
}

static void
set_route(const struct prefix *prefix, uint32_t via)
{
	struct table *t = table_for(prefix->af);
	uint32_t id = look_up(t, prefix, via != VIA_NOTHING);
	struct route *r;

	if (id == 0)
		return;
	r = route_at(t, id);
	nexthop_reroute(prefix, via_of(r), via);
	r->via = via & VIA_MASK;
	marks_set(&t->pending, id);
}

bool
fib_on_routes(struct imsg *msg, void *arg UNUSED)
{
	struct msg_fib in;

	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &in, sizeof(in)) ||
		    !prefix_valid(&in.prefix) ||
		    (in.via != VIA_NOTHING && in.via != VIA_BLACKHOLE &&
			in.via != VIA_REJECT && nexthop_at(in.via) == NULL))
			return false;
		set_route(&in.prefix, in.via);
	}
	task_wake(&writer);
	return true;
}

bool
fib_find(const struct prefix *prefix, struct fib_route *route)
{
	struct table *t = table_for(prefix->af);
	uint32_t id = look_up(t, prefix, false);

	if (id == 0 || route_at(t, id)->via == VIA_NOTHING)
		return false;
	*route = (struct fib_route){ *prefix, via_of(route_at(t, id)),
		!listing && !marks_has(&t->pending, id) &&
		    marks_has(&t->missing, id) };
	return true;
}

bool
fib_step(unsigned int af, uint32_t *position, struct prefix *prefix)
{
	const struct table *t = table_for(af);

	while (++*position < t->routes.end) {
		if (route_at(t, *position)->in_use) {
			*prefix = prefix_of(t, route_at(t, *position));
			return true;
		}
	}
	return false;
}

static struct kernel_target
target_of(const struct kernel_route *route)
{
	struct kernel_target target = { .object = route->object };

	if (route->object == 0)
		target.type = route->type;
	if (route->object == 0 && route->hop_count > 0)
		target.hop = route->hops[0];
	return target;
}

/* The kernel has a route that bears our marks. Did we write it? */
static void
check_listed(struct table *t, const struct kernel_route *route)
{
	struct kernel_target target = target_of(route);
	uint32_t id = look_up(t, &route->prefix, true);
	struct route *r = route_at(t, id);

	if (target_at(r->target) == NULL) {
		target_release(r->target);
		r->target = target_get(&target);
	}
	if (r->target == target_find(&target)) {
		marks_clear(&t->missing, id);
	} else if (strays.count < STRAYS_MAX) {
		VEC_PUSH(&strays, (struct stray){ route->prefix, target });
	}
}

void
fib_update(const struct kernel_route *route, enum route_event event)
{
	struct table *t = table_for(route->prefix.af);
	uint32_t id;

	if (!owns_place() || !route->in_our_place)
		return;
	if (event == ROUTE_LISTED) {
		if (route->origin == ROUTE_OURS)
			check_listed(t, route);
	} else if ((id = look_up(t, &route->prefix, false)) == 0) {
		return;
	} else if (event == ROUTE_DELETED && route->origin == ROUTE_OURS) {
		marks_set(&t->missing, id);
		marks_set(&t->pending, id);
		task_wake(&writer);
	} else {
		/* It may have displaced ours, or have stood in its way. */
		kernel_refresh();
	}
}

/* It is tried again at the next review. */
void
fib_refused(const struct prefix *prefix)
{
	struct table *t = table_for(prefix->af);
	uint32_t id = look_up(t, prefix, false);

	if (id != 0)
		marks_set(&t->missing, id);
}

void
fib_listing_begin(void)
{
	listing = true;
	surveyed = true;
	for (struct table *t = tables; t < tables + nitems(tables); t++)
		marks_fill(&t->missing, t->routes.end);
}

void
fib_listing_end(bool complete)
{
	listing = false;
	VEC_FOREACH(stray, &strays)
		kernel_write(&stray->prefix, &stray->target, NULL);
	if (strays.count == STRAYS_MAX)
		kernel_refresh();
	VEC_FREE(&strays);
	if (complete && surveyed && owns_place())
		kernel_object_tidy();
	fib_review();
}
