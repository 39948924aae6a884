#include <sys/tree.h>

#include <stdlib.h>
#include <string.h>

#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/injected_routes.h"

struct copy {
	/* This comes first, so that a pointer to it is one to the copy. */
	struct injected_route network;

	RB_ENTRY(copy) entry;
	uint8_t attrs[];
};

static int
compare(const struct copy *a, const struct copy *b)
{
	return prefix_compare(&a->network.route.prefix,
	    &b->network.route.prefix);
}

static RB_HEAD(copy_tree, copy) copies;
RB_GENERATE_INTERNAL(copy_tree, copy, entry, compare, UNUSED static)

static struct copy *
find(const struct prefix *prefix)
{
	return RB_FIND(copy_tree, &copies,
	    &(struct copy){ .network.route.prefix = *prefix });
}

/*
 * Returns a copy of a prefix's entry, or a blank entry if it has none. The
 * caller changes it and passes it to put().
 */
static struct injected_route
get(const struct prefix *prefix)
{
	const struct copy *c = find(prefix);

	return c != NULL ? c->network :
			   (struct injected_route){ .route.prefix = *prefix };
}

/*
 * Stores what the operator has done to a prefix, replacing the old entry. If
 * neither `is_added` nor `is_deleted` is set, the old entry is only removed.
 */
static void
put(struct injected_route network)
{
	struct copy *old = find(&network.route.prefix), *c;
	size_t len = network.is_added ? network.attrs.len : 0;

	if (old != NULL)
		RB_REMOVE(copy_tree, &copies, old);
	if (network.is_added || network.is_deleted) {
		c = xcalloc(1, sizeof(*c) + len);
		c->network = network;
		c->network.attrs = (struct span){ c->attrs, len };
		if (len > 0)
			memcpy(c->attrs, network.attrs.data, len);
		RB_INSERT(copy_tree, &copies, c);
	}
	free(old);
}

void
injected_routes_add(const struct ctl_route *route, struct span attrs)
{
	put((struct injected_route){ *route, attrs, true,
	    get(&route->prefix).is_deleted });
}

static void
set_deleted(const struct prefix *prefix, bool is_deleted)
{
	struct injected_route network = get(prefix);

	network.is_deleted = is_deleted;
	put(network);
}

void
injected_routes_delete_configured(const struct prefix *prefix)
{
	set_deleted(prefix, true);
}

static void
delete_added(struct injected_route network)
{
	network.is_added = false;
	put(network);
}

const struct injected_route *
injected_routes_next(const struct injected_route *network)
{
	struct copy *c = network == NULL ?
	    RB_MIN(copy_tree, &copies) :
	    RB_NEXT(copy_tree, &copies, (struct copy *)network);

	return c != NULL ? &c->network : NULL;
}

bool
injected_routes_on_change(struct imsg *msg, void *arg UNUSED)
{
	struct ctl_route route;
	struct copy *c, *next;

	if (msg->id == INJECTED_FLUSH) {
		RB_FOREACH_SAFE(c, copy_tree, &copies, next)
			delete_added(c->network);
		return cursor_done(&msg->body);
	}
	if (msg->id > INJECTED_FLUSH ||
	    !get_bytes(&msg->body, &route, sizeof(route)) ||
	    !prefix_valid(&route.prefix) || msg->body.left > BGP_EXTENDED_MAX)
		return false;
	if (msg->id == INJECTED_ADD)
		injected_routes_add(&route, cursor_rest(&msg->body));
	else if (msg->id == INJECTED_DELETE)
		delete_added(get(&route.prefix));
	else
		set_deleted(&route.prefix, msg->id == INJECTED_SUPPRESS);
	return true;
}

static void
send_to_rde(enum injected_change change, const struct ctl_route *route,
    struct span attrs)
{
	struct buf *body = channel_begin(to_rde, MSG_INJECTED, change);

	put_bytes(body, route, sizeof(*route));
	put_span(body, attrs);
	channel_end(to_rde);
}

void
injected_routes_replay(void)
{
	for (const struct injected_route *n = NULL;
	     (n = injected_routes_next(n));) {
		if (n->is_deleted)
			send_to_rde(INJECTED_SUPPRESS, &n->route,
			    (struct span){ 0 });
		if (n->is_added)
			send_to_rde(INJECTED_ADD, &n->route, n->attrs);
	}
}
