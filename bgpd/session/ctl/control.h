/* The control socket: reads a request, and gives it to whoever can answer. */
#pragma once

#include "common/channel.h"
#include "bgpd/session/io/listen.h"

void request_init(struct channel *parent);

acceptor_fn request_accept, request_accept_restricted;

/* Everything that was sent to the parent has left. */
void request_parent_drained(void *);
