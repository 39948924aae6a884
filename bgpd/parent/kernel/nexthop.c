/*
 * An event marks the next hops that it could concern, which for a route are a
 * range in the tree. A task resolves them, and tells the RDE and the kernel
 * what differs. Nothing is polled.
 */
#include "common/log.h"
#include "common/loop.h"
#include "common/bitmap.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "common/wire/nlri.h"

static int
compare(const struct nexthop *a, const struct nexthop *b)
{
	int order = addr_compare(&a->addr, &b->addr);

	return order != 0 ? order : (a->id > b->id) - (a->id < b->id);
}

static RB_HEAD(nexthop_tree, nexthop) tree, heirlooms;
RB_GENERATE_INTERNAL(nexthop_tree, nexthop, entry, compare, UNUSED static)

static bool resolve_some(void *);

static VEC(struct nexthop *) by_id;
static struct resolve_rules rules;
static struct task resolver = { .run = resolve_some };
static struct bitmap pending;
static enum vpn_method vpn_method;
static bool all_pending;
static bool ripples; /* one has changed, and others may lean on it */

static struct nexthop *
find(uint32_t id)
{
	return id < by_id.count ? by_id.items[id] : NULL;
}

static struct nexthop *
representative(uint32_t id)
{
	struct nexthop *n = find(id);

	return n != NULL && n->member_count > 0 ? find(n->members[0]) : n;
}

const struct nexthop *
nexthop_at(uint32_t id)
{
	return representative(id);
}

const struct nexthop *
nexthop_after(const struct addr *addr, uint32_t id)
{
	struct nexthop key = { .addr = *addr, .id = id + 1 };

	return RB_NFIND(nexthop_tree, &tree, &key);
}

/* The one after `n` inside a prefix; the first, if `n` is NULL. */
static const struct nexthop *
next_inside(const struct prefix *prefix, const struct nexthop *n)
{
	struct addr start = prefix_addr(prefix);

	n = n != NULL ? nexthop_after(&n->addr, n->id) :
			nexthop_after(&start, 0);
	return n != NULL && prefix_contains(prefix, &n->addr) ? n : NULL;
}

bool
nexthop_relies_on(const struct prefix *prefix, bool ours, uint32_t metric)
{
	for (const struct nexthop *n = NULL; (n = next_inside(prefix, n));)
		if (n->way.valid && n->way.by_our_route == ours &&
		    (ours || n->way.route_metric == metric) &&
		    prefix_compare(&n->way.route, prefix) == 0)
			return true;
	return false;
}

void
nexthop_announce(void)
{
	if (pending.count > 0 || all_pending || ripples)
		task_wake(&resolver);
}

void
nexthop_review(const struct prefix *prefix)
{
	for (const struct nexthop *n = NULL; (n = next_inside(prefix, n));)
		bitmap_set(&pending, n->id);
	nexthop_announce();
}

void
nexthop_review_all(void)
{
	all_pending = true;
	nexthop_announce();
}

void
nexthop_configure(struct resolve_rules new_rules)
{
	struct nexthop *n;

	rules = new_rules;
	vpn_method = kernel_limits().vpns;
	RB_FOREACH(n, nexthop_tree, &tree)
		memset(n->barred, 0, sizeof(n->barred));
	nexthop_review_all();
}

static void
drop_target(struct nexthop *n)
{
	target_release(n->target);
	n->target = 0;
}

void
nexthop_drop_targets(void)
{
	VEC_FOREACH(n, &by_id)
		if (*n != NULL)
			drop_target(*n);
}

/* Without objects, next hops behind one gateway have one target. */
static bool
is_among(uint32_t target, const uint32_t *targets, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (targets[i] == target)
			return true;
	return false;
}

enum route_type
nexthop_route_type(uint32_t via)
{
	const struct nexthop *n = representative(via);

	if (n != NULL)
		return n->way.type;
	if (via == VIA_BLACKHOLE)
		return ROUTE_BLACKHOLE;
	return via == VIA_REJECT ? ROUTE_REJECT : ROUTE_FORWARD;
}

/* Traffic is not shared with a discard route: the best path decides. */
static bool
takes_part(const struct nexthop *group, uint32_t member)
{
	return member == 0 ||
	    (nexthop_route_type(group->members[0]) == ROUTE_FORWARD &&
		nexthop_route_type(group->members[member]) == ROUTE_FORWARD);
}

