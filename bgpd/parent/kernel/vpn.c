#include <errno.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/wire/nlri.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/ownership.h"
#include "bgpd/parent/kernel/vpn.h"

/* The incoming MPLS label of one VPN, and the VRF that it leads into. */
struct vrf_label {
	uint32_t label, rtable;
	char interface[INTERFACE_SIZE];

	/*
	 * The index of the VRF that the label is to lead into, or 0 if the
	 * label is not to be installed.
	 */
	uint32_t ifindex;

	bool in_kernel;
	bool error_logged;

	/*
	 * The VPN's table has been coupled at some time, so any BGP label in
	 * the kernel that leads into this VRF counts as ours.
	 */
	bool was_coupled;

	/* The VRF has gone, and we decoupled its table for that reason. */
	bool lost;

	/*
	 * The configuration no longer has this VPN, so its label is to be
	 * removed from the kernel.
	 */
	bool removed;
};

static bool sync_labels(void *);

static VEC(struct vrf_label) vrf_labels;
static VEC(struct kernel_lsp) listed;
static struct task sync_task = { .run = sync_labels };

static const struct kernel_link *
find_vrf(const char *name)
{
	for (const struct kernel_link *l = interface_after(0); l != NULL;
	     l = interface_after(l->index))
		if (l->vrf_table != 0 && strcmp(l->name, name) == 0)
			return l;
	return NULL;
}

uint32_t
vpn_table_of(const char *interface)
{
	const struct kernel_link *vrf = find_vrf(interface);

	return vrf != NULL ? vrf->vrf_table : 0;
}

bool
vpn_has_table(uint32_t rtable)
{
	VEC_FOREACH(e, &vrf_labels)
		if (e->rtable == rtable && !e->removed)
			return true;
	return false;
}

/* Returns why a VPN cannot have its table or label, or NULL. */
static const char *
conflict_of(const struct config *conf, const struct vpn_conf *vpn)
{
	if (vpn->label > MPLS_LABEL_MAX)
		return "its table's number is too high for a label: give it one";
	VEC_FOREACH(rib, &conf->ribs)
		if (vpn->rtable != 0 && rib->rtable == vpn->rtable)
			return "a RIB fills its table";
	if (vpn->rtable == kernel_table(conf->global.rtable))
		return "the Loc-RIB fills its table";
	for (const struct vpn_conf *other = conf->vpns.items; other < vpn;
	     other++) {
		if (vpn->label != 0 && other->label == vpn->label)
			return "another VPN has the same label";
		if (vpn->rtable != 0 && other->rtable == vpn->rtable)
			return "another VPN has the same table";
	}
	return NULL;
}

static bool
needs_vrf(const struct config *conf, const struct vpn_conf *vpn)
{
	VEC_FOREACH(n, &conf->networks)
		if (n->kind >= NETWORK_CONNECTED &&
		    n->vpn == 1 + (vpn - conf->vpns.items))
			return true;
	return vpn->fib_update || vpn->label == 0;
}

/*
 * The default label is derived from the table, so a restart does not change it.
 */
bool
vpn_prepare(struct config *conf, struct buf *messages)
{
	VEC_FOREACH(vpn, &conf->vpns) {
		const struct kernel_link *vrf = find_vrf(vpn->interface);
		const char *conflict;

		if (vrf != NULL) {
			vpn->rtable = vrf->vrf_table;
			if (vpn->label == 0)
				vpn->label = vrf->mpls_label;
			if (vpn->label == 0)
				vpn->label = MPLS_LABEL_MIN +
				    MIN(vpn->rtable, MPLS_LABEL_MAX);
		} else if (needs_vrf(conf, vpn)) {
			vpn->label = 0;
			buf_printf(messages,
			    "vpn \"%s\" is idle: there is no VRF %s; reload once there is\n",
			    vpn->name, vpn->interface);
		}
		if ((conflict = conflict_of(conf, vpn)) != NULL) {
			buf_printf(messages, "vpn \"%s\": %s\n", vpn->name,
			    conflict);
			return false;
		}
	}
	return true;
}

/*
 * Decouples a VPN's table while its VRF is gone, because the table's number may
 * be given to another customer's VRF. It also sets `ifindex`.
 */
