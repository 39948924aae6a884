/*
 * A bgpctl request names neighbors by address, description or group. These
 * functions find the neighbors that such a selector means.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

/* Sends the client whatever the command shows of one neighbor. */
typedef void neighbor_sender(struct client *, const struct neighbor *);

/*
 * Calls the sender for each selected neighbor, as fast as the client reads, and
 * then ends the answer. The request fails if it names an unknown neighbor.
 */
void neighbor_select_list(struct client *, const struct selector *,
    neighbor_sender *);

/*
 * Returns true if the selector names the neighbor. A template's prefix selects
 * the template's clones too.
 */
bool neighbor_select_matches(const struct selector *, const struct neighbor *);

/* Fails the client's request, because its selector matched no neighbor. */
void neighbor_select_fail(struct client *, const struct selector *);
