/* Graceful shutdown (RFC 8326): routes that are used only as a last resort. */
#pragma once

#include "common/base.h"

/* Does it have the community that asks for this? */
bool gshut_is_asked(uint32_t attrset);

/* Trades a reference for one to the route with that, and a preference of 0. */
uint32_t gshut_apply(uint32_t attrset);
