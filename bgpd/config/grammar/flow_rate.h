/*
 * The warning about a flowspec traffic rate. bgpd.conf gives the rate as the
 * bits of a float, so a plain number of bytes a second is an easy mistake.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Warns if the action sets a rate that was probably written as an integer. */
void flow_rate_check(struct parse_state *, const struct action *,
    struct src_pos);
