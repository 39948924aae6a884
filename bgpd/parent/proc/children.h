/*
 * Starts the session engine and the RDE, replaces them when they die, and stops
 * them. Each child is this program executed again, with a channel to the
 * parent.
 */
#pragma once

#include "bgpd/child.h"

/*
 * These are the channels to the children. Messages to a dead child are dropped,
 * and its replacement gets a new channel.
 */
extern struct channel *to_session, *to_rde;

/*
 * Looks up the user that the children will run as, and exits if there is none
 * or it is root. With `may_fall_back`, "nobody" replaces a missing user.
 */
void children_choose_user(const char *name, bool may_fall_back);

/*
 * Starts both children, and then drops the privileges that the parent no longer
 * needs. `ops` gives the handlers and the `drained` callback for each enum
 * child_id.
 *
 * `died` is called after a crash, when the RDE is dead and, if
 * `sessions_are_lost`, the session engine too. It returns false if it has given
 * up and is stopping the daemon.
 */
void children_start(const char *argv0, const struct channel_ops ops[],
    bool (*died)(bool sessions_are_lost));

/* Has a configuration been committed to the RDE that is running now? */
bool children_rde_is_configured(void);

/* Sets the answer of children_rde_is_configured(). */
void children_set_rde_configured(bool);

/*
 * Gives the session engine its socket to a new RDE, if there is one. The RDE
 * must have its configuration by then.
 */
void children_link_engines(void);

/* Handles MSG_CRASH_FILES_DONE: closes the prefix files of dead RDEs. */
bool children_on_crash_files_done(struct imsg *, void *);

/* Starts a new RDE, and a new session engine if that has died too. */
void children_replace(void);

/*
 * Tells the children to stop. The event loop ends once both have gone, or after
 * a timeout. A `graceful` stop is that of a graceful restart.
 */
void children_stop(bool graceful);

/* Has children_stop() been called? */
bool children_are_stopping(void);

/*
 * Waits for the children after the event loop has ended. Returns true if both
 * exited cleanly, and only because they were told to.
 */
bool children_reap(void);

/*
 * Returns the child that sent a message, given the `void *` argument of the
 * message's handler.
 */
enum child_id children_id(const void *arg);

/* Handles MSG_LOG: logs a line for a child. */
bool children_on_log(struct imsg *, void *);
