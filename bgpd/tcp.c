#include <sys/socket.h>

#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/tcp.h>

#include <errno.h>
#include <string.h>

#include "common/log.h"
#include "bgpd/os/socket.h"
#include "bgpd/tcp.h"

static void
set_option(int fd, const struct addr *remote, int level, int name, int value)
{
	static struct log_limit limit;

	if (setsockopt(fd, level, name, &value, sizeof(value)) == -1 &&
	    log_allowed(&limit))
		log_warn("neighbor %s: cannot set socket option %d: %s",
		    ADDR_TEXT(remote), name, strerror(errno));
}

void
tcp_configure(int fd, const struct addr *remote, struct conn_options options)
{
	if (options.ttl != 0)
		os_set_ttl(fd, remote->af, options.ttl);
	if (options.abortive)
		setsockopt(fd, SOL_SOCKET, SO_LINGER, &(struct linger){ 1, 0 },
		    sizeof(struct linger));
	set_option(fd, remote, IPPROTO_TCP, TCP_NODELAY, 1);
	if (remote->af == AF_INET)
		set_option(fd, remote, IPPROTO_IP, IP_TOS,
		    IPTOS_PREC_INTERNETCONTROL);
	else
		set_option(fd, remote, IPPROTO_IPV6, IPV6_TCLASS,
		    IPTOS_PREC_INTERNETCONTROL);
}

void
tcp_keep_alive(int fd, const struct addr *remote)
{
	set_option(fd, remote, SOL_SOCKET, SO_KEEPALIVE, 1);
}
