#include <sys/queue.h>
#include <sys/tree.h>

#include "bgpd/ipc/parent_session.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/proc/children.h"

/* The session engine is sent only as many addresses as fit in one message. */
#define ADDRESSES_MAX (IMSG_BODY_MAX / sizeof(struct msg_address) - 1)

struct address {
	RB_ENTRY(address) entry, subnet_entry;
	struct kernel_address is;
	bool listed;
};

struct interface {
	RB_ENTRY(interface) entry;
	TAILQ_ENTRY(interface) queue;
	struct kernel_link link;

	/* The addresses are in the order in which the kernel reported them. */
	VEC(struct address *) addresses;
	bool listed;

	/*
	 * The interface is in `send_queue`, to be sent to the session engine.
	 */
	bool queued;

	/* The interface has been removed, and remains only in `send_queue`. */
	bool gone;
};

static int
compare_interfaces(const struct interface *a, const struct interface *b)
{
	return (a->link.index > b->link.index) -
	    (a->link.index < b->link.index);
}

static int
compare_addresses(const struct address *a, const struct address *b)
{
	int order = addr_compare(&a->is.addr, &b->is.addr);

	if (order == 0)
		order = prefix_compare(&a->is.subnet, &b->is.subnet);
	if (order == 0)
		order = (a->is.ifindex > b->is.ifindex) -
		    (a->is.ifindex < b->is.ifindex);
	return order;
}

static int
compare_subnets(const struct address *a, const struct address *b)
{
	int order = prefix_compare(&a->is.subnet, &b->is.subnet);

	if (order == 0)
		order = (a->is.ifindex > b->is.ifindex) -
		    (a->is.ifindex < b->is.ifindex);
	return order != 0 ? order : addr_compare(&a->is.addr, &b->is.addr);
}

static void (*on_subnet_change)(uint32_t table, const struct prefix *);
static RB_HEAD(interface_tree, interface) interfaces;
static RB_HEAD(subnet_tree, address) subnets;
static RB_HEAD(address_tree, address) addresses;
static TAILQ_HEAD(, interface) send_queue = TAILQ_HEAD_INITIALIZER(send_queue);

RB_GENERATE_INTERNAL(interface_tree, interface, entry, compare_interfaces,
    UNUSED static)
RB_GENERATE_INTERNAL(address_tree, address, entry, compare_addresses,
    UNUSED static)
RB_GENERATE_INTERNAL(subnet_tree, address, subnet_entry, compare_subnets,
    UNUSED static)

void
interface_init(void (*callback)(uint32_t table, const struct prefix *))
{
	on_subnet_change = callback;
}

static struct interface *
find(uint32_t index)
{
	struct interface key = { .link.index = index };

	return RB_FIND(interface_tree, &interfaces, &key);
}

const struct kernel_link *
interface_find(uint32_t index)
{
	const struct interface *i = find(index);

	return i != NULL ? &i->link : NULL;
}

const struct kernel_link *
interface_after(uint32_t index)
{
	struct interface key = { .link.index = index + 1 };
	const struct interface *i = RB_NFIND(interface_tree, &interfaces, &key);

	return i != NULL ? &i->link : NULL;
}

bool
interface_is_usable(uint32_t index)
{
	const struct kernel_link *link = interface_find(index);

	return link != NULL && link->up && link->carrier;
}

bool
interface_reaches_others(uint32_t index)
{
	return interface_is_usable(index) && !interface_find(index)->loopback;
}

/* Returns the table of the VRF that an interface is, or belongs to, or 0. */
static uint32_t
vrf_table_of(uint32_t index)
{
	const struct kernel_link *link = interface_find(index);

	if (link != NULL && link->master != 0)
		link = interface_find(link->master);
	return link != NULL ? link->vrf_table : 0;
}

static struct address *
address_from(const struct addr *addr)
{
	struct address key = { .is.addr = *addr };

	return RB_NFIND(address_tree, &addresses, &key);
}

bool
interface_has_address(const struct addr *addr)
{
	for (struct address *a = address_from(addr);
	     a != NULL && addr_equal(&a->is.addr, addr);
	     a = RB_NEXT(address_tree, &addresses, a))
		if (vrf_table_of(a->is.ifindex) == 0)
			return true;
	return false;
}

static const struct address *
subnet_from(const struct prefix *subnet, uint32_t index)
{
	struct address key = { .is = { index, .subnet = *subnet } };

	return RB_NFIND(subnet_tree, &subnets, &key);
}

bool
interface_has_subnet(uint32_t table, const struct prefix *subnet)
{
	for (const struct address *a = subnet_from(subnet, 0);
	     a != NULL && prefix_compare(&a->is.subnet, subnet) == 0;
	     a = subnet_from(subnet, a->is.ifindex + 1))
		if (vrf_table_of(a->is.ifindex) == table &&
		    interface_is_usable(a->is.ifindex))
			return true;
	return false;
}

bool
interface_other_has_subnet(uint32_t index, const struct addr *addr)
{
	struct address *a;

	if (addr_is_link_local(addr))
		return false;
	RB_FOREACH(a, address_tree, &addresses)
		if (a->is.ifindex != index &&
		    prefix_contains(&a->is.subnet, addr))
			return true;
	return false;
}

bool
interface_link_has_subnet(uint32_t index, const struct prefix *subnet)
{
	const struct address *a = subnet_from(subnet, index);

	return a != NULL && a->is.ifindex == index &&
	    prefix_compare(&a->is.subnet, subnet) == 0;
}

