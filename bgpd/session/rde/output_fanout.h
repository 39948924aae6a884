/*
 * Output arrives from the RDE once for all its recipients, and is held once.
 * Each is dealt its share: all but the messages that it is to skip.
 */
#pragma once

#include "bgpd/session/rde/rde_link.h"

struct output_fanout_ops {
	struct rde_session *(*find_session)(uint32_t id); /* or NULL */
	void (*queued)(struct rde_session *, enum message_type, size_t count);
};

/* Takes the body of a MSG_OUTPUT. False if it makes no sense. */
bool output_fanout(struct cursor *, const struct output_fanout_ops *);