/* It follows its members' objects by itself, but not a change of objects. */
static void
review_group(struct nexthop *group)
{
	static struct log_limit limit;
	uint32_t targets[MULTIPATH_MAX], old = group->target;
	size_t count = 0;

	for (uint32_t i = 0; i < group->member_count; i++)
		if (takes_part(group, i) &&
		    (targets[count] = nexthop_target(group->members[i])) != 0 &&
		    !is_among(targets[count], targets, count))
			count++;
	if (count > 0 && target_is_group_of(old, targets, count))
		return;
	group->target = count > 1 ? target_for_group(targets, count) : 0;
	if (group->target == 0 && count > 0) {
		target_hold(group->target = targets[0]);
		if (count > 1 && group->target != old && log_allowed(&limit))
			log_warn(
			    "rde multipath: the kernel gives no next-hop group, so one path is used");
	}
	target_release(old);
}

void
nexthop_forget_all(void)
{
	VEC_FOREACH(at, &by_id) {
		struct nexthop *n = *at;

		if (n == NULL)
			continue;
		n->id = 0;
		if (n->member_count > 0 || n->target == 0 ||
		    RB_INSERT(nexthop_tree, &heirlooms, n) != NULL) {
			drop_target(n);
			free(n);
		}
	}
	VEC_FREE(&by_id);
	RB_INIT(&tree);
	bitmap_free(&pending);
}

static uint32_t
take_heirloom(struct nexthop *old)
{
	uint32_t target = old->target;

	RB_REMOVE(nexthop_tree, &heirlooms, old);
	free(old);
	return target;
}

void
nexthop_drop_heirlooms(void)
{
	struct nexthop *old, *next;

	RB_FOREACH_SAFE(old, nexthop_tree, &heirlooms, next)
		target_release(take_heirloom(old));
}

static uint32_t
new_target(const struct nexthop *n)
{
	struct nexthop *old = RB_FIND(nexthop_tree, &heirlooms,
	    &(struct nexthop){ .addr = n->addr });

	if (n->way.type != ROUTE_FORWARD) {
		target_hold(target_discarding(n->way.type));
		return target_discarding(n->way.type);
	}
	if (old != NULL && target_at(old->target) != NULL &&
	    memcmp(&old->way.hop, &n->way.hop, sizeof(n->way.hop)) == 0)
		return take_heirloom(old);
	return target_for_hop(&n->way.hop);
}

uint32_t
nexthop_last_target(uint32_t id)
{
	return find(id) != NULL ? find(id)->target : 0;
}

uint32_t
nexthop_target(uint32_t id)
{
	struct nexthop *n = find(id);

	if (n->member_count > 0) {
		review_group(n);
	} else if (n->way.valid && target_at(n->target) == NULL) {
		drop_target(n);
		n->target = new_target(n);
	}
	return n->target;
}

bool
nexthop_is_labeled(uint32_t id)
{
	return find(id) != NULL && find(id)->is_labeled;
}

bool
nexthop_hop(uint32_t id, unsigned int af, struct kernel_hop *hop)
{
	struct nexthop *n = representative(id);

	n->has_plain_routes = true;
	*hop = n->way.hop;
	if (!n->way.valid || !find(id)->is_labeled)
		return n->way.valid;
	if (vpn_method == VPNS_BY_TUNNEL) {
		if (find(id)->mpls != MPLS_IMPLICIT_NULL)
			*hop = (struct kernel_hop){ n->addr, .mpls_count = 1,
				.mpls = { find(id)->mpls } };
		return true;
	}
	if (af == AF_INET6 && hop->gateway.af == AF_INET) { /* RFC 4659 */
		hop->gateway = addr_mapped(&hop->gateway);
		hop->onlink = true;
	}
	if (find(id)->mpls == MPLS_IMPLICIT_NULL)
		return true;
	if (hop->mpls_count == KERNEL_MPLS_MAX)
		return false;
	hop->mpls[hop->mpls_count++] = find(id)->mpls;
	return true;
}

static void
lose_route(struct nexthop *n)
{
	if (--n->routes == 0)
		drop_target(n);
}

void
nexthop_reroute(const struct prefix *prefix, uint32_t from, uint32_t to)
{
	if (find(to) != NULL)
		find(to)->routes++;
	if (find(from) != NULL)
		lose_route(find(from));
	if (rules.via_bgp)
		nexthop_review(prefix);
}

static void
tell_rde(struct nexthop *n)
{
	struct msg_nexthop_state state = { n->addr, n->way.hop.gateway,
		n->way.valid, n->way.metric, n->other_link };

	channel_send(to_rde, MSG_NEXTHOP_STATE, n->id, &state, sizeof(state));
	n->answered = true;
	if (n->way.type != ROUTE_FORWARD)
		log_debug("next hop %s discards", ADDR_TEXT(&n->addr));
	else if (n->way.valid)
		log_debug("next hop %s is valid, via %s", ADDR_TEXT(&n->addr),
		    ADDR_TEXT(&n->way.hop.gateway));
	else
		log_debug("next hop %s is invalid", ADDR_TEXT(&n->addr));
}

