/*
 * This module handles the routes that are announced or withdrawn at run time
 * with `bgpctl network`. Each change is also sent to the parent, which keeps a
 * copy and replays it to a new RDE after a crash.
 */
#pragma once

#include "bgpd/client.h"

/*
 * Handles `network add`. The client then sends its routes, and CTL_ROUTES_END
 * after the last.
 */
void inject_add(struct client *, const struct ctl_request *);

/*
 * Handles `network delete`. The client then sends its prefixes, and
 * CTL_ROUTES_END after the last.
 */
void inject_delete(struct client *, const struct ctl_request *);

/*
 * Handles `network flush`, which withdraws every route that bgpctl has added.
 */
void inject_flush(struct client *, const struct ctl_request *);

/*
 * Handles MSG_INJECTED, by which the parent replays one addition or deletion
 * that bgpctl made in an earlier RDE.
 */
bool inject_on_replay(struct imsg *, void *);
