/* Starting the two children, replacing dead ones, and stopping them. */
#pragma once

#include "bgpd/child.h"

/* What a dead child is sent is dropped. A new one gets a new channel. */
extern struct channel *to_session, *to_rde;

/* Finds the user that they will run as, or ends the process. */
void children_choose_user(const char *name, bool may_fall_back);

/* `ops` has each one's handlers and `drained`. We then give up other means. */
void children_start(const char *argv0, const struct channel_ops ops[],
    bool (*died)(bool sessions_are_lost));

bool children_rde_is_configured(void);
void children_set_rde_configured(bool);

/* Tells the session engine of a new RDE, which must have its configuration. */
void children_link_engines(void);

/* The handler for MSG_CRASH_FILES_DONE. */
bool children_on_crash_files_done(struct imsg *, void *);

/* Replaces the RDE, and the session engine if that has died too. */
void children_replace(void);

/* Stops the event loop once both have gone. */
void children_stop(bool graceful);
bool children_are_stopping(void);

/* After the loop: did they go because they were told to, and cleanly? */
bool children_reap(void);

/* Which one a handler's argument stands for. */
enum child_id children_id(const void *arg);

/* The handler for MSG_LOG. */
bool children_on_log(struct imsg *, void *);
