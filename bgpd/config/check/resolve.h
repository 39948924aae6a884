/*
 * The passes that apply defaults and inheritance, and check the result. They
 * run at the end of the file, in the order in which they are declared here.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Fills in config.global, and adds the default control socket if it is needed.
 */
void resolve_globals(struct parse_state *);

/*
 * Adds the neighbor of a scope to the configuration, with all that it inherits.
 * The neighbor is added even after an error, so that scopes and neighbors keep
 * the same indexes.
 */
void resolve_neighbor(struct parse_state *, struct scope *);

/*
 * Turns the `set` statements of the blocks into rules, and puts them before the
 * rules of the file. The innermost block's come last, so that they win.
 */
void resolve_rules(struct parse_state *);
