/* Answers to bgpctl's questions about the tables. */
#pragma once

#include "bgpd/client.h"

/* `show rib` and `network show`. */
void show_rib(struct client *, const struct ctl_request *);
