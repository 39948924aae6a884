/* What waits for the end of the file: defaults, inheritance and checks. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* In this order. Each moves its part from the draft to the configuration. */
void resolve_globals(struct parse_state *);
void resolve_neighbor(struct parse_state *, struct scope *);
void resolve_rules(struct parse_state *);
