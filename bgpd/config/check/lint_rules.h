/*
 * Warnings about rules that select no neighbor, and about neighbors for which
 * no rule allows a route. Such a file is valid, but is probably a mistake.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Checks the rules against the neighbors. Call it after config_index() and
 * before resolve_rules().
 */
void lint_rules(struct parse_state *);
