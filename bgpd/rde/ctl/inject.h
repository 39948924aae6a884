/* The routes that bgpctl gives us to announce. */
#pragma once

#include "bgpd/client.h"

/* `network add`, `delete` and `flush`. */
void inject_add(struct client *, const struct ctl_request *);
void inject_delete(struct client *, const struct ctl_request *);
void inject_flush(struct client *, const struct ctl_request *);

/* The handler for MSG_INJECTED: one that the parent has kept from a dead RDE.
 */
bool inject_on_replay(struct imsg *, void *);
