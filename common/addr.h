/*
 * IP addresses and prefixes. Neither has padding, and unused bytes are zero,
 * so both can be compared, hashed and sent between processes as they are.
 */
#pragma once

#include <sys/socket.h>

#include "common/base.h"

NO_PADDING_BEGIN
struct addr {
	uint32_t af; /* AF_INET, AF_INET6, or AF_UNSPEC for no address */
	uint8_t bytes[16];
	uint32_t scope; /* the interface index of a link-local address */
};
NO_PADDING_END

NO_PADDING_BEGIN
struct prefix {
	uint8_t af;
	uint8_t bytes[16];
	uint8_t len;
};
NO_PADDING_END

/* Returned by value, so it lasts to the end of the caller's expression. */
struct addr_text {
	char s[64];
};

#define ADDR_TEXT(a)   (addr_text(a).s)
#define PREFIX_TEXT(p) (prefix_text(p).s)
#define BGPID_TEXT(id) (bgpid_text(id).s)

struct addr_text addr_text(const struct addr *);
struct addr_text prefix_text(const struct prefix *);
struct addr_text bgpid_text(uint32_t host_order);

/* The length of an address in bytes; zero for an unknown family. */
static inline size_t
af_size(unsigned int af)
{
	return af == AF_INET ? 4 : af == AF_INET6 ? 16 : 0;
}

struct addr addr_make(unsigned int af, const void *bytes);
bool addr_parse(const char *, struct addr *);
struct addr addr_mapped(const struct addr *ipv4); /* ::ffff:a.b.c.d */
int addr_compare(const struct addr *, const struct addr *);
bool addr_equal(const struct addr *, const struct addr *);
bool addr_is_zero(const struct addr *);
bool addr_is_link_local(const struct addr *); /* in fe80::/10 */

/* Not unspecified, loopback, multicast or broadcast: a possible next hop. */
bool addr_is_host(const struct addr *);

/* For one that came from another process. No address at all is not valid. */
bool addr_valid(const struct addr *);

socklen_t addr_to_sockaddr(const struct addr *, uint16_t port,
    struct sockaddr_storage *);
struct addr addr_from_sockaddr(const struct sockaddr_storage *, uint16_t *port);

/* The first `len` bits of an address. */
struct prefix prefix_make(const struct addr *, unsigned int len);
struct prefix prefix_of_host(const struct addr *);
struct addr prefix_addr(const struct prefix *);

/* Reads 10.0.0.0/8, 10/8, 2001:db8::/32 or an address; clears the host bits. */
bool prefix_parse(const char *, struct prefix *);
int prefix_compare(const struct prefix *, const struct prefix *);
bool prefix_valid(const struct prefix *);
bool prefix_covers(const struct prefix *outer, const struct prefix *inner);
bool prefix_contains(const struct prefix *, const struct addr *);

/* Reads an AS number, plain or dotted (RFC 5396). */
bool as_parse(const char *, uint32_t *);
