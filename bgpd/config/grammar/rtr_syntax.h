/* `rtr` blocks, which name RPKI caches. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

bool rtr_conf_read(struct parse_state *, struct src_pos);
