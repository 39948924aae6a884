/*
 * This module says in plain words why a neighbor's connection has ended, for
 * the log and for `bgpctl show neighbor`.
 */
#pragma once

#include "common/addr.h"
#include "common/wire/open.h"
#include "bgpd/session/bgp/fsm.h"

/*
 * Appends what a received NOTIFICATION means. `ours` is the OPEN that we sent
 * on that connection.
 */
void error_text_notification(struct buf *, const struct notification *,
    const struct open *ours);

/*
 * Writes why a connection failed or ended in this phase. `error` is an errno,
 * or 0 if the neighbor closed the connection.
 */
void error_text_conn_lost(char *text, size_t size, enum phase, int error);
