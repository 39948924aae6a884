/* Route reflection (RFC 4456). */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/rde/attr/attrset.h"

/* Trades a reference for one to the route as it is reflected, or for 0. */
uint32_t reflect_route(const struct config *, uint32_t attrset);

/* Section 8: has it been through this router, or this cluster? */
bool reflect_is_loop(const struct config *, const struct attrs *);
