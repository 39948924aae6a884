/* Socket options that each system spells in its own way. */
#pragma once

#include "common/addr.h"
#include "common/keys.h"

/* Lets the socket be bound to an address that no interface has yet. */
void os_bind_freely(int fd);

/*
 * RFC 2385: signs and verifies all segments to and from the prefix, where no
 * longer one has a key. An empty key takes it away. False, with errno, if not.
 */
bool os_set_tcp_key(int fd, const struct prefix *, const struct key *);

/* What the operator can do about such an errno; or NULL. */
const char *os_tcp_key_advice(int error);

/* Was it accepted without a key, though there is one for whom it is from? */
bool os_evades_tcp_key(int fd);

bool os_can_require_ttl(unsigned int af);

/* The TTL that it sends with; the least that it accepts, or false and errno. */
void os_set_ttl(int fd, unsigned int af, int ttl);
bool os_require_ttl(int fd, unsigned int af, int ttl);

/* If a listener remembers them: the TTL of a connection's SYN. Otherwise -1. */
void os_remember_syns(int listener);
int os_syn_ttl(int fd);

/* Has a segment for this listener been dropped, as one with a bad key is? */
bool os_has_dropped(int listener);
