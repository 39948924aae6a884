/*
 * A next-hop object carries no mark of its owner but a protocol number, which
 * other BGP daemons may share. So our ids come from a range that is computed
 * from our table and metric: a later run finds the objects again, and another
 * bgpd has another range. Even if two ranges coincide, an object that another
 * program's route uses is never deleted.
 */
#include <sys/tree.h>

#include <linux/nexthop.h>

#include <errno.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/vec.h"
#include "bgpd/os/linux/mpls.h"
#include "bgpd/os/linux/nexthop_object.h"

#define RANGE_FIRST 0x40000000U
#define RANGE_COUNT 0x4000U
#define RANGE_SIZE  0x10000U

/* Beyond this many objects, routes name their gateways themselves. */
#define CREATED_MAX (RANGE_SIZE / 2)

/* This many ids are tried while the kernel says that they are in use. */
#define COLLISIONS_MAX 8

/* This is our copy of one of the kernel's objects, whoever owns it. */
struct object {
	RB_ENTRY(object) entry;
	uint32_t id;
	struct kernel_hop hop;
	uint32_t *members; /* the ids in an ECMP group */
	uint32_t member_count;
	bool blackhole;
	uint8_t protocol;
	bool marked;  /* its protocol is, or was, one of ours */
	bool created; /* this process created it */
	bool altered; /* we created it, and another program changed it */
	bool listed;  /* the latest dump named it */
	bool used_by_us, used_by_others;
};

static int
compare(const struct object *a, const struct object *b)
{
	return COMPARE(a->id, b->id);
}

static RB_HEAD(object_tree, object) objects;
RB_GENERATE_INTERNAL(object_tree, object, entry, compare, UNUSED static)

static const struct kernel_ops *ops;
static uint32_t range, last_id, created_count;
static VEC(uint32_t) former_ranges;
static bool unsupported;

void
nexthop_object_init(const struct kernel_ops *callbacks)
{
	ops = callbacks;
}

/* Returns the first id of the range that belongs to a FIB. */
static uint32_t
range_of(const struct fib_id *fib)
{
	return RANGE_FIRST +
	    (fib->table * 257 + fib->metric) % RANGE_COUNT * RANGE_SIZE;
}

void
kernel_object_claim(const struct fib_id *fib)
{
	range = range_of(fib);
}

void
kernel_object_claim_former(const struct fib_id *fib)
{
	VEC_PUSH(&former_ranges, range_of(fib));
}

void
kernel_object_release_former(void)
{
	VEC_FREE(&former_ranges);
}

static struct object *
find(uint32_t id)
{
	struct object key = { .id = id };

	return RB_FIND(object_tree, &objects, &key);
}

static struct object *
find_or_add(uint32_t id)
{
	struct object *o = find(id);

	if (o == NULL) {
		o = xcalloc(1, sizeof(*o));
		o->id = id;
		RB_INSERT(object_tree, &objects, o);
	}
	return o;
}

static void
forget(struct object *o)
{
	created_count -= o->created;
	RB_REMOVE(object_tree, &objects, o);
	free(o->members);
	free(o);
}

static void
report_lost(struct object *o)
{
	ops->object_lost(o->id);
	forget(o);
}

static int
write_object(uint32_t id, const struct kernel_hop *hop, uint8_t protocol,
    uint16_t flags)
{
	union netlink_request space;
	struct nlmsghdr *msg;
	struct nhmsg *nh;

	msg = netlink_begin(&space, RTM_NEWNEXTHOP, flags, sizeof(*nh));
	nh = mnl_nlmsg_get_payload(msg);
	nh->nh_family = hop->gateway.af;
	nh->nh_protocol = protocol;
	nh->nh_flags = hop->onlink ? RTNH_F_ONLINK : 0;
	mnl_attr_put_u32(msg, NHA_ID, id);
	mnl_attr_put_u32(msg, NHA_OIF, hop->ifindex);
	netlink_put_addr(msg, NHA_GATEWAY, &hop->gateway);
	mpls_put(msg, NHA_ENCAP_TYPE, NHA_ENCAP, hop);
	return netlink_command(msg);
}

static int
write_group(uint32_t id, const uint32_t *members, size_t count)
{
	size_t size = count * sizeof(struct nexthop_grp);
	struct nexthop_grp *group = xcalloc(count, sizeof(*group));
	void *space = xcalloc(1, NETLINK_REQUEST_MAX + size);
	struct nlmsghdr *msg = netlink_begin(space, RTM_NEWNEXTHOP,
	    NLM_F_CREATE | NLM_F_EXCL, sizeof(struct nhmsg));
	int error;

	for (size_t i = 0; i < count; i++)
		group[i].id = members[i];
	((struct nhmsg *)mnl_nlmsg_get_payload(msg))->nh_protocol =
	    ops->protocols->current;
	mnl_attr_put_u32(msg, NHA_ID, id);
	mnl_attr_put(msg, NHA_GROUP, size, group);
	error = netlink_command(msg);
	free(group);
	free(space);
	return error;
}

