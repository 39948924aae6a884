#include <sys/tree.h>

#include "common/text.h"
#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/io/interface_watch.h"

struct address {
	RB_ENTRY(address) by_address, by_subnet;
	struct msg_address is;
	uint32_t index; /* of its interface */

	/* The addresses of an interface are numbered from 1. */
	uint32_t number;
};

struct interface {
	RB_ENTRY(interface) by_index, by_name;
	uint32_t index;
	struct msg_interface state;
	VEC(struct address) addresses;
};

static int
compare_numbers(uint32_t a, uint32_t b)
{
	return (a > b) - (a < b);
}

static int
compare_indexes(const struct interface *a, const struct interface *b)
{
	return compare_numbers(a->index, b->index);
}

/* Two interfaces can have one name until all renamings have been reported. */
static int
compare_names(const struct interface *a, const struct interface *b)
{
	int order = strcmp(a->state.name, b->state.name);

	return order != 0 ? order : compare_indexes(a, b);
}

static int
compare_places(const struct address *a, const struct address *b)
{
	int order = compare_numbers(a->index, b->index);

	return order != 0 ? order : compare_numbers(a->number, b->number);
}

static int
compare_addresses(const struct address *a, const struct address *b)
{
	int order = addr_compare(&a->is.addr, &b->is.addr);

	return order != 0 ? order : compare_places(a, b);
}

static int
compare_subnets(const struct address *a, const struct address *b)
{
	int order = prefix_compare(&a->is.subnet, &b->is.subnet);

	return order != 0 ? order : compare_places(a, b);
}

static RB_HEAD(index_tree, interface) indexes;
static RB_HEAD(name_tree, interface) names;
static RB_HEAD(address_tree, address) addresses;
static RB_HEAD(subnet_tree, address) subnets;

RB_GENERATE_INTERNAL(index_tree, interface, by_index, compare_indexes,
    UNUSED static)
RB_GENERATE_INTERNAL(name_tree, interface, by_name, compare_names,
    UNUSED static)
RB_GENERATE_INTERNAL(address_tree, address, by_address, compare_addresses,
    UNUSED static)
RB_GENERATE_INTERNAL(subnet_tree, address, by_subnet, compare_subnets,
    UNUSED static)

static struct interface *
by_index(uint32_t index)
{
	return RB_FIND(index_tree, &indexes,
	    &(struct interface){ .index = index });
}

static const struct interface *
by_name(const char *name)
{
	struct interface key = { 0 }, *ifp;

	strlcpy(key.state.name, name, sizeof(key.state.name));
	ifp = RB_NFIND(name_tree, &names, &key);
	return ifp != NULL && strcmp(ifp->state.name, name) == 0 ? ifp : NULL;
}

static void
notify_watchers(const struct interface *ifp)
{
	interface_watch_notify_link(ifp->index, ifp->state.name);
	VEC_FOREACH(a, &ifp->addresses)
		interface_watch_notify_address(&a->is);
}

static void
remove_interface(uint32_t index)
{
	struct interface *ifp = by_index(index);

	if (ifp == NULL)
		return;
	notify_watchers(ifp);
	VEC_FOREACH(a, &ifp->addresses) {
		RB_REMOVE(address_tree, &addresses, a);
		RB_REMOVE(subnet_tree, &subnets, a);
	}
	RB_REMOVE(index_tree, &indexes, ifp);
	RB_REMOVE(name_tree, &names, ifp);
	VEC_FREE(&ifp->addresses);
	free(ifp);
}

bool
interface_table_update(struct imsg *msg)
{
	struct address next = { .index = msg->id, .number = 1 };
	struct msg_interface state;
	struct interface *ifp;

	if (!get_bytes(&msg->body, &state, sizeof(state)) ||
	    !TEXT_TERMINATED(state.name) ||
	    msg->body.left % sizeof(next.is) != 0)
		return false;
	remove_interface(msg->id);
	ifp = xcalloc(1, sizeof(*ifp));
	ifp->index = msg->id;
	ifp->state = state;
	for (; get_bytes(&msg->body, &next.is, sizeof(next.is)); next.number++)
		VEC_PUSH(&ifp->addresses, next);
	VEC_FOREACH(a, &ifp->addresses) {
		RB_INSERT(address_tree, &addresses, a);
		RB_INSERT(subnet_tree, &subnets, a);
	}
	RB_INSERT(index_tree, &indexes, ifp);
	RB_INSERT(name_tree, &names, ifp);
	notify_watchers(ifp);
	return true;
}

