/*
 * The RDE sends an update group's messages once, with a list of recipients.
 * This module queues those messages on each recipient's connection, by
 * reference to one copy, and leaves out the ranges that a recipient is to skip.
 */
#pragma once

#include "bgpd/session/rde/rde_link.h"

struct output_fanout_ops {
	/* This returns the session with that id, or NULL if it is not up. */
	struct rde_session *(*find_session)(uint32_t id);

	/* This reports how many messages were queued for a session. */
	void (*queued)(struct rde_session *, enum message_type, size_t count);
};

/* Handles the body of a MSG_OUTPUT. Returns false if it is malformed. */
bool output_fanout(struct cursor *, const struct output_fanout_ops *);
