/* From a neighbor's UPDATE into the tables. A batch ends with rib_rest(). */
#pragma once

#include "bgpd/rde/rib/rib.h"

/* `body` is what follows the message header. */
void import_update(struct peer *, struct span body);

/* Runs the present filters over an entry's paths as they were received. */
void import_again(struct table *, uint32_t id);
