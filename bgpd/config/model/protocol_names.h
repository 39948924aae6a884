/*
 * The protocol numbers of kernel routes, and the names that ip-route(8) gives
 * them. `network ... protocol` and the parent's log use these names.
 */
#pragma once

#include "common/buf.h"

struct protocol_name {
	const char *name;
	uint8_t number;
	bool is_daemon;
};

extern const struct protocol_name protocol_names[];
extern const size_t protocol_name_count;

/* Appends the protocol's name, or its number if it has no name. */
void protocol_format(struct buf *, uint32_t number);

/*
 * Does a routing daemon write the routes of this protocol? The kernel, the
 * operator and network managers are not daemons. An unknown number other than 0
 * is taken for a daemon's.
 */
bool protocol_is_a_daemon(uint32_t number);