static void
refresh(struct nexthop *n)
{
	struct resolution old = n->way;
	uint32_t old_link = n->other_link;
	bool moved;

	n->way = resolve(n, &rules);
	moved = old.type != n->way.type ||
	    memcmp(&old.hop, &n->way.hop, sizeof(old.hop)) != 0;
	n->other_link = interface_other_has_subnet(n->way.hop.ifindex,
			    &n->addr) ?
	    n->way.hop.ifindex :
	    0;
	if (!n->answered || moved || old.metric != n->way.metric ||
	    old_link != n->other_link)
		tell_rde(n);
	if (rules.via_bgp && n->routes > 0 &&
	    memcmp(&old, &n->way, sizeof(old)) != 0)
		ripples = true;

	if (!moved || n->routes == 0)
		return;

	/* If its object can move, all that point at it have followed. */
	if (!n->way.valid || n->way.type != ROUTE_FORWARD ||
	    !target_move(n->target, &n->way.hop))
		drop_target(n);
	if (n->target == 0 || n->has_plain_routes)
		fib_review();
	n->has_plain_routes = false;
}

static void
mark_wider(void)
{
	struct nexthop *n;

	RB_FOREACH(n, nexthop_tree, &tree)
		if (all_pending || n->way.saw_our_routes)
			bitmap_set(&pending, n->id);
	all_pending = ripples = false;
}

static bool
resolve_some(void *arg UNUSED)
{
	uint32_t id;

	if (!mirror_is_ready())
		return false;
	if (all_pending || (ripples && pending.count == 0))
		mark_wider();
	while (!channel_is_full(to_rde) && (id = bitmap_take(&pending)) != 0) {
		refresh(find(id));
		if (task_should_yield())
			return true;
	}
	return ripples && !channel_is_full(to_rde);
}

static bool
is_free(uint32_t id)
{
	return id != 0 && id <= NEXTHOP_ID_MAX && find(id) == NULL;
}

static struct nexthop *
create(uint32_t id, size_t members)
{
	struct nexthop *n = xcalloc(1,
	    sizeof(*n) + members * sizeof(*n->members));

	n->id = id;
	return *VEC_REACH(&by_id, id) = n;
}

bool
nexthop_on_add(struct imsg *msg, void *arg UNUSED)
{
	struct nexthop *n;
	struct addr addr;

	if (!IMSG_GET(msg, &addr) || !addr_valid(&addr) || !is_free(msg->id))
		return false;
	n = create(msg->id, 0);
	n->addr = addr;
	RB_INSERT(nexthop_tree, &tree, n);
	bitmap_set(&pending, n->id);
	nexthop_announce();
	return true;
}

static bool
add_group(uint32_t id, const uint32_t *members, size_t count)
{
	struct nexthop *n;

	for (size_t i = 0; i < count; i++)
		if (find(members[i]) == NULL ||
		    find(members[i])->member_count > 0)
			return false;
	if (!is_free(id))
		return false;
	n = create(id, count);
	for (size_t i = 0; i < count; i++) {
		n->members[n->member_count++] = members[i];
		find(members[i])->routes++;
	}
	return true;
}

bool
nexthop_on_group(struct imsg *msg, void *arg UNUSED)
{
	size_t count = msg->body.left / sizeof(uint32_t);
	uint32_t members[MULTIPATH_MAX];

	return count > 0 && count <= MULTIPATH_MAX &&
	    get_bytes(&msg->body, members, count * sizeof(*members)) &&
	    cursor_done(&msg->body) && add_group(msg->id, members, count);
}

bool
nexthop_on_labeled(struct imsg *msg, void *arg UNUSED)
{
	struct {
		uint32_t member, mpls;
	} body;

	if (!IMSG_GET(msg, &body) || body.mpls > MPLS_LABEL_MAX ||
	    !add_group(msg->id, &body.member, 1))
		return false;
	find(msg->id)->is_labeled = true;
	find(msg->id)->mpls = body.mpls;
	return true;
}

bool
nexthop_on_delete(struct imsg *msg, void *arg UNUSED)
{
	struct nexthop *n = find(msg->id);

	if (n == NULL || n->routes > 0 || !cursor_done(&msg->body))
		return false;
	for (uint32_t i = 0; i < n->member_count; i++)
		lose_route(find(n->members[i]));
	if (n->member_count == 0)
		RB_REMOVE(nexthop_tree, &tree, n);
	bitmap_clear(&pending, n->id);
	by_id.items[n->id] = NULL;
	free(n);
	return true;
}
