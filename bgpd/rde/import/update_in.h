/* From a neighbor's UPDATE into the tables. A batch ends with
 * import_flush_cache(). */
#pragma once

#include "bgpd/rde/rib/rib.h"

/* `body` is what follows the message header. */
void import_update(struct peer *, struct span body);

/* Runs the present filters over an entry's paths as they were received. */
void import_again(struct rib_table *, uint32_t id);
