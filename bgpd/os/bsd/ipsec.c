/*
 * This file implements os/ipsec.h with PF_KEY. Flows and SAs cannot be marked
 * as ours in the kernel, so sa_statefile.c records each one that we add.
 */
#include <errno.h>
#include <unistd.h>

#include "bgpd/os/bsd/keysock.h"
#include "bgpd/os/bsd/sa_statefile.h"

static const struct ipsec_ops *ops;

const char *
os_ipsec_unsupported(const struct ipsec_neighbor *n, const struct keys *keys)
{
	return pfkey_unsupported(keysock_dialect, n, keys);
}

bool
os_ipsec_holds_tcp_keys(void)
{
	return true;
}

void
os_ipsec_init(const char *instance, const struct ipsec_ops *callbacks)
{
	ops = callbacks;
	keysock_watch(ops->on_deletion);
	sa_statefile_open(instance);
}

int
os_ipsec_add_flow(const struct ipsec_flow *flow)
{
	int error;

#ifdef __FreeBSD__
	/* Without its module, the kernel takes a policy and ignores it. */
	if (!feature_present("ipsec"))
		return EPROTONOSUPPORT;
#endif
	pfkey_put_add_flow(keysock_begin(), keysock_dialect, flow);
	if ((error = keysock_commit()) == 0)
		sa_statefile_add(&(struct sa_statefile_item){
		    .flow = flow->selector });
	return error;
}

/* Deletes a flow or an SA from the kernel. A failure means that it is gone. */
static void
delete_item(const struct sa_statefile_item *item)
{
	if (sa_statefile_is_flow(item))
		pfkey_put_delete_flow(keysock_begin(), keysock_dialect,
		    &item->flow);
	else
		pfkey_put_delete_sa(keysock_begin(), keysock_dialect, &item->sa,
		    &item->sa_from);
	keysock_commit();
}

/*
 * Deletes the recorded SA and returns true if it has this name. FreeBSD finds
 * an SA only by the source address that it was added with.
 */
static bool
delete_if_same_name(const struct sa_statefile_item *item, const void *name)
{
	if (memcmp(&item->sa, name, sizeof(item->sa)) != 0)
		return false;
	delete_item(item);
	return true;
}

/* The kernel cannot change an SA's keys, so `replace` deletes the SA first. */
int
os_ipsec_add_sa(const struct ipsec_sa *sa, bool replace)
{
	struct sa_statefile_item item = { .sa = sa->name, .sa_from = sa->from };
	int error;

	if (replace) {
		sa_statefile_remove_if(delete_if_same_name, &sa->name);
		delete_item(&item);
	}
	pfkey_put_add_sa(keysock_begin(), keysock_dialect, sa);
	if ((error = keysock_commit()) == 0)
		sa_statefile_add(&item);
	return error == EEXIST && !replace ? 0 : error;
}

static bool
delete_unwanted(const struct sa_statefile_item *item, const void *arg UNUSED)
{
	if (sa_statefile_is_flow(item) ? ops->wants_flow(&item->flow) :
					 ops->wants_sa(&item->sa))
		return false;
	delete_item(item);
	return true;
}

void
os_ipsec_purge(void)
{
	sa_statefile_remove_if(delete_unwanted, NULL);
	sa_statefile_save();
}
