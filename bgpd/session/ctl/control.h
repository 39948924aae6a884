/*
 * This module serves the control sockets. It reads bgpctl's request, and either
 * answers it here or passes the connection itself to the RDE or the parent, so
 * that a long answer does not flow through the session engine.
 */
#pragma once

#include "common/channel.h"
#include "bgpd/session/io/listen.h"

void control_init(struct channel *parent);

/*
 * These take over a connection from a control socket. On a restricted socket
 * only the commands that the table in control.c marks are allowed.
 */
listen_accept_fn control_accept, control_accept_restricted;

/* Notes that everything queued for the parent has been written. */
void control_parent_drained(void *);
