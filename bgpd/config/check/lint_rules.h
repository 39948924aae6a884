/* Warnings about a configuration that is valid, but probably not meant. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* The neighbors are finished, and the rules are still those of the file. */
void lint_rules(struct parse_state *);