bool
interface_table_remove(struct imsg *msg)
{
	remove_interface(msg->id);
	return cursor_done(&msg->body);
}

uint32_t
interface_table_index(const char *name)
{
	const struct interface *ifp = by_name(name);

	return ifp != NULL ? ifp->index : 0;
}

const char *
interface_table_name(uint32_t index)
{
	const struct interface *ifp = by_index(index);

	return ifp != NULL ? ifp->state.name : "";
}

bool
interface_table_usable(const char *name)
{
	const struct interface *ifp = by_name(name);

	return ifp != NULL && ifp->state.usable;
}

/* Returns the first interface that has this local address, or NULL. */
static const struct interface *
owner_of(const struct addr *local)
{
	struct address key = { .is.addr = *local }, *a;

	if (addr_is_link_local(local))
		return by_index(local->scope);
	a = RB_NFIND(address_tree, &addresses, &key);
	return a != NULL && addr_equal(&a->is.addr, local) ?
	    by_index(a->index) :
	    NULL;
}

/* Returns the first interface from `index` on that has the subnet, or NULL. */
static const struct interface *
with_subnet(const struct prefix *subnet, uint32_t index)
{
	struct address key = { .is.subnet = *subnet, .index = index };
	const struct address *a = RB_NFIND(subnet_tree, &subnets, &key);

	return a != NULL && prefix_compare(&a->is.subnet, subnet) == 0 ?
	    by_index(a->index) :
	    NULL;
}

/*
 * Returns the interface that we share with the neighbor, or NULL. That is the
 * one with the longest subnet around `remote`, and the subnet is stored in
 * *subnet. In a tie `ours` wins, which has the session's local address. A
 * subnet of length 0 counts only on `ours`.
 */
static const struct interface *
shared_with(const struct addr *remote, const struct interface *ours,
    struct prefix *subnet)
{
	if (addr_is_link_local(remote))
		return by_index(remote->scope);
	for (int len = 8 * (int)af_size(remote->af); len >= 0; len--) {
		struct prefix around = prefix_make(remote, len);
		const struct interface *found = with_subnet(&around, 0);

		if (found == NULL)
			continue;
		if (ours != NULL && with_subnet(&around, ours->index) == ours)
			found = ours;
		if (len == 0 && found != ours)
			break;
		*subnet = around;
		return found;
	}
	return NULL;
}

static const struct msg_address *
first_address(const struct interface *ifp, unsigned int af, bool link_local)
{
	for (size_t i = 0; ifp != NULL && i < ifp->addresses.count; i++) {
		const struct msg_address *a = &ifp->addresses.items[i].is;

		if (a->addr.af == af && addr_is_host(&a->addr) &&
		    addr_is_link_local(&a->addr) == link_local)
			return a;
	}
	return NULL;
}

/*
 * Chooses our address in a family: the session's own, or else the configured
 * local-address, or else the first on the session's interface. It is never
 * link-local, and is zeroed if there is none.
 */
static struct addr
own_address(unsigned int af, const struct addr *local,
    const struct addr *configured, const struct interface *ours)
{
	const struct msg_address *a = first_address(ours, af, false);

	if (local->af == af && !addr_is_link_local(local))
		return *local;
	if (configured->af == af && !addr_is_link_local(configured))
		return *configured;
	return a != NULL ? a->addr : (struct addr){ 0 };
}

void
interface_table_describe(struct msg_session *s, const struct addr *local,
    const struct neighbor_conf *conf)
{
	static const unsigned int afs[] = { AF_INET, AF_INET6 };
	const struct interface *ours = owner_of(local);
	const struct interface *shared = shared_with(&s->remote, ours,
	    &s->subnet[s->remote.af == AF_INET6]);
	const struct msg_address *a;

	for (size_t i = 0; i < nitems(afs); i++) {
		s->local[i] = own_address(afs[i], local,
		    &conf->local_address[i], ours);
		a = first_address(shared, afs[i], false);
		if (s->subnet[i].af == AF_UNSPEC && a != NULL)
			s->subnet[i] = a->subnet;
	}
	if (shared == NULL)
		return;
	s->ifindex = shared->index;
	if (addr_is_link_local(local)) {
		s->link_local = *local;
	} else if ((a = first_address(shared, AF_INET6, true)) != NULL) {
		s->link_local = a->addr;
		s->link_local.scope = shared->index;
	}
}
