/*
 * These functions set the socket options that differ between systems, above all
 * those for TCP MD5 signatures (RFC 2385) and GTSM (RFC 5082).
 */
#pragma once

#include "common/addr.h"
#include "common/keys.h"

/* Lets the socket be bound to an address that no interface has yet. */
void os_bind_freely(int fd);

/*
 * Makes the socket sign and verify all segments to and from the prefix (RFC
 * 2385), unless a longer prefix has a key of its own. An empty key removes the
 * prefix's key. Returns false and sets errno if it fails.
 */
bool os_set_tcp_key(int fd, const struct prefix *, const struct key *);

/*
 * Returns a constant hint for the operator about an errno from
 * os_set_tcp_key(), or NULL if there is no hint.
 */
const char *os_tcp_key_advice(int error);

/*
 * Returns true if the connection was accepted without a TCP MD5 signature. Call
 * it only for a neighbor that has a key. This can happen only on BSD.
 */
bool os_accepted_unsigned(int fd);

/* Returns true if os_require_ttl() works for this address family. */
bool os_can_require_ttl(unsigned int af);

/* Sets the TTL, or the IPv6 hop limit, that the socket sends with. */
void os_set_ttl(int fd, unsigned int af, int ttl);

/*
 * Makes the socket drop segments whose TTL is below `ttl`, for GTSM. A `ttl` of
 * 0 changes nothing. Returns false and sets errno if it fails.
 */
bool os_require_ttl(int fd, unsigned int af, int ttl);

/* Makes the listener save each connection's SYN, if the system can. */
void os_save_syns(int listener);

/* Returns the TTL of an accepted connection's SYN, or -1 if none was saved. */
int os_syn_ttl(int fd);

/*
 * Returns true if the kernel has dropped a segment for this listener, as it
 * does with a wrong TCP MD5 signature. BSD does not count those drops.
 */
bool os_has_dropped(int listener);
