/*
 * Warnings about actions that can have no effect in their rule, and about
 * matches that can never be true there.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Checks the rules and each block's `set`. Call it after config_index() and
 * before resolve_rules().
 */
void lint_actions(struct parse_state *);
