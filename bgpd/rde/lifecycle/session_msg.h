/*
 * Handles the session engine's messages about sessions and their input. Each
 * handler checks its message, and returns false if that is invalid.
 */
#pragma once

#include "common/imsg.h"

/* Handles MSG_SESSION_UP and MSG_SESSION_RESYNC. */
bool session_msg_on_up(struct imsg *, void *);

/* Handles MSG_SESSION_MOVED. */
bool session_msg_on_moved(struct imsg *, void *);

/* Handles MSG_SESSION_RESTARTING. */
bool session_msg_on_restarting(struct imsg *, void *);

/* Handles MSG_SESSION_DOWN. */
bool session_msg_on_down(struct imsg *, void *);

/* Handles MSG_UPDATES. */
bool session_msg_on_updates(struct imsg *, void *);

/* Handles MSG_REFRESH. */
bool session_msg_on_refresh(struct imsg *, void *);

/* Handles MSG_WRITTEN. */
bool session_msg_on_written(struct imsg *, void *);

/* Handles MSG_RTR_RECORDS, and charges the RPKI cache for the memory. */
bool session_msg_on_rtr_records(struct imsg *, void *);
