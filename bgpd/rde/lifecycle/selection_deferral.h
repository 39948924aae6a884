/*
 * RFC 4724 section 4.1. After our own restart or a crash, the neighbors and the
 * kernel still have the routes of the last run. They are told of no change
 * until the tables are whole again. The RDE judges when each neighbor's table
 * is complete; the session engine knows whom to wait for, and for how long.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

/* For the first configuration. */
void selection_deferral_start(void);

/* Its session has lasted through a crash, before which it had so many paths. */
void selection_deferral_expect_paths(struct peer *, uint64_t paths);

/* The handler for MSG_WAIT_OVER. */
bool deferral_on_wait_over(struct imsg *, void *);

bool deferral_is_on(void);
