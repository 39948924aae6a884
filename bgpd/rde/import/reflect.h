/* Route reflection (RFC 4456). */
#pragma once

#include "bgpd/rde/export/update_group_key.h"

/* Section 6: may an internal route go to these internal neighbors? */
bool reflect_allows(const struct update_group_key *, uint32_t attrset);

/* Trades a reference for one to the route as it is reflected, or for 0. */
uint32_t reflect_route(const struct config *, uint32_t attrset);

/* Section 8: has it been through this router, or this cluster? */
bool reflect_is_loop(const struct config *, const struct attrs *);
