/* FreeBSD has no MPLS, and kernel_limits() says so. */
#include <errno.h>

#include "bgpd/os/bsd/mpe.h"

uint32_t
mpe_label(uint32_t ifindex UNUSED)
{
	return 0;
}

uint32_t
mpe_for(uint32_t rtable UNUSED)
{
	return 0;
}

void
kernel_mpls_list(void (*visit)(const struct kernel_lsp *) UNUSED)
{
}

int
kernel_mpls_add(uint32_t label UNUSED, uint32_t ifindex UNUSED)
{
	return EOPNOTSUPP;
}

void
kernel_mpls_delete(uint32_t label UNUSED)
{
}
