/* What the two children have in common. */
#pragma once

#include "common/channel.h"

/* A child's own part. It starts chrooted and unprivileged. */
int session_main(void);
int rde_main(void);

/* Opens the channel to the parent, which log lines go through from then on. */
struct channel *child_attach(const struct channel_ops *);

/* The handler for MSG_VERBOSE. */
bool child_set_verbose(struct imsg *, void *);
