/*
 * Picks a router id for a configuration that has none: the highest IPv4 address
 * of any interface. The choice is kept across reloads and graceful restarts,
 * because a new router id resets every session.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Fills in `router_id` if it is 0. Returns false if there is no address to
 * pick. A dry run clears `will_commit`, so that its choice is not kept.
 */
bool router_id_assign(struct global_conf *, bool will_commit);

/* Returns the router id that was picked, in host order, or 0 if none was. */
uint32_t router_id_picked(void);

/* Takes over the router id that the last run had picked. */
void router_id_restore(uint32_t);
