/* `bgpctl show neighbor`, and which neighbors a request is about. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

typedef void neighbor_sender(struct client *, const struct neighbor *);

void ctl_show_neighbors(struct client *, const struct ctl_request *);

/* Sends each selected neighbor in turn, as fast as the client reads. */
void neighbor_select_list(struct client *, const struct selector *,
    neighbor_sender *);

/* A template's prefix selects its clones too. */
bool neighbor_select_matches(const struct selector *, const struct neighbor *);

/* Tells the client that its selector matched nobody. */
void neighbor_select_fail(struct client *, const struct selector *);
