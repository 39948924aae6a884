/* What waits for the end of the file: defaults, inheritance and checks. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* In this order. Each moves its part from the draft to the configuration. */
void settle_globals(struct draft *);
void settle_neighbor(struct draft *, struct scope *);
void settle_rules(struct draft *);
