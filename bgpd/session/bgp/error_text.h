/* Why a neighbor's connection has ended, in plain words. */
#pragma once

#include "common/addr.h"
#include "common/wire/open.h"
#include "bgpd/session/bgp/fsm.h"

/* Appends what a NOTIFICATION from them means. */
void error_text_notification(struct buf *, const struct notification *,
    const struct open *ours);

/* `error` is an errno, or 0 if they closed the connection. */
void error_text_conn_lost(char *text, size_t size, enum phase, int error);
