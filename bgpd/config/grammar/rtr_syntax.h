/* The `rtr` blocks, which name the RPKI caches. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Reads what follows `rtr`, and adds the cache to the configuration. */
bool rtr_conf_read(struct parse_state *, struct src_pos);
