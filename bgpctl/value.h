/*
 * The parsers of the <values> in the command tables. Each value has one name,
 * one syntax and one field of the request, whichever command it appears in.
 */
#pragma once

#include "bgpctl/request.h"

/*
 * Parses `word` as the value called `name`, such as "<prefix>", and stores it
 * in the request. Returns a static error message, or NULL on success. The word
 * must last as long as the request.
 */
const char *value_take(struct request *, struct span name, const char *word);
