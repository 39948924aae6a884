/* `rtr` blocks, which name RPKI caches. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

bool cache_conf_read(struct draft *, struct place);
