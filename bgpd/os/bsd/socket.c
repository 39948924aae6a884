/* This file implements os/socket.h for OpenBSD and FreeBSD. */
#include <sys/types.h>
#include <sys/socket.h>

#include <netinet/in.h>
#include <netinet/tcp.h>

#include <errno.h>

#include "bgpd/os/socket.h"

/* FreeBSD has no minimum hop limit, and so no GTSM for IPv6. */
#ifndef IPV6_MINHOPCOUNT
#define IPV6_MINHOPCOUNT (-1)
#endif

static bool
set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

/* A failure is ignored here, because bind() then reports the problem. */
void
os_bind_freely(int fd)
{
#ifdef SO_BINDANY
	set_option(fd, SOL_SOCKET, SO_BINDANY, 1);
#else
	if (!set_option(fd, IPPROTO_IPV6, IPV6_BINDANY, 1))
		set_option(fd, IPPROTO_IP, IP_BINDANY, 1);
#endif
}

/*
 * BSD keeps TCP MD5 keys as SAs (see os/ipsec.h), and this option only tells
 * the socket to use them. A listener still accepts unsigned connections from
 * addresses without an SA, so the option never needs to be turned off.
 */
bool
os_set_tcp_key(int fd, const struct prefix *prefix UNUSED,
    const struct key *key)
{
	return key->len == 0 || set_option(fd, IPPROTO_TCP, TCP_MD5SIG, 1);
}

const char *
os_tcp_key_advice(int error)
{
	return error == ENOPROTOOPT ? "the kernel lacks TCP MD5" : NULL;
}

bool
os_accepted_unsigned(int fd)
{
	int signs = 0;
	socklen_t len = sizeof(signs);

	getsockopt(fd, IPPROTO_TCP, TCP_MD5SIG, &signs, &len);
	return signs == 0;
}

void
os_set_ttl(int fd, unsigned int af, int ttl)
{
	if (af == AF_INET)
		set_option(fd, IPPROTO_IP, IP_TTL, ttl);
	else
		set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, ttl);
}

bool
os_can_require_ttl(unsigned int af)
{
	return af == AF_INET || IPV6_MINHOPCOUNT > 0;
}

bool
os_require_ttl(int fd, unsigned int af, int ttl)
{
	if (ttl == 0)
		return true;
	return af == AF_INET ?
	    set_option(fd, IPPROTO_IP, IP_MINTTL, ttl) :
	    set_option(fd, IPPROTO_IPV6, IPV6_MINHOPCOUNT, ttl);
}

/* Neither system can save a connection's SYN. */
void
os_save_syns(int listener UNUSED)
{
}

int
os_syn_ttl(int fd UNUSED)
{
	return -1;
}

/* Neither system counts the segments that it drops for a listener. */
bool
os_has_dropped(int listener UNUSED)
{
	return false;
}
