/*
 * A kernel event marks the next hops that it could concern as pending. For an
 * event about a route, those are the next hops within its prefix, which are a
 * range in the tree. A task resolves the pending next hops, and passes any
 * change on to the RDE and to the kernel. Nothing is polled.
 */
#include "common/bitmap.h"
#include "common/log.h"
#include "common/loop.h"
#include "common/wire/nlri.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/nexthop_share.h"
#include "bgpd/parent/proc/children.h"

static int
compare(const struct nexthop *a, const struct nexthop *b)
{
	int order = addr_compare(&a->addr, &b->addr);

	return order != 0 ? order : COMPARE(a->id, b->id);
}

static RB_HEAD(nexthop_tree, nexthop) tree;

/*
 * These BGP next hops of a dead RDE are kept so that the new RDE's can reuse
 * their FIB next hops.
 */
static struct nexthop_tree retained;

RB_GENERATE_INTERNAL(nexthop_tree, nexthop, entry, compare, UNUSED static)

static bool resolve_some(void *);

static VEC(struct nexthop *) by_id;
static struct resolve_rules rules;
static struct task resolver = { .run = resolve_some };
static struct bitmap pending;
static enum vpn_method vpn_method;
static bool all_pending;

/* A next hop has changed, and others may be resolved recursively over it. */
static bool recursive_dirty;

/* A next hop has changed so that its routes must be written again. */
static bool routes_outdated;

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

/*
 * Returns the next hop after `n` within a prefix, or the first if `n` is NULL.
 */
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
		if (n->resolved.valid && n->resolved.by_our_route == ours &&
		    (ours || n->resolved.route_metric == metric) &&
		    prefix_compare(&n->resolved.route, prefix) == 0)
			return true;
	return false;
}

void
nexthop_resume(void)
{
	if (pending.count > 0 || all_pending || recursive_dirty)
		task_wake(&resolver);
}

void
nexthop_review(const struct prefix *prefix)
{
	for (const struct nexthop *n = NULL; (n = next_inside(prefix, n));)
		bitmap_set(&pending, n->id);
	nexthop_resume();
}

void
nexthop_review_all(void)
{
	all_pending = true;
	nexthop_resume();
}

void
nexthop_configure(struct resolve_rules new_rules)
{
	struct nexthop *n;

	rules = new_rules;
	vpn_method = kernel_limits().vpns;
	RB_FOREACH(n, nexthop_tree, &tree)
		memset(n->loop_lengths, 0, sizeof(n->loop_lengths));
	nexthop_review_all();
}

void
nexthop_drop_fib_nhs(void)
{
	VEC_FOREACH(n, &by_id)
		if (*n != NULL)
			nexthop_share_leave(*n);
}

/*
 * Is `fib_nh` in the array? The members of an ECMP group can repeat one, since
 * BGP next hops behind one gateway may share a FIB next hop.
 */
static bool
is_among(uint32_t fib_nh, const uint32_t *fib_nhs, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (fib_nhs[i] == fib_nh)
			return true;
	return false;
}

enum route_type
nexthop_route_type(uint32_t via)
{
	const struct nexthop *n = representative(via);

	if (n != NULL)
		return n->resolved.type;
	if (via == VIA_BLACKHOLE)
		return ROUTE_BLACKHOLE;
	return via == VIA_REJECT ? ROUTE_REJECT : ROUTE_FORWARD;
}

/*
 * Does this member carry a share of an ECMP group's traffic? Traffic is never
 * shared with a discard route: if the best path discards, only it counts, and
 * any other member that discards is left out.
 */
static bool
takes_part(const struct nexthop *group, uint32_t member)
{
	return member == 0 ||
	    (nexthop_route_type(group->members[0]) == ROUTE_FORWARD &&
		nexthop_route_type(group->members[member]) == ROUTE_FORWARD);
}

/*
 * Makes a group's FIB next hop match its members. The kernel's group follows a
 * member's object when that moves, but must be replaced when a member gets
 * another object.
 */
static void
review_group(struct nexthop *group)
{
	static struct log_limit limit;
	uint32_t fib_nhs[MULTIPATH_MAX], old = group->fib_nh;
	size_t count = 0;

	for (uint32_t i = 0; i < group->member_count; i++)
		if (takes_part(group, i) &&
		    (fib_nhs[count] = nexthop_fib_nh(group->members[i])) != 0 &&
		    !is_among(fib_nhs[count], fib_nhs, count))
			count++;
	if (count > 0 && fib_nexthop_is_group_of(old, fib_nhs, count))
		return;
	group->fib_nh = count > 1 ? fib_nexthop_for_group(fib_nhs, count) : 0;
	if (group->fib_nh == 0 && count > 0) {
		fib_nexthop_ref(group->fib_nh = fib_nhs[0]);
		if (count > 1 && group->fib_nh != old && log_allowed(&limit))
			log_warn(
			    "rde multipath: the kernel gives no next-hop group for ECMP, so one path is used");
	}
	fib_nexthop_unref(old);
}

void
nexthop_forget_all(void)
{
	VEC_FOREACH(at, &by_id) {
		struct nexthop *n = *at;

		if (n == NULL)
			continue;
		n->id = 0;
		if (n->member_count > 0 || n->fib_nh == 0 ||
		    RB_INSERT(nexthop_tree, &retained, n) != NULL) {
			nexthop_share_leave(n);
			free(n);
		}
	}
	VEC_FREE(&by_id);
	RB_INIT(&tree);
	bitmap_free(&pending);
}

