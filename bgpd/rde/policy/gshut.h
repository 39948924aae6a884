/*
 * This module implements graceful shutdown (RFC 8326). A route with the
 * GRACEFUL_SHUTDOWN community gets a LOCAL_PREF of 0, so that traffic moves to
 * other paths before the session is taken down.
 */
#pragma once

#include "common/base.h"

/* Returns true if the attribute set has the GRACEFUL_SHUTDOWN community. */
bool gshut_has_community(uint32_t attrset);

/*
 * Adds the GRACEFUL_SHUTDOWN community, and sets LOCAL_PREF to 0. Releases the
 * caller's reference to `attrset`, and returns a reference to the result, or 0
 * if that is too large for any UPDATE.
 */
uint32_t gshut_apply(uint32_t attrset);
