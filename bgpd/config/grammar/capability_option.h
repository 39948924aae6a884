/*
 * A capability's descriptor (common/wire/open.h) names the option that turns it
 * on. This module follows those names, so no other file lists the capabilities.
 */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"

/* Returns true if the option sets a capability to no, yes or enforce. */
bool capability_option_is_level(const struct option_def *);

/* Returns the CAP_BIT()s of the capabilities set to `level` or stronger. */
uint32_t capability_option_bits(const struct neighbor_conf *,
    enum announce level);
