/*
 * Fills the firewall tables that `set pftable` names with the prefixes that the
 * RDE sends. Messages name a table by a number, which stays the same for as
 * long as the daemon runs.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Gives each `set pftable` action its table's number and, if `will_commit`,
 * creates the table. On failure it adds a line to `messages` and returns false.
 */
bool pftable_prepare(struct config *, bool will_commit, struct buf *messages);

/* Opens the tables of a configuration that was prepared with `will_commit`. */
void pftable_configure(const struct config *);

/* Handles MSG_PFTABLE, which adds prefixes to tables and removes them. */
bool pftable_on_changes(struct imsg *, void *);

/* Removes from the ownership file the tables that only an earlier run named. */
void pftable_disown_former(void);

/* Discards the prefixes that a dead RDE had sent. */
void pftable_forget(void);
