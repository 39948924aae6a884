/*
 * IP addresses and prefixes. Neither structure has padding, and unused bytes
 * are zero, so both can be compared, hashed and sent between processes as they
 * are.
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
/* The bits of `bytes` beyond the prefix length are zero. */
struct prefix {
	uint8_t af;
	uint8_t bytes[16];
	uint8_t len;
};
NO_PADDING_END

/*
 * The functions that format an address return this buffer by value, so its text
 * lasts to the end of the caller's expression and nothing has to be freed.
 */
struct addr_text {
	char s[64];
};

/* These macros give the text as a string, for use as a printf() argument. */
#define ADDR_TEXT(a)   (addr_text(a).s)
#define PREFIX_TEXT(p) (prefix_text(p).s)
#define BGPID_TEXT(id) (bgpid_text(id).s)

/* Formats an address. An address with no family is written as "none". */
struct addr_text addr_text(const struct addr *);

/* Formats a prefix as "192.0.2.0/24". */
struct addr_text prefix_text(const struct prefix *);

/* Formats a BGP Identifier as a dotted quad. */
struct addr_text bgpid_text(uint32_t host_order);

/* Returns the length of an address in bytes, or 0 for an unknown family. */
static inline size_t
af_size(unsigned int af)
{
	return af == AF_INET ? 4 : af == AF_INET6 ? 16 : 0;
}

/* Makes an address from af_size(af) bytes in network order. */
struct addr addr_make(unsigned int af, const void *bytes);

/* Reads an IPv4 or IPv6 address, and returns false if the text is neither. */
bool addr_parse(const char *, struct addr *);

/* Returns the IPv4-mapped IPv6 address, ::ffff:a.b.c.d. */
struct addr addr_mapped(const struct addr *ipv4);

/* Orders addresses by family (IPv4 first), then by value, then by scope. */
int addr_compare(const struct addr *, const struct addr *);

bool addr_equal(const struct addr *, const struct addr *);

/* Returns true for 0.0.0.0, for :: and for an address with no family. */
bool addr_is_zero(const struct addr *);

/* Returns true for an IPv6 address in fe80::/10. */
bool addr_is_link_local(const struct addr *);

/*
 * Returns true if the address can be a next hop, which means that it is not
 * unspecified, in 0.0.0.0/8, loopback, multicast or the broadcast address.
 */
bool addr_is_host(const struct addr *);

/*
 * Checks an address that came from another process. It must be IPv4 or IPv6,
 * its unused bytes must be zero, and only a link-local address may have a
 * scope.
 */
bool addr_valid(const struct addr *);

/* Fills in a socket address and returns its length. `port` is in host order. */
socklen_t addr_to_sockaddr(const struct addr *, uint16_t port,
    struct sockaddr_storage *);

/*
 * Returns the IP address of a socket address, and stores the port in host
 * order. Both are zero if the family is neither IPv4 nor IPv6.
 */
struct addr addr_from_sockaddr(const struct sockaddr_storage *, uint16_t *port);

/*
 * Returns the prefix that consists of the first `len` bits of an address. `len`
 * is capped at 32 for IPv4 and at 128 for IPv6.
 */
struct prefix prefix_make(const struct addr *, unsigned int len);

/* Returns the /32 or /128 prefix of an address. */
struct prefix prefix_of_host(const struct addr *);

/* Returns the first address in a prefix. */
struct addr prefix_addr(const struct prefix *);

/*
 * Reads 10.0.0.0/8, 10/8, 2001:db8::/32 or a bare address, and clears the host
 * bits. It returns false if the text is none of these.
 */
bool prefix_parse(const char *, struct prefix *);

/*
 * Orders prefixes by family, address and length, so that a prefix comes before
 * its more specifics.
 */
int prefix_compare(const struct prefix *, const struct prefix *);

/*
 * Checks a prefix that came from another process. It must be IPv4 or IPv6, with
 * a possible length and no host bits set.
 */
bool prefix_valid(const struct prefix *);

/* Returns true if `inner` is equal to `outer` or is a more specific of it. */
bool prefix_covers(const struct prefix *outer, const struct prefix *inner);

bool prefix_contains(const struct prefix *, const struct addr *);

/* Reads an AS number in asplain or asdot notation (RFC 5396). */
bool as_parse(const char *, uint32_t *);
