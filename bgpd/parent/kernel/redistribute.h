/* The `network` statements that follow the kernel's tables. */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/parent/kernel/kroute.h"

/* To follow every MSG_CONFIG_COMMIT that the RDE is sent. */
void redistribute_configure(const struct config *);

/* Tells the RDE what another configuration asks for, and then calls `done`. */
void redistribute_dry_run(const struct config *, void (*done)(void));

/* Has one prefix, or all, judged again. */
void redistribute_review(const struct kroute_key *);
void redistribute_review_all(void);

/* Goes on, now that the RDE has room to hear of it. */
void redistribute_resume(void);

/* Sends nothing more until the next configuration, and ends any trial. */
void redistribute_forget(void);
