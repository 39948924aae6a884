#include "common/log.h"
#include "common/loop.h"
#include "common/wire/nlri.h"
#include "bgpd/parent/interface.h"
#include "bgpd/parent/vpn.h"

struct entrance {
	uint32_t label;
	char interface[INTERFACE_SIZE];
	uint32_t ifindex; /* that the kernel has for the label, or 0 */
	bool complained;
};

static bool open_entrances(void *);

static VEC(struct entrance) entrances;
static struct task opener = { .run = open_entrances };

static const struct kernel_link *
find_vrf(const char *name)
{
	for (const struct kernel_link *l = interface_after(0); l != NULL;
	     l = interface_after(l->index))
		if (l->vrf_table != 0 && strcmp(l->name, name) == 0)
			return l;
	return NULL;
}

static const char *
clash_of(const struct config *conf, const struct vpn_conf *vpn)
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
			return "another has the same label";
		if (vpn->rtable != 0 && other->rtable == vpn->rtable)
			return "another has the same table";
	}
	return NULL;
}

/* A label that follows from the table is the same after any restart. */
bool
vpn_prepare(struct config *conf, struct buf *messages)
{
	VEC_FOREACH(vpn, &conf->vpns) {
		const struct kernel_link *vrf = find_vrf(vpn->interface);
		const char *clash;

		if (vrf != NULL) {
			vpn->rtable = vpn->fib_update ? vrf->vrf_table : 0;
			if (vpn->label == 0)
				vpn->label = MPLS_LABEL_MIN +
				    MIN(vrf->vrf_table, MPLS_LABEL_MAX);
		} else if (vpn->fib_update || vpn->label == 0) {
			vpn->label = 0;
			buf_printf(messages,
			    "vpn \"%s\" is idle: there is no VRF %s; reload once there is\n",
			    vpn->name, vpn->interface);
		}
		if ((clash = clash_of(conf, vpn)) != NULL) {
			buf_printf(messages, "vpn \"%s\": %s\n", vpn->name,
			    clash);
			return false;
		}
	}
	return true;
}

static bool
open_entrances(void *arg UNUSED)
{
	VEC_FOREACH(e, &entrances) {
		const struct kernel_link *vrf = find_vrf(e->interface);
		int error;

		if (vrf == NULL || vrf->index == e->ifindex)
			continue;
		if ((error = kernel_mpls_accept(e->label, vrf->index)) == 0)
			e->ifindex = vrf->index;
		else if (!e->complained)
			log_error(
			    "no packet can enter VRF %s: the kernel refuses MPLS label %u (%s)",
			    e->interface, e->label, strerror(error));
		e->complained = error != 0;
	}
	return false;
}

void
vpn_review(void)
{
	if (entrances.count > 0)
		task_wake(&opener);
}

static bool
has_label(uint32_t label)
{
	VEC_FOREACH(e, &entrances)
		if (e->label == label)
			return true;
	return false;
}

void
vpn_configure(const struct config *conf)
{
	__typeof__(entrances) old = entrances;

	memset(&entrances, 0, sizeof(entrances));
	VEC_FOREACH(vpn, &conf->vpns) {
		struct entrance e = { .label = vpn->label };

		strlcpy(e.interface, vpn->interface, sizeof(e.interface));
		if (conf->global.fib_update && vpn->rtable != 0)
			VEC_PUSH(&entrances, e);
	}
	VEC_FOREACH(e, &old)
		if (e->ifindex != 0 && !has_label(e->label))
			kernel_mpls_drop(e->label);
	VEC_FREE(&old);
	open_entrances(NULL);
}

void
vpn_close(void)
{
	vpn_configure(&(struct config){ 0 });
}
