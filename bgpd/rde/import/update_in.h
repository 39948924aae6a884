/* From a neighbor's UPDATE into the tables. A batch ends with
 * import_flush_cache(). */
#pragma once

#include "bgpd/rde/rib/rib.h"

/* `body` is what follows the message header. */
void import_update(struct peer *, struct span body);

/* Registers the walks that put stored paths through the filters again. */
void import_init(void);
