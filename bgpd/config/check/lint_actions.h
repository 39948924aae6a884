/*
 * Warnings about actions that can have no effect where they stand, and about
 * tests that can never hold there.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Checks the rules and each block's `set`, once the neighbors are indexed. */
void lint_actions(struct parse_state *);

/* Checks the actions of a network, a flow or an aggregate. */
void effect_check_network(struct parse_state *, const struct network_conf *,
    const struct action_list *, struct src_pos);

/* Checks what only an aggregate can do, which is to label its kernel route. */
void effect_check_aggregate(struct parse_state *, const struct aggregate_conf *,
    const struct action_list *, struct src_pos);
