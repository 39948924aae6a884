#include <sys/tree.h>

#include <stdlib.h>

#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/import/network_deleted.h"
#include "bgpd/rde/rib/peer.h"

struct deleted {
	struct prefix prefix;

	/*
	 * These flags say whether the configuration file is known to name the
	 * prefix, and whether a kernel route to it was to be redistributed.
	 */
	bool in_file, in_kernel;

	RB_ENTRY(deleted) entry;
};

static int
compare(const struct deleted *a, const struct deleted *b)
{
	return prefix_compare(&a->prefix, &b->prefix);
}

static RB_HEAD(deleted_tree, deleted) tree;
RB_GENERATE_INTERNAL(deleted_tree, deleted, entry, compare, UNUSED static)

static struct deleted *
find(const struct prefix *prefix)
{
	return RB_FIND(deleted_tree, &tree,
	    &(struct deleted){ .prefix = *prefix });
}

static void
tell_parent(enum injected_change change, const struct prefix *prefix)
{
	channel_send(rde.parent, MSG_INJECTED, change,
	    &(struct ctl_route){ .prefix = *prefix }, sizeof(struct ctl_route));
}

void
network_deleted_add(const struct prefix *prefix, bool in_file, bool in_kernel)
{
	struct deleted *d;

	if (find(prefix) != NULL)
		return;
	d = xcalloc(1, sizeof(*d));
	d->prefix = *prefix;
	d->in_file = in_file;
	d->in_kernel = in_kernel;
	RB_INSERT(deleted_tree, &tree, d);
	tell_parent(INJECTED_SUPPRESS, prefix);
}

static void
drop(struct deleted *d)
{
	tell_parent(INJECTED_RESTORE, &d->prefix);
	RB_REMOVE(deleted_tree, &tree, d);
	free(d);
}

void
network_deleted_on_kernel_gone(const struct prefix *prefix)
{
	struct deleted *d = find(prefix);

	if (d != NULL && d->in_kernel && !d->in_file)
		drop(d);
}

void
network_deleted_drop_unused(void)
{
	struct deleted *d, *next;

	RB_FOREACH_SAFE(d, deleted_tree, &tree, next)
		if (!d->in_file && !d->in_kernel)
			drop(d);
}

void
network_deleted_clear(void)
{
	struct deleted *d, *next;

	RB_FOREACH_SAFE(d, deleted_tree, &tree, next)
		drop(d);
}

bool
network_deleted_suppresses(const struct prefix *prefix, uint16_t source)
{
	struct deleted *d = find(prefix);

	if (d != NULL)
		*(source == PEER_KERNEL ? &d->in_kernel : &d->in_file) = true;
	return d != NULL;
}
