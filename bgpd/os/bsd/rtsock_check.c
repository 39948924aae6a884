/*
 * This file checks wire/rtsock_layout.h against the system's own headers at
 * compile time. It produces no code.
 */
#include <sys/types.h>
#include <sys/socket.h>

#include <net/if.h>
#include <net/if_dl.h>
#include <net/route.h>
#include <netinet/in.h>
#ifdef __OpenBSD__
#include <netmpls/mpls.h>
#endif

#include <stddef.h>

#include "bgpd/os/bsd/wire/rtsock_layout.h"

/* This is the offset of a member, or 0 if the member has another size. */
#define AT(type, member, size)                          \
	(sizeof(((struct type *)0)->member) == (size) ? \
		offsetof(struct type, member) :         \
		0)

#define CHECK(name, value, spelling) \
	_Static_assert((value) == (spelling), #name);

RTSOCK_BOTH(CHECK)
#ifdef __OpenBSD__
RTSOCK_OPENBSD(CHECK)
RTSOCK_OPENBSD_ONLY(CHECK)
#else
RTSOCK_FREEBSD(CHECK)
#endif