/*
 * Deletes an object. Linux deletes the routes that still use it, so the batched
 * route changes are sent first.
 */
static void
delete_object(uint32_t id)
{
	union netlink_request space;
	struct nlmsghdr *msg;
	int error;

	kernel_flush();
	msg = netlink_begin(&space, RTM_DELNEXTHOP, 0, sizeof(struct nhmsg));
	mnl_attr_put_u32(msg, NHA_ID, id);
	if ((error = netlink_command(msg)) != 0 && error != ENOENT)
		log_warn("cannot delete next-hop object %u: %s", id,
		    strerror(error));
}

/*
 * Returns the next unused id of our range. Ids are used in rotation, so that a
 * late message about a deleted object is not applied to a new one.
 */
static uint32_t
next_free_id(void)
{
	for (uint32_t tried = 0; tried < RANGE_SIZE; tried++) {
		last_id = range + (last_id + 1) % RANGE_SIZE;
		if (find(last_id) == NULL)
			break;
	}
	return last_id;
}

/* Records that this process has created the object with the id `last_id`. */
static struct object *
note_created(void)
{
	struct object *o = find_or_add(last_id);

	o->created = o->marked = true;
	o->protocol = ops->protocols->current;
	created_count++;
	return o;
}

uint32_t
kernel_object_create(const struct kernel_hop *hop)
{
	int error = EEXIST;

	if (unsupported || created_count == CREATED_MAX)
		return 0;
	for (int i = 0; i < COLLISIONS_MAX && error == EEXIST; i++)
		error = write_object(next_free_id(), hop,
		    ops->protocols->current, NLM_F_CREATE | NLM_F_EXCL);
	if (error != 0) {
		log_debug("cannot create a next-hop object for %s: %s",
		    ADDR_TEXT(&hop->gateway), strerror(error));
		return 0;
	}
	note_created()->hop = *hop;
	return last_id;
}

uint32_t
kernel_object_group(const struct kernel_nexthop *const *nexthops, size_t count)
{
	uint32_t *members = xcalloc(count, sizeof(*members));
	int error = EEXIST;
	struct object *o;

	for (size_t i = 0; i < count; i++)
		if ((members[i] = nexthops[i]->object) == 0)
			error = EINVAL;
	for (int i = 0; i < COLLISIONS_MAX && error == EEXIST &&
	     created_count < CREATED_MAX;
	     i++)
		error = write_group(next_free_id(), members, count);
	if (error != 0) {
		free(members);
		return 0;
	}
	o = note_created();
	free(o->members);
	o->members = members;
	o->member_count = count;
	return o->id;
}

bool
kernel_object_replace(uint32_t id, const struct kernel_hop *hop)
{
	struct object *o = find(id);

	if (o == NULL || write_object(id, hop, o->protocol, NLM_F_REPLACE) != 0)
		return false;
	o->hop = *hop;
	return true;
}

/* Returns true if an earlier run of this daemon left the object behind. */
static bool
is_left_over(const struct object *o)
{
	if (o->created || !o->marked)
		return false;
	VEC_FOREACH(former, &former_ranges)
		if (o->id - *former < RANGE_SIZE)
			return true;
	return o->id - range < RANGE_SIZE;
}

void
kernel_object_delete(uint32_t id)
{
	struct object *o = find(id);

	if (o == NULL || (!o->created && !is_left_over(o)))
		return;
	if (o->used_by_others) {
		created_count -= o->created;
		o->created = false;
	} else {
		/*
		 * An earlier run's ECMP group is being deleted. A listing of
		 * routes shows whether its members are now unused.
		 */
		if (!o->created && o->member_count > 0 && o->used_by_us)
			kernel_refresh(LIST_ALL);
		delete_object(id);
		forget(o);
	}
}

void
kernel_object_purge(void)
{
	struct object *o, *next;

	RB_FOREACH_SAFE(o, object_tree, &objects, next)
		if (is_left_over(o) && !o->used_by_us)
			kernel_object_delete(o->id);
}

static void
read_members(struct object *o, struct span group)
{
	struct cursor c = cursor_on(group);
	struct nexthop_grp member;

	o->member_count = 0;
	o->members = xreallocarray(o->members, group.len / sizeof(member),
	    sizeof(*o->members));
	while (get_bytes(&c, &member, sizeof(member)))
		o->members[o->member_count++] = member.id;
}

