/*
 * Warnings about actions that can have no effect where they stand, and about
 * tests that can never hold there.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Checks the rules and each block's `set`, once the neighbors are indexed. */
void lint_actions(struct parse_state *);
