#include "common/text.h"
#include "bgpd/session/io/interface_table.h"

struct interface {
	uint32_t index;
	struct msg_interface state;
	VEC(struct msg_address) addresses;
};

static VEC(struct interface) interfaces;

static struct interface *
by_index(uint32_t index)
{
	VEC_FOREACH(ifp, &interfaces)
		if (ifp->index == index)
			return ifp;
	return NULL;
}

static const struct interface *
by_name(const char *name)
{
	VEC_FOREACH(ifp, &interfaces)
		if (strcmp(ifp->state.name, name) == 0)
			return ifp;
	return NULL;
}

bool
interface_table_update(struct imsg *msg)
{
	struct interface fresh = { .index = msg->id }, *old = by_index(msg->id);
	struct msg_address a;

	if (!get_bytes(&msg->body, &fresh.state, sizeof(fresh.state)) ||
	    !TEXT_TERMINATED(fresh.state.name) ||
	    msg->body.left % sizeof(a) != 0)
		return false;
	while (get_bytes(&msg->body, &a, sizeof(a)))
		VEC_PUSH(&fresh.addresses, a);
	if (old == NULL) {
		VEC_PUSH(&interfaces, fresh);
		return true;
	}
	VEC_FREE(&old->addresses);
	*old = fresh;
	return true;
}

bool
interface_table_remove(struct imsg *msg)
{
	struct interface *ifp = by_index(msg->id);

	if (ifp != NULL) {
		VEC_FREE(&ifp->addresses);
		VEC_SWAP_OUT(&interfaces, ifp - interfaces.items);
	}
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

/* Returns the interface that has this local address, or NULL. */
static const struct interface *
owner_of(const struct addr *local)
{
	if (addr_is_link_local(local))
		return by_index(local->scope);
	VEC_FOREACH(ifp, &interfaces)
		VEC_FOREACH(a, &ifp->addresses)
			if (addr_equal(&a->addr, local))
				return ifp;
	return NULL;
}

/*
 * Returns the interface that we share with the neighbor, or NULL. That is the
 * one with the longest subnet around `remote`, and the subnet is stored in
 * *subnet. In a tie `ours` wins, which has the session's local address.
 */
static const struct interface *
shared_with(const struct addr *remote, const struct interface *ours,
    struct prefix *subnet)
{
	const struct interface *best = NULL;

	if (addr_is_link_local(remote))
		return by_index(remote->scope);
	VEC_FOREACH(ifp, &interfaces) {
		VEC_FOREACH(a, &ifp->addresses) {
			if (!prefix_contains(&a->subnet, remote) ||
			    a->subnet.len + (ifp == ours) <= subnet->len)
				continue;
			best = ifp;
			*subnet = a->subnet;
		}
	}
	return best;
}

static const struct msg_address *
first_address(const struct interface *ifp, unsigned int af, bool link_local)
{
	for (size_t i = 0; ifp != NULL && i < ifp->addresses.count; i++) {
		const struct msg_address *a = &ifp->addresses.items[i];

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
