#include <string.h>

#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/nexthop_share.h"

/*
 * The next hops of a share are resolved without yielding, so it has at most
 * this many. Further ones get another object.
 */
#define USERS_MAX 1024

struct nexthop_share {
	RB_ENTRY(nexthop_share) entry;

	/* This route resolves all the users, to this gateway. */
	struct prefix route;
	struct kernel_hop hop;

	/* Each user holds a reference to the same FIB next hop. */
	LIST_HEAD(, nexthop) users;
	uint32_t user_count;

	/* The share is in the tree `joinable`. */
	bool is_joinable;

	/*
	 * While `split_pass` equals `write_pass`, the kernel may have routes
	 * that use the object although their next hop has left the share. All
	 * such next hops lie within `split_route`.
	 */
	uint64_t split_pass;
	struct prefix split_route;
};

static int
compare(const struct nexthop_share *a, const struct nexthop_share *b)
{
	int order = memcmp(&a->route, &b->route, sizeof(a->route));

	return order != 0 ? order : memcmp(&a->hop, &b->hop, sizeof(a->hop));
}

/*
 * New users join these shares. Two shares that come to have the same route and
 * gateway are not merged, since that would mean writing routes again.
 */
static RB_HEAD(share_tree, nexthop_share) joinable;
RB_GENERATE_INTERNAL(share_tree, nexthop_share, entry, compare, UNUSED static)

/* This number goes up whenever all pending routes have been written. */
static uint64_t write_pass = 1;

void
nexthop_share_on_routes_written(void)
{
	write_pass++;
}

static void
close_share(struct nexthop_share *share)
{
	if (share->is_joinable)
		RB_REMOVE(share_tree, &joinable, share);
	share->is_joinable = false;
}

static void
set_resolution(struct nexthop_share *share, const struct resolution *resolved)
{
	close_share(share);
	share->route = resolved->route;
	share->hop = resolved->hop;
	share->is_joinable = RB_INSERT(share_tree, &joinable, share) == NULL;
}

static void
add_user(struct nexthop_share *share, struct nexthop *n)
{
	n->share = share;
	LIST_INSERT_HEAD(&share->users, n, share_entry);
	share->user_count++;
}

static uint32_t
fib_nh_of(const struct nexthop_share *share)
{
	return LIST_FIRST(&share->users)->fib_nh;
}

void
nexthop_share_join(struct nexthop *n)
{
	struct nexthop_share key = { .route = n->resolved.route,
		.hop = n->resolved.hop };
	struct nexthop_share *share = RB_FIND(share_tree, &joinable, &key);

	if (share != NULL && share->user_count < USERS_MAX &&
	    fib_nexthop_at(fib_nh_of(share)) != NULL) {
		fib_nexthop_ref(n->fib_nh = fib_nh_of(share));
		add_user(share, n);
		return;
	}
	if (share != NULL)
		close_share(share);
	n->fib_nh = fib_nexthop_for_hop(&n->resolved.hop);
	if (n->fib_nh == 0 || fib_nexthop_at(n->fib_nh)->object == 0)
		return;
	share = xcalloc(1, sizeof(*share));
	set_resolution(share, &n->resolved);
	add_user(share, n);
}

void
nexthop_share_hand_over(struct nexthop *from, struct nexthop *to)
{
	fib_nexthop_ref(to->fib_nh = from->fib_nh);
	if (from->share != NULL)
		add_user(from->share, to);
	nexthop_share_leave(from);
}

/* Notes that a user leaves, while its routes may still use the object. */
static void
note_split(struct nexthop_share *share)
{
	if (share->split_pass != write_pass ||
	    prefix_covers(&share->route, &share->split_route))
		share->split_route = share->route;
	share->split_pass = write_pass;
}

void
nexthop_share_leave(struct nexthop *n)
{
	struct nexthop_share *share = n->share;

	fib_nexthop_unref(n->fib_nh);
	n->fib_nh = 0;
	n->share = NULL;
	if (share == NULL)
		return;
	LIST_REMOVE(n, share_entry);
	note_split(share);
	if (--share->user_count == 0) {
		close_share(share);
		free(share);
	}
}

void
nexthop_share_visit(const struct nexthop_share *share,
    void (*visit)(struct nexthop *))
{
	struct nexthop *n;

	LIST_FOREACH(n, &share->users, share_entry)
		visit(n);
}

static bool
forwards(const struct nexthop *n)
{
	return n->resolved.valid && n->resolved.type == ROUTE_FORWARD;
}

static bool
has_hop(const struct nexthop *n, const struct kernel_hop *hop)
{
	return memcmp(&n->resolved.hop, hop, sizeof(*hop)) == 0;
}

static bool
has_route(const struct nexthop *n, const struct prefix *route)
{
	return memcmp(&n->resolved.route, route, sizeof(*route)) == 0;
}

/* Ranks a user: the least changed is highest, then that with most routes. */
static uint64_t
rank(const struct nexthop *n)
{
	uint64_t likeness = 0;

	if (has_hop(n, &n->share->hop))
		likeness = has_route(n, &n->share->route) ? 2 : 1;
	return likeness << 32 | n->routes;
}

/*
 * Returns the user that the object is to follow, or NULL if none forwards. A
 * next hop that is retained from a dead RDE has id 0 and is never resolved
 * again, so it cannot lead.
 */
static const struct nexthop *
choose_leader(const struct nexthop_share *share)
{
	const struct nexthop *n, *leader = NULL;

	LIST_FOREACH(n, &share->users, share_entry)
		if (n->id != 0 && forwards(n) &&
		    (leader == NULL || rank(n) > rank(leader)))
			leader = n;
	return leader;
}

static bool
resolves_like(const struct nexthop *n, const struct nexthop *leader)
{
	return forwards(n) && has_hop(n, &leader->resolved.hop) &&
	    has_route(n, &leader->resolved.route);
}

/*
 * May the object take the leader's gateway? It would take along the routes of
 * next hops that have left and are not yet written again. That is harmless only
 * if the gateway is that of a route which covers those next hops too.
 */
static bool
may_move(const struct nexthop_share *share, const struct nexthop *leader)
{
	return share->split_pass != write_pass ||
	    (prefix_covers(&leader->resolved.route, &share->split_route) &&
		!addr_equal(&leader->resolved.hop.gateway, &leader->addr));
}

bool
nexthop_share_follow(struct nexthop_share *share)
{
	const struct nexthop *leader = choose_leader(share);
	struct nexthop *n, *next;
	bool any_left = false;

	LIST_FOREACH(n, &share->users, share_entry)
		if (leader != NULL && !resolves_like(n, leader))
			note_split(share);
	if (leader != NULL && !has_hop(leader, &share->hop) &&
	    !(may_move(share, leader) &&
		fib_nexthop_move(leader->fib_nh, &leader->resolved.hop)))
		leader = NULL;
	if (leader != NULL)
		set_resolution(share, &leader->resolved);
	for (n = LIST_FIRST(&share->users); n != NULL; n = next) {
		next = LIST_NEXT(n, share_entry);
		if (leader == NULL || !resolves_like(n, leader)) {
			nexthop_share_leave(n);
			any_left = true;
		}
	}
	return any_left;
}
