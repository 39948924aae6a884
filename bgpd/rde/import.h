/* From a neighbor's UPDATE into the tables, through the import filters. */
#pragma once

#include "bgpd/rde/table.h"

/* `body` is what follows the message header. */
void import_update(struct peer *, struct span body);

/* Runs the present filters over an entry's paths as they were received. */
void import_again(struct table *, uint32_t id);

/* Call it after a batch of either: it lets go of what was remembered. */
void import_rest(void);
