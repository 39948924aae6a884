/* Takes the routes of a neighbor's UPDATE into the tables. */
#pragma once

#include "bgpd/rde/import/import_policy.h"

/* `body` is what follows the message header. */
void import_update(struct import_cache *, struct peer *, struct span body);

/* Registers the walks that put stored paths through the filters again. */
void import_init(void);
