#include <sys/types.h>
#include <sys/socket.h>

#include <netinet/in.h>
#include <netinet/tcp.h>

#include <errno.h>

#include "bgpd/os/socket.h"

/* FreeBSD has none. */
#ifndef IPV6_MINHOPCOUNT
#define IPV6_MINHOPCOUNT (-1)
#endif

static bool
set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

/* If it fails, bind() says why. */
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
 * The keys are associations, which the socket is only told to use. A listener
 * goes on taking plain connections from where there is none, so it can stay so.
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
os_evades_tcp_key(int fd)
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

/* Neither system keeps a SYN, nor counts a listener's drops. */
void
os_remember_syns(int listener UNUSED)
{
}

int
os_syn_ttl(int fd UNUSED)
{
	return -1;
}

bool
os_has_dropped(int listener UNUSED)
{
	return false;
}
