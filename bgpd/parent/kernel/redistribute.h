/*
 * Redistributes kernel routes into BGP. It serves the `network` statements that
 * select routes as connected or static, or by priority, rtlabel or protocol,
 * and tells the RDE which prefixes they match.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/parent/kernel/kroute.h"

/*
 * Takes the statements of a configuration, and sends the RDE every prefix
 * again. This must follow every MSG_CONFIG_COMMIT that the RDE is sent.
 */
void redistribute_configure(const struct config *);

/*
 * Tells the RDE which prefixes another configuration would redistribute, and
 * then calls `done`.
 */
void redistribute_dry_run(const struct config *, void (*done)(void));

/* Marks one prefix to be matched against the statements again. */
void redistribute_review(const struct kroute_key *);

/* Marks every prefix to be matched against the statements again. */
void redistribute_review_all(void);

/* Goes on sending, now that the RDE's channel has room or a listing is over. */
void redistribute_resume(void);

/*
 * Stops sending until the next configuration, and abandons any dry run. This is
 * called when the RDE has died.
 */
void redistribute_forget(void);