/*
 * Updates our copy of the object that a message describes. Returns the copy, or
 * NULL if the message is malformed.
 */
static struct object *
read_object(const struct nlmsghdr *msg)
{
	struct span attrs[NHA_ENCAP + 1];
	struct kernel_hop hop = { 0 };
	struct object *o;
	struct nhmsg nh;

	if (!netlink_parse(msg, &nh, sizeof(nh), attrs, nitems(attrs)))
		return NULL;
	hop.ifindex = netlink_u32(attrs[NHA_OIF]);
	hop.gateway = netlink_addr(nh.nh_family, attrs[NHA_GATEWAY],
	    hop.ifindex);
	hop.onlink = (nh.nh_flags & RTNH_F_ONLINK) != 0;
	if (!mpls_read(&hop, attrs[NHA_ENCAP_TYPE], attrs[NHA_ENCAP]))
		hop.ifindex = 0;

	o = find_or_add(netlink_u32(attrs[NHA_ID]));
	o->listed = true;
	if (o->created) {
		o->altered = memcmp(&hop, &o->hop, sizeof(hop)) != 0 ||
		    nh.nh_protocol != o->protocol;
	} else {
		o->hop = hop;
		o->blackhole = attrs[NHA_BLACKHOLE].data != NULL;
		o->marked = isset(ops->protocols->in_use, nh.nh_protocol) ||
		    (o->marked && o->protocol == nh.nh_protocol);
		o->protocol = nh.nh_protocol;
		read_members(o, attrs[NHA_GROUP]);
	}
	return o;
}

/* Undoes another program's change to our object, or else deletes the object. */
static void
restore(struct object *o)
{
	o->altered = false;
	if (write_object(o->id, &o->hop, o->protocol, NLM_F_REPLACE) != 0) {
		delete_object(o->id);
		report_lost(o);
	}
}

bool
nexthop_object_on_message(const struct nlmsghdr *msg)
{
	struct object *o = read_object(msg);
	bool matters = o != NULL && o->used_by_others;

	if (o != NULL && msg->nlmsg_type == RTM_DELNEXTHOP) {
		if (netlink_is_by_program(msg) &&
		    (o->created || is_left_over(o)))
			ops->object_deleted(o->id);
		report_lost(o);
	} else if (o != NULL && o->altered) {
		restore(o);
	}
	return matters;
}

static void
on_listed(const struct nlmsghdr *msg)
{
	read_object(msg);
}

void
nexthop_object_refresh(void)
{
	struct object *o, *next;
	int error = EINTR;

	while (!unsupported && error == EINTR) {
		RB_FOREACH(o, object_tree, &objects)
			o->listed = false;
		error = netlink_dump(RTM_GETNEXTHOP, sizeof(struct nhmsg),
		    on_listed);
		if ((error == EOPNOTSUPP || error == EINVAL) &&
		    RB_EMPTY(&objects)) {
			log_info("the kernel has no next-hop objects");
			unsupported = true;
		}
	}
	if (error != 0)
		return;
	RB_FOREACH_SAFE(o, object_tree, &objects, next) {
		if (!o->listed)
			report_lost(o);
		else if (o->altered)
			restore(o);
	}
}

void
nexthop_object_forget_uses(void)
{
	struct object *o;

	RB_FOREACH(o, object_tree, &objects)
		o->used_by_us = o->used_by_others = false;
}

void
nexthop_object_note_use(uint32_t id, bool by_us)
{
	struct object *o = find(id);

	if (o == NULL || (by_us ? o->used_by_us : o->used_by_others))
		return;
	o->used_by_us |= by_us;
	o->used_by_others |= !by_us;
	for (uint32_t i = 0; i < o->member_count; i++)
		nexthop_object_note_use(o->members[i], by_us);
}

static void
add_hop(struct kernel_route *route, struct kernel_hop *hops,
    const struct object *o)
{
	if (o != NULL && o->blackhole)
		route->type = ROUTE_BLACKHOLE;
	else if (o != NULL && route->hop_count < KERNEL_HOPS_MAX)
		hops[route->hop_count++] = o->hop;
}

void
nexthop_object_expand(struct kernel_route *route, struct kernel_hop *hops)
{
	const struct object *o = find(route->object);

	if (o == NULL || o->member_count == 0)
		add_hop(route, hops, o);
	for (uint32_t i = 0; o != NULL && i < o->member_count; i++)
		add_hop(route, hops, find(o->members[i]));
}
