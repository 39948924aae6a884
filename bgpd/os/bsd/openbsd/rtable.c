#include <sys/types.h>
#include <sys/socket.h>
#include <sys/sysctl.h>

#include <net/route.h>

#include <unistd.h>

#include "common/log.h"
#include "bgpd/os/bsd/rtable.h"

const struct rtsock_layout *const rtable_layout = &rtsock_openbsd;

uint32_t
rtable_own(void)
{
	return getrtable();
}

uint32_t
rtable_own_domain(void)
{
	int name[] = { CTL_NET, PF_ROUTE, 0, 0, NET_RT_TABLE, getrtable() };
	struct rt_tableinfo info;
	size_t len = sizeof(info);

	if (sysctl(name, nitems(name), &info, &len, NULL, 0) == -1)
		fatal("cannot find our routing domain");
	return info.rti_domainid;
}

struct kernel_limits
kernel_limits(void)
{
	return (struct kernel_limits){ .table_max = RT_TABLEID_MAX,
		.metric_min = RTP_LOCAL + 1,
		.metric_max = RTP_MAX,
		.paths_max = KERNEL_HOPS_MAX,
		.vpns = VPNS_BY_TUNNEL };
}

bool
rtable_attach(int fd, uint32_t table UNUSED)
{
	return rtable_set_option(fd, AF_ROUTE, ROUTE_TABLEFILTER, RTABLE_ANY) &&
	    rtable_set_option(fd, AF_ROUTE, ROUTE_MSGFILTER,
		ROUTE_FILTER(RTM_ADD) | ROUTE_FILTER(RTM_DELETE) |
		    ROUTE_FILTER(RTM_CHANGE) | ROUTE_FILTER(RTM_NEWADDR) |
		    ROUTE_FILTER(RTM_DELADDR) | ROUTE_FILTER(RTM_IFINFO) |
		    ROUTE_FILTER(RTM_IFANNOUNCE));
}