static void
follow_vrf(struct vrf_label *e)
{
	const struct kernel_link *vrf = find_vrf(e->interface);
	struct fib *fib = fib_by_rtable(e->rtable);
	bool present = vrf != NULL && vrf->vrf_table == e->rtable;

	e->in_kernel = false;
	e->ifindex = 0;
	if (e->removed)
		return;
	if (!present && fib_describe(fib).coupled) {
		log_warn("VRF %s with table %u is gone", e->interface,
		    e->rtable);
		fib_couple(fib, false);
		e->lost = true;
	} else if (present && e->lost) {
		fib_couple(fib, !fib_is_disabled(fib));
		e->lost = false;
	}
	if (present && fib_describe(fib).coupled)
		e->ifindex = vrf->index;
	e->was_coupled |= e->ifindex != 0;
}

static void
on_listed(const struct kernel_lsp *lsp)
{
	if (lsp->by_bgp)
		VEC_PUSH(&listed, *lsp);
}

/*
 * Checks a BGP label that the kernel has. One that leads into one of our VRFs
 * is ours or an earlier run's, and is removed unless it is just as we want it.
 */
static void
check_lsp(const struct kernel_lsp *lsp)
{
	const struct kernel_link *to = interface_find(lsp->ifindex);
	bool ours = false;

	VEC_FOREACH(e, &vrf_labels) {
		if (e->label == lsp->label && e->ifindex == lsp->ifindex &&
		    e->ifindex != 0 && !lsp->is_outdated) {
			e->in_kernel = true;
			ownership_add(owned_name(OWNED_LABELS, e->interface));
			return;
		}
		ours |= e->was_coupled && to != NULL &&
		    strcmp(to->name, e->interface) == 0;
	}
	if (ours)
		kernel_mpls_delete(lsp->label);
}

static void
install(struct vrf_label *e)
{
	int error;

	ownership_add(owned_name(OWNED_LABELS, e->interface));
	error = kernel_mpls_add(e->label, e->ifindex);
	if (error != 0 && !e->error_logged)
		log_error(
		    "no packet can enter VRF %s: the kernel refuses MPLS label %u (%s)",
		    e->interface, e->label,
		    error == EEXIST ? "it is in use" : strerror(error));
	e->error_logged = error != 0;
}

static bool
sync_labels(void *arg UNUSED)
{
	if (vrf_labels.count == 0)
		return false;
	VEC_FOREACH(e, &vrf_labels)
		follow_vrf(e);
	kernel_mpls_list(on_listed);
	VEC_FOREACH(lsp, &listed)
		check_lsp(lsp);
	VEC_FREE(&listed);
	for (size_t i = vrf_labels.count; i-- > 0;) {
		struct vrf_label *e = &vrf_labels.items[i];

		if (e->removed)
			VEC_SWAP_OUT(&vrf_labels, i);
		else if (e->ifindex != 0 && !e->in_kernel)
			install(e);
	}
	return false;
}

void
vpn_review(void)
{
	task_wake(&sync_task);
}

void
vpn_configure(const struct config *conf)
{
	bool tables_are_new = false;

	VEC_FOREACH(vpn, &conf->vpns)
		tables_are_new |= vpn->rtable != 0 &&
		    !vpn_has_table(vpn->rtable);
	if (tables_are_new)
		kernel_refresh(LIST_ALL);
	VEC_FOREACH(e, &vrf_labels)
		e->removed = true;
	VEC_FOREACH(vpn, &conf->vpns) {
		struct vrf_label fresh = { vpn->label, .rtable = vpn->rtable };

		strlcpy(fresh.interface, vpn->interface,
		    sizeof(fresh.interface));
		VEC_FOREACH(e, &vrf_labels)
			fresh.lost |= e->lost && e->rtable == fresh.rtable;
		if (vpn->rtable != 0)
			VEC_PUSH(&vrf_labels, fresh);
	}
	VEC_FOREACH(e, &vrf_labels)
		if (e->removed && !vpn_has_table(e->rtable))
			kroute_forget(e->rtable);
	vpn_review();
}

static bool
names_vrf(const char *interface)
{
	VEC_FOREACH(e, &vrf_labels)
		if (!e->removed && strcmp(e->interface, interface) == 0)
			return true;
	return false;
}

void
vpn_remove_former_labels(void)
{
	struct owned vrf;

	for (size_t at = SIZE_MAX; ownership_step(OWNED_LABELS, &at, &vrf);) {
		struct vrf_label former = { .was_coupled = true,
			.removed = true };

		if (names_vrf(vrf.name))
			continue;
		strlcpy(former.interface, vrf.name, sizeof(former.interface));
		VEC_PUSH(&vrf_labels, former);
		sync_labels(NULL);
		ownership_remove(vrf);
	}
}

void
vpn_close(void)
{
	VEC_FOREACH(e, &vrf_labels)
		e->removed = true;
	sync_labels(NULL);
	vpn_remove_former_labels();
}
