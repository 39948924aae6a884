/* This file implements os/socket.h for Linux. */
#include <sys/socket.h>

#include <asm/socket.h>
#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>

#include <errno.h>
#include <string.h>

#include "bgpd/os/socket.h"

/* This many bytes hold the headers of a SYN, even with IPv6 extensions. */
#define SYN_HEADERS_MAX 4096

static bool
set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

/* The IPv4 option serves both families. If it fails, bind() says why. */
void
os_bind_freely(int fd)
{
	set_option(fd, IPPROTO_IP, IP_FREEBIND, 1);
}

bool
os_set_tcp_key(int fd, const struct prefix *prefix, const struct key *key)
{
	struct tcp_md5sig sig = { .tcpm_flags = TCP_MD5SIG_FLAG_PREFIX,
		.tcpm_prefixlen = prefix->len,
		.tcpm_keylen = key->len };
	struct addr addr = prefix_addr(prefix);
	int result;

	addr_to_sockaddr(&addr, 0, &sig.tcpm_addr);
	memcpy(sig.tcpm_key, key->bytes, key->len);
	result = setsockopt(fd, IPPROTO_TCP, TCP_MD5SIG_EXT, &sig, sizeof(sig));
	explicit_bzero(&sig, sizeof(sig));
	return result == 0;
}

const char *
os_tcp_key_advice(int error)
{
	if (error == ENOPROTOOPT)
		return "the kernel lacks TCP MD5";
	return error == ENOMEM ?
	    "net.core.optmem_max is too low for so many keys" :
	    NULL;
}

/* A listener's key applies to all local addresses, so none can be evaded. */
bool
os_accepted_unsigned(int fd UNUSED)
{
	return false;
}

bool
os_can_require_ttl(unsigned int af UNUSED)
{
	return true;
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
os_require_ttl(int fd, unsigned int af, int ttl)
{
	if (ttl == 0)
		return true;
	return af == AF_INET ?
	    set_option(fd, IPPROTO_IP, IP_MINTTL, ttl) :
	    set_option(fd, IPPROTO_IPV6, IPV6_MINHOPCOUNT, ttl);
}

void
os_save_syns(int listener)
{
	set_option(listener, IPPROTO_TCP, TCP_SAVE_SYN, 1);
}

/* A connection that was set up by a SYN cookie has no saved SYN. */
int
os_syn_ttl(int fd)
{
	union {
		struct ip v4;
		struct ip6_hdr v6;
		uint8_t room[SYN_HEADERS_MAX];
	} syn;
	socklen_t len = sizeof(syn);

	if (getsockopt(fd, IPPROTO_TCP, TCP_SAVED_SYN, &syn, &len) == -1 ||
	    len < sizeof(syn.v6))
		return -1;
	return syn.v4.ip_v == IPVERSION ? syn.v4.ip_ttl : syn.v6.ip6_hlim;
}

bool
os_has_dropped(int listener)
{
	uint32_t counts[SK_MEMINFO_VARS] = { 0 };
	socklen_t len = sizeof(counts);

	getsockopt(listener, SOL_SOCKET, SO_MEMINFO, counts, &len);
	return counts[SK_MEMINFO_DROPS] > 0;
}
