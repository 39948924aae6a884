/* Reading a command line by the tables of bgpctl/command.h. */
#pragma once

#include "bgpctl/order.h"

/*
 * Fills in a zeroed order. On a mistake it returns false, with what is wrong in
 * `error` and the words that would have been valid, one a line, in `choices`.
 */
bool syntax_parse(struct order *, int argc, char *const *argv,
    struct buf *error, struct buf *choices);
