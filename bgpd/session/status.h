/* `bgpctl show neighbor`, and which neighbors a request is about. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/neighbor.h"

void status_show(struct client *, const struct ctl_request *);

/* A template's prefix selects its clones too. */
bool status_selects(const struct selector *, const struct neighbor *);

/* Tells the client that its selector matched nobody. */
void status_fail_unknown(struct client *, const struct selector *);
