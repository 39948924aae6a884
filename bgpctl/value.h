/* The <values> of the command tables, and where each goes in an order. */
#pragma once

#include "bgpctl/request.h"

/*
 * Reads `word` as the value of this name, brackets included. Returns what is
 * wrong with it, or NULL. The word must last as long as the order.
 */
const char *value_take(struct request *, struct span name, const char *word);
