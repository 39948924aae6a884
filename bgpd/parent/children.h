/* Starting the two children, watching them, and stopping them in order. */
#pragma once

#include "bgpd/child.h"

/* Open from children_start() on. What a dead child is sent is dropped. */
extern struct channel *to_session, *to_rde;

/* Finds the user that they will run as, or ends the process. */
void children_choose_user(const char *name, bool may_fall_back);

/* `ops` has each one's handlers and `drained`. We then give up the means to. */
void children_start(const char *argv0, const struct channel_ops ops[]);

/* Stops the event loop once both have gone. So does the death of either. */
void children_stop(bool graceful);
bool children_are_stopping(void);

/* After the loop: did they go because they were told to, and cleanly? */
bool children_reap(void);

/* Which one a handler's argument stands for. */
enum child_id children_id(const void *arg);

/* The handler for MSG_LOG. */
bool children_log(struct imsg *, void *);
