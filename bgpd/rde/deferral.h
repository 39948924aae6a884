/*
 * RFC 4724 section 4.1. After our own restart or a crash, the neighbors and the
 * kernel still have the routes of the last run. They are told of no change
 * until the tables are whole again, or the time for that is up.
 */
#pragma once

#include "bgpd/rde/peer.h"

/* For the first configuration. */
void deferral_begin(void);

/* Its session has lasted through a crash, before which it had so many paths. */
void deferral_expect(struct peer *, uint64_t paths);

/* The handler for MSG_ROLL_CALL_END. */
bool deferral_on_roll_call(struct imsg *, void *);

bool deferral_is_on(void);
