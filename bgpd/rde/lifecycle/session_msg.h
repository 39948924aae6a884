/*
 * Handles the session engine's messages about sessions and their input. Each
 * handler checks its message, and returns false if the message is invalid.
 */
#pragma once

#include "common/imsg.h"

/*
 * Handles MSG_SESSION_UP, for a newly established session, and
 * MSG_SESSION_RESYNC, for a session that has stayed up through a crash of the
 * RDE.
 */
bool session_msg_on_up(struct imsg *, void *);

/* Handles MSG_SESSION_MOVED: our addresses on a session's link have changed. */
bool session_msg_on_moved(struct imsg *, void *);

/* Handles MSG_SESSION_RESTARTING: a neighbor has begun a graceful restart. */
bool session_msg_on_restarting(struct imsg *, void *);

/* Handles MSG_SESSION_DOWN: a session has ended, and its routes must go. */
bool session_msg_on_down(struct imsg *, void *);

/*
 * Handles MSG_UPDATES, which has a neighbor's UPDATE, BoRR and EoRR messages.
 */
bool session_msg_on_updates(struct imsg *, void *);

/* Handles MSG_REFRESH, and sends a neighbor one family's routes again. */
bool session_msg_on_refresh(struct imsg *, void *);

/*
 * Handles MSG_WRITTEN, which says how much output has been written to each
 * neighbor, so that export can continue.
 */
bool session_msg_on_written(struct imsg *, void *);

/* Handles MSG_RTR_RECORDS, and counts the memory against the RPKI cache. */
bool session_msg_on_rtr_records(struct imsg *, void *);
