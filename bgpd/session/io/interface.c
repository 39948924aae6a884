#include "common/text.h"
#include "bgpd/session/io/interface.h"

struct link {
	uint32_t index;
	struct msg_interface state;
	VEC(struct msg_address) addresses;
};

static VEC(struct link) links;

static struct link *
by_index(uint32_t index)
{
	VEC_FOREACH(link, &links)
		if (link->index == index)
			return link;
	return NULL;
}

static const struct link *
by_name(const char *name)
{
	VEC_FOREACH(link, &links)
		if (strcmp(link->state.name, name) == 0)
			return link;
	return NULL;
}

bool
links_update(struct imsg *msg)
{
	struct link fresh = { .index = msg->id }, *old = by_index(msg->id);
	struct msg_address a;

	if (!get_bytes(&msg->body, &fresh.state, sizeof(fresh.state)) ||
	    !TEXT_TERMINATED(fresh.state.name) ||
	    msg->body.left % sizeof(a) != 0)
		return false;
	while (get_bytes(&msg->body, &a, sizeof(a)))
		VEC_PUSH(&fresh.addresses, a);
	if (old == NULL) {
		VEC_PUSH(&links, fresh);
		return true;
	}
	VEC_FREE(&old->addresses);
	*old = fresh;
	return true;
}

bool
links_remove(struct imsg *msg)
{
	struct link *link = by_index(msg->id);

	if (link != NULL) {
		VEC_FREE(&link->addresses);
		VEC_SWAP_OUT(&links, link - links.items);
	}
	return cursor_done(&msg->body);
}

uint32_t
links_index(const char *name)
{
	const struct link *link = by_name(name);

	return link != NULL ? link->index : 0;
}

const char *
links_name(uint32_t index)
{
	const struct link *link = by_index(index);

	return link != NULL ? link->state.name : "";
}

bool
links_usable(const char *name)
{
	const struct link *link = by_name(name);

	return link != NULL && link->state.usable;
}

static const struct link *
owner_of(const struct addr *local)
{
	if (addr_is_link_local(local))
		return by_index(local->scope);
	VEC_FOREACH(link, &links)
		VEC_FOREACH(a, &link->addresses)
			if (addr_equal(&a->addr, local))
				return link;
	return NULL;
}

/*
 * The link on which they are: the one with the longest subnet around them,
 * which is stored in *subnet, and of equals the one that we speak from.
 */
static const struct link *
shared_with(const struct addr *remote, const struct link *ours,
    struct prefix *subnet)
{
	const struct link *best = NULL;

	if (addr_is_link_local(remote))
		return by_index(remote->scope);
	VEC_FOREACH(link, &links) {
		VEC_FOREACH(a, &link->addresses) {
			if (!prefix_contains(&a->subnet, remote) ||
			    a->subnet.len + (link == ours) <= subnet->len)
				continue;
			best = link;
			*subnet = a->subnet;
		}
	}
	return best;
}

static const struct msg_address *
first_address(const struct link *link, unsigned int af, bool link_local)
{
	for (size_t i = 0; link != NULL && i < link->addresses.count; i++) {
		const struct msg_address *a = &link->addresses.items[i];

		if (a->addr.af == af && addr_is_host(&a->addr) &&
		    addr_is_link_local(&a->addr) == link_local)
			return a;
	}
	return NULL;
}

static struct addr
own_address(unsigned int af, const struct addr *local,
    const struct addr *configured, const struct link *ours)
{
	const struct msg_address *a = first_address(ours, af, false);

	if (local->af == af && !addr_is_link_local(local))
		return *local;
	if (configured->af == af && !addr_is_link_local(configured))
		return *configured;
	return a != NULL ? a->addr : (struct addr){ 0 };
}

void
links_describe(struct msg_session *s, const struct addr *local,
    const struct neighbor_conf *conf)
{
	static const unsigned int afs[] = { AF_INET, AF_INET6 };
	const struct link *ours = owner_of(local);
	const struct link *shared = shared_with(&s->remote, ours,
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
