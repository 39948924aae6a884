/*
 * This file holds the parts of bsd/rtable.h and os/kernel.h for FreeBSD alone.
 */
#include <sys/types.h>
#include <sys/socket.h>
#include <sys/sysctl.h>

#include "bgpd/os/bsd/rtable.h"

const struct rtsock_layout *const rtable_layout = &rtsock_freebsd;

/* Returns the value of a sysctl, or `otherwise` if it cannot be read. */
static unsigned int
setting(const char *name, unsigned int otherwise)
{
	unsigned int value;
	size_t len = sizeof(value);

	return sysctlbyname(name, &value, &len, NULL, 0) == 0 ? value :
								otherwise;
}

uint32_t
rtable_own(void)
{
	return setting("net.my_fibnum", 0);
}

uint32_t
rtable_own_domain(void)
{
	return 0;
}

struct kernel_limits
kernel_limits(void)
{
	return (struct kernel_limits){ .table_max = setting("net.fibs", 1) - 1,
		.paths_max = setting("net.route.multipath", 0) ?
		    KERNEL_HOPS_MAX :
		    1,
		.vpns = VPNS_NONE };
}

/* Without SO_RERROR, an overrun would go unnoticed. */
bool
rtable_attach(int fd, uint32_t table)
{
	return rtable_set_option(fd, SOL_SOCKET, SO_SETFIB, table) &&
	    rtable_set_option(fd, SOL_SOCKET, SO_RERROR, true);
}

/* FreeBSD has no RTF_CACHED. */
bool
rtable_matches_cached(uint32_t table UNUSED, const struct addr *addr UNUSED)
{
	return false;
}