bool
interface_step_subnets(struct interface_subnet *at)
{
	const struct address *a = subnet_from(&at->prefix, at->ifindex + 1);

	if (a != NULL)
		*at = (struct interface_subnet){ a->is.subnet, a->is.ifindex,
			vrf_table_of(a->is.ifindex) };
	return a != NULL;
}

static void
report_subnet(const struct address *a)
{
	on_subnet_change(vrf_table_of(a->is.ifindex), &a->is.subnet);
}

static void
report_subnets(const struct interface *i)
{
	VEC_FOREACH(a, &i->addresses)
		report_subnet(*a);
}

uint32_t
interface_highest_ipv4(void)
{
	uint32_t highest = 0;
	struct address *a;

	RB_FOREACH(a, address_tree, &addresses)
		if (a->is.addr.af == AF_INET && addr_is_host(&a->is.addr))
			highest = load32(a->is.addr.bytes);
	return highest;
}

static void
enqueue(struct interface *i)
{
	if (!i->queued)
		TAILQ_INSERT_TAIL(&send_queue, i, queue);
	i->queued = true;
}

static void
remove_address(struct interface *i, struct address *a)
{
	size_t kept = 0;

	VEC_FOREACH(other, &i->addresses)
		if (*other != a)
			i->addresses.items[kept++] = *other;
	i->addresses.count = kept;
	report_subnet(a);
	RB_REMOVE(address_tree, &addresses, a);
	RB_REMOVE(subnet_tree, &subnets, a);
	free(a);
	enqueue(i);
}

static void
remove_interface(struct interface *i)
{
	report_subnets(i);
	VEC_FOREACH(a, &i->addresses) {
		RB_REMOVE(address_tree, &addresses, *a);
		RB_REMOVE(subnet_tree, &subnets, *a);
		free(*a);
	}
	VEC_FREE(&i->addresses);
	RB_REMOVE(interface_tree, &interfaces, i);
	i->gone = true;
	enqueue(i);
}

bool
interface_set_link(const struct kernel_link *link, bool present)
{
	struct interface *i = find(link->index);
	bool changed;

	if (!present) {
		if (i != NULL)
			remove_interface(i);
		return i != NULL;
	}
	if (i == NULL) {
		i = xcalloc(1, sizeof(*i));
		i->link.index = link->index;
		RB_INSERT(interface_tree, &interfaces, i);
	}
	changed = link->up != i->link.up || link->carrier != i->link.carrier ||
	    link->master != i->link.master;
	if (changed || strcmp(link->name, i->link.name) != 0)
		enqueue(i);

	/*
	 * If the VRF changes, the subnets are reported for the old VRF's table
	 * first.
	 */
	if (link->master != i->link.master)
		report_subnets(i);
	i->link = *link;
	if (changed)
		report_subnets(i);
	i->listed = true;
	return changed;
}

bool
interface_set_address(const struct kernel_address *address, bool present)
{
	struct address key = { .is = *address, .listed = true };
	struct address *a = RB_FIND(address_tree, &addresses, &key);
	struct interface *i = find(address->ifindex);

	if (a != NULL)
		a->listed = true;
	if (i == NULL || present == (a != NULL))
		return false;
	if (present) {
		a = xcalloc(1, sizeof(*a));
		*a = key;
		RB_INSERT(address_tree, &addresses, a);
		RB_INSERT(subnet_tree, &subnets, a);
		VEC_PUSH(&i->addresses, a);
		report_subnet(a);
		enqueue(i);
	} else {
		remove_address(i, a);
	}
	return true;
}

void
interface_listing_begin(void)
{
	struct interface *i;
	struct address *a;

	RB_FOREACH(i, interface_tree, &interfaces)
		i->listed = false;
	RB_FOREACH(a, address_tree, &addresses)
		a->listed = false;
}

void
interface_listing_end(void)
{
	struct interface *i, *next_interface;
	struct address *a, *next_address;

	RB_FOREACH_SAFE(i, interface_tree, &interfaces, next_interface)
		if (!i->listed)
			remove_interface(i);
	RB_FOREACH_SAFE(a, address_tree, &addresses, next_address)
		if (!a->listed)
			remove_address(find(a->is.ifindex), a);
}

static void
send_interface(const struct interface *i)
{
	struct msg_interface head = { .usable = i->link.up && i->link.carrier };
	struct buf *body;

	strlcpy(head.name, i->link.name, sizeof(head.name));
	body = channel_begin(to_session, MSG_INTERFACE, i->link.index);
	put_bytes(body, &head, sizeof(head));
	for (size_t n = 0; n < MIN(i->addresses.count, ADDRESSES_MAX); n++) {
		const struct kernel_address *a = &i->addresses.items[n]->is;
		struct msg_address out = { a->addr, a->subnet, 0 };

		put_bytes(body, &out, sizeof(out));
	}
	channel_end(to_session);
}

void
interface_send_changes(void)
{
	struct interface *i;

	while (to_session != NULL && !channel_is_full(to_session) &&
	    (i = TAILQ_FIRST(&send_queue)) != NULL) {
		TAILQ_REMOVE(&send_queue, i, queue);
		i->queued = false;
		if (i->gone) {
			channel_send(to_session, MSG_INTERFACE_GONE,
			    i->link.index, NULL, 0);
			free(i);
		} else {
			send_interface(i);
		}
	}
}

void
interface_send_all(void)
{
	struct interface *i;

	RB_FOREACH(i, interface_tree, &interfaces)
		enqueue(i);
	interface_send_changes();
}
