/*
 * This file implements the kernel_mpls functions of os/kernel.h for OpenBSD. An
 * mpe(4) interface has one incoming label. A label that the operator has set is
 * neither changed nor removed.
 */
#include <sys/types.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <net/if.h>
#include <netinet/in.h>
#include <netmpls/mpls.h>

#include <errno.h>
#include <unistd.h>

#include "common/vec.h"
#include "bgpd/os/bsd/mpe.h"

/* This is an mpe(4) whose label kernel_mpls_add() has accepted. */
struct vrf_label {
	struct kernel_lsp lsp;
	uint32_t rtable;
	bool labeled_by_us;
};

static VEC(struct vrf_label) vrf_labels;

/* Makes an ioctl call on an interface. Returns 0 or an errno. */
static int
interface_ioctl(uint32_t ifindex, unsigned long command, struct ifreq *request)
{
	int fd, error;

	if (if_indextoname(ifindex, request->ifr_name) == NULL ||
	    (fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) == -1)
		return errno;
	error = ioctl(fd, command, request) == -1 ? errno : 0;
	close(fd);
	return error;
}

uint32_t
mpe_label(uint32_t ifindex)
{
	struct shim_hdr shim = { 0 };
	struct ifreq request = { .ifr_data = (caddr_t)&shim };

	return interface_ioctl(ifindex, SIOCGETLABEL, &request) == 0 ?
	    shim.shim_label :
	    0;
}

static int
set_label(uint32_t ifindex, uint32_t label)
{
	struct shim_hdr shim = { label };
	struct ifreq request = { .ifr_data = (caddr_t)&shim };

	return interface_ioctl(ifindex,
	    label != 0 ? SIOCSETLABEL : SIOCDELLABEL, &request);
}

static int
find_rtable(struct vrf_label *e)
{
	struct ifreq request = { 0 };
	int error = interface_ioctl(e->lsp.ifindex, SIOCGIFRDOMAIN, &request);

	e->rtable = request.ifr_rdomainid;
	return error;
}

uint32_t
mpe_for(uint32_t rtable)
{
	VEC_FOREACH(e, &vrf_labels)
		if (e->rtable == rtable)
			return e->lsp.ifindex;
	return 0;
}

void
kernel_mpls_list(void (*visit)(const struct kernel_lsp *))
{
	for (size_t i = vrf_labels.count; i-- > 0;) {
		const struct kernel_lsp *lsp = &vrf_labels.items[i].lsp;

		if (mpe_label(lsp->ifindex) == lsp->label)
			visit(lsp);
		else
			VEC_SWAP_OUT(&vrf_labels, i);
	}
}

int
kernel_mpls_add(uint32_t label, uint32_t ifindex)
{
	uint32_t present = mpe_label(ifindex);
	struct vrf_label e = { { label, ifindex, .by_bgp = true },
		.labeled_by_us = present == 0 };
	int error;

	if (present != 0 && present != label)
		return EBUSY;
	if ((error = find_rtable(&e)) != 0 ||
	    (present == 0 && (error = set_label(ifindex, label)) != 0))
		return error;
	VEC_PUSH(&vrf_labels, e);
	kernel_refresh(LIST_ALL); /* to retry routes that had no mpe(4) */
	return 0;
}

void
kernel_mpls_delete(uint32_t label)
{
	for (size_t i = vrf_labels.count; i-- > 0;) {
		const struct vrf_label *e = &vrf_labels.items[i];

		if (e->lsp.label != label)
			continue;
		if (e->labeled_by_us)
			set_label(e->lsp.ifindex, 0);
		VEC_SWAP_OUT(&vrf_labels, i);
	}
}