static void
free_retained(struct nexthop *old)
{
	nexthop_share_leave(old);
	RB_REMOVE(nexthop_tree, &retained, old);
	free(old);
}

void
nexthop_drop_retained(void)
{
	struct nexthop *old, *next;

	RB_FOREACH_SAFE(old, nexthop_tree, &retained, next)
		free_retained(old);
}

/* Gives a FIB next hop to a valid next hop that has none. */
static void
assign_fib_nh(struct nexthop *n)
{
	struct nexthop *old = RB_FIND(nexthop_tree, &retained,
	    &(struct nexthop){ .addr = n->addr });

	if (n->resolved.type != ROUTE_FORWARD) {
		n->fib_nh = fib_nexthop_discarding(n->resolved.type);
		fib_nexthop_ref(n->fib_nh);
	} else if (old != NULL && fib_nexthop_at(old->fib_nh) != NULL &&
	    memcmp(&old->resolved.hop, &n->resolved.hop,
		sizeof(n->resolved.hop)) == 0) {
		nexthop_share_hand_over(old, n);
		free_retained(old);
	} else {
		nexthop_share_join(n);
	}
}

uint32_t
nexthop_peek_fib_nh(uint32_t id)
{
	return find(id) != NULL ? find(id)->fib_nh : 0;
}

uint32_t
nexthop_fib_nh(uint32_t id)
{
	struct nexthop *n = find(id);

	if (n->member_count > 0) {
		review_group(n);
	} else if (n->resolved.valid && fib_nexthop_at(n->fib_nh) == NULL) {
		nexthop_share_leave(n);
		assign_fib_nh(n);
	}
	return n->fib_nh;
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
	*hop = n->resolved.hop;
	if (!n->resolved.valid || !find(id)->is_labeled)
		return n->resolved.valid;
	if (vpn_method == VPNS_BY_TUNNEL) {
		if (find(id)->mpls != MPLS_IMPLICIT_NULL)
			*hop = (struct kernel_hop){ n->addr, .mpls_count = 1,
				.mpls = { find(id)->mpls } };
		return true;
	}

	/* RFC 4659: an IPv6 route takes an IPv4 gateway in its mapped form. */
	if (af == AF_INET6 && hop->gateway.af == AF_INET) {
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
		nexthop_share_leave(n);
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
send_state(struct nexthop *n)
{
	struct msg_nexthop_state state = { n->addr, n->resolved.hop.gateway,
		n->resolved.valid, n->resolved.metric, n->other_link };

	channel_send(to_rde, MSG_NEXTHOP_STATE, n->id, &state, sizeof(state));
	n->answered = true;
	if (n->resolved.type != ROUTE_FORWARD)
		log_debug("next hop %s discards", ADDR_TEXT(&n->addr));
	else if (n->resolved.valid)
		log_debug("next hop %s is valid, via %s", ADDR_TEXT(&n->addr),
		    ADDR_TEXT(&n->resolved.hop.gateway));
	else
		log_debug("next hop %s is invalid", ADDR_TEXT(&n->addr));
}

/*
 * Resolves a next hop again, and passes any change on, except to the kernel's
 * object.
 */
static void
resolve_again(struct nexthop *n)
{
	struct resolution old = n->resolved;
	uint32_t old_link = n->other_link;
	bool moved;

	n->resolved = nexthop_resolve(n, &rules);
	moved = old.type != n->resolved.type ||
	    memcmp(&old.hop, &n->resolved.hop, sizeof(old.hop)) != 0;
	n->other_link = interface_other_has_subnet(n->resolved.hop.ifindex,
			    &n->addr) ?
	    n->resolved.hop.ifindex :
	    0;
	if (!n->answered || moved || old.metric != n->resolved.metric ||
	    old_link != n->other_link)
		send_state(n);
	if (rules.via_bgp && n->routes > 0 &&
	    memcmp(&old, &n->resolved, sizeof(old)) != 0)
		recursive_dirty = true;

	if (!moved || n->routes == 0)
		return;
	if (n->share == NULL)
		nexthop_share_leave(n);
	if (n->fib_nh == 0 || n->has_plain_routes)
		routes_outdated = true;
	n->has_plain_routes = false;
}

static void
resolve_if_pending(struct nexthop *n)
{
	if (bitmap_clear(&pending, n->id))
		resolve_again(n);
}

/*
 * Resolves a next hop again, together with the pending ones that share its
 * kernel object. Moving that object moves every route that uses it.
 */
static void
refresh(struct nexthop *n)
{
	resolve_again(n);
	if (n->share != NULL) {
		nexthop_share_visit(n->share, resolve_if_pending);
		routes_outdated |= nexthop_share_follow(n->share);
	}
	if (routes_outdated)
		fib_review();
	routes_outdated = false;
}

/*
 * Marks every next hop as pending if that was asked for, and otherwise those
 * whose resolution involved one of our own routes.
 */
static void
mark_dependents(void)
{
	struct nexthop *n;

	RB_FOREACH(n, nexthop_tree, &tree)
		if (all_pending || n->resolved.saw_our_routes)
			bitmap_set(&pending, n->id);
	all_pending = recursive_dirty = false;
}

static bool
resolve_some(void *arg UNUSED)
{
	uint32_t id;

	if (!kroute_is_ready())
		return false;
	if (all_pending || (recursive_dirty && pending.count == 0))
		mark_dependents();
	while (!channel_is_full(to_rde) && (id = bitmap_take(&pending)) != 0) {
		refresh(find(id));
		if (task_should_yield())
			return true;
	}
	return recursive_dirty && !channel_is_full(to_rde);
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
	nexthop_resume();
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
