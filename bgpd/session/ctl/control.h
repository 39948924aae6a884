/* The control socket: reads a request, and gives it to whoever can answer. */
#pragma once

#include "common/channel.h"
#include "bgpd/session/io/listen.h"

void control_init(struct channel *parent);

listen_accept_fn control_accept, control_accept_restricted;

/* Everything that was sent to the parent has left. */
void control_parent_drained(void *);
