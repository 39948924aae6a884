/* `bgpctl show neighbor`, and which neighbors a request is about. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

typedef void neighbor_sender(struct client *, const struct neighbor *);

void status_show(struct client *, const struct ctl_request *);

/* Sends each selected neighbor in turn, as fast as the client reads. */
void status_list(struct client *, const struct selector *, neighbor_sender *);

/* A template's prefix selects its clones too. */
bool status_selects(const struct selector *, const struct neighbor *);

/* Tells the client that its selector matched nobody. */
void status_fail_unknown(struct client *, const struct selector *);
