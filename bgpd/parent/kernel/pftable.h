/* The tables of `set pftable`, whose numbers last as long as the daemon. */
#pragma once

#include "bgpd/config/model/config.h"

/* Numbers them in the actions. On failure it adds a line to `messages`. */
bool pftable_prepare(struct config *, bool will_commit, struct buf *messages);

/* For one that was prepared for good. */
void pftable_configure(const struct config *);

/* The handler for MSG_PFTABLE. */
bool pftable_on_changes(struct imsg *, void *);

/* Stops recording the tables that only an earlier run named. */
void pftable_disown_former(void);

void pftable_forget(void);
