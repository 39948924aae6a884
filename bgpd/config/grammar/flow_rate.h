/* The rate in a traffic-rate community is written as the bits of a float. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Warns if the action sets a rate that was probably written as an integer. */
void flow_rate_check(struct parse_state *, const struct action *,
    struct src_pos);
