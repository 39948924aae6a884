/*
 * This file holds the parts of bsd/rtable.h and os/kernel.h for OpenBSD alone.
 */
#include <sys/types.h>
#include <sys/socket.h>
#include <sys/sysctl.h>

#include <net/route.h>

#include <errno.h>
#include <unistd.h>

#include "common/log.h"
#include "bgpd/os/bsd/rtable.h"

/*
 * At most this many messages are read from the routing socket to find the reply
 * to our request. Replies to other programs may come before it.
 */
#define REPLIES_MAX 64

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

/*
 * Stores the flags of the longest match for the address. The kernel queues its
 * reply before write() returns. Returns 0 or an errno.
 */
static int
get_flags(int fd, uint32_t table, const struct addr *addr, uint32_t *flags)
{
	struct {
		struct rt_msghdr header;
		struct sockaddr_storage destination;
	} message = { .header = { .rtm_version = RTM_VERSION,
			  .rtm_type = RTM_GET,
			  .rtm_hdrlen = sizeof(struct rt_msghdr),
			  .rtm_tableid = table,
			  .rtm_addrs = RTA_DST } };
	struct rt_msghdr reply;
	size_t len = addr_to_sockaddr(addr, 0, &message.destination);

	message.destination.ss_len = len;
	message.header.rtm_msglen = sizeof(message.header) +
	    roundup(len, sizeof(long));
	if (!rtable_set_option(fd, AF_ROUTE, ROUTE_TABLEFILTER, RTABLE_ANY) ||
	    !rtable_set_option(fd, AF_ROUTE, ROUTE_MSGFILTER,
		ROUTE_FILTER(RTM_GET)) ||
	    write(fd, &message, message.header.rtm_msglen) == -1)
		return errno;

	/* A read drops the rest of the datagram. */
	for (int i = 0; i < REPLIES_MAX &&
	     read(fd, &reply, sizeof(reply)) == sizeof(reply);
	     i++) {
		if (reply.rtm_type == RTM_GET && reply.rtm_pid == getpid()) {
			*flags = reply.rtm_flags;
			return 0;
		}
	}
	return ENOMSG;
}

/* The query needs its own socket, since the usual one gets no replies. */
bool
rtable_matches_cached(uint32_t table, const struct addr *addr)
{
	int fd = socket(AF_ROUTE, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
	    AF_UNSPEC);
	uint32_t flags = 0;
	int error;

	if (fd == -1)
		return true;
	error = get_flags(fd, table, addr, &flags);
	close(fd);
	return error == 0 ? (flags & RTF_CACHED) != 0 : error != ESRCH;
}
