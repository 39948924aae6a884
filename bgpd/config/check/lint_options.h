/*
 * Warnings about options that other settings leave without an effect. An option
 * of a group or of the top level draws one only if it has no effect on any of
 * the neighbors that inherit it.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Call it when the neighbors are finished. */
void lint_options(struct parse_state *);
