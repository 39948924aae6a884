/*
 * This module handles the PDUs that an RPKI cache sends (RFC 8210 section 5).
 * It checks that each one fits the session's version and state, and passes the
 * ROA and ASPA records on to the RDE as they arrive.
 */
#pragma once

#include "bgpd/session/io/conn.h"

/* Handles every whole PDU in the stream, and leaves the cursor at the rest. */
void rtr_receive(struct conn *, struct cursor *stream);

/* Drops the records of the current read that have not gone to the RDE yet. */
void rtr_receive_discard(void);
