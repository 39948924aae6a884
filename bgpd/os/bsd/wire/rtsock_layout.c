/* This file builds each system's layout from the rows of rtsock_layout.h. */
#include "bgpd/os/bsd/wire/rtsock.h"

#define MEMBER(name, value, spelling) .name = (value),

const struct rtsock_layout rtsock_openbsd = { .embeds_scope = true,
	RTSOCK_OPENBSD(MEMBER) };

const struct rtsock_layout rtsock_freebsd = { .ipv4_over_ipv6 = true,
	RTSOCK_FREEBSD(MEMBER) };
