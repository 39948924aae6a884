/*
 * Warnings about options that other settings leave without an effect. An option
 * of a group or of the top level draws a warning only if it has no effect on
 * any of the neighbors that inherit it.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Checks the options of every block. Call it after the neighbors are resolved.
 */
void lint_options(struct parse_state *);
