/* Reading a command line by the tables of bgpctl/command.h. */
#pragma once

#include "bgpctl/request.h"

/*
 * Fills in a zeroed order. On a mistake it returns false, with what is wrong in
 * `error` and what would have been valid in the order's choices. A line that
 * asks for help is an order to show the choices.
 */
bool syntax_parse(struct request *, int argc, char *const *argv,
    struct buf *error);

/* Finds the choices after the start of a line; none if it has a mistake. */
void syntax_find_choices(struct request *, int argc, char *const *argv);

static inline struct span
first_word(const char *words)
{
	return (struct span){ (const uint8_t *)words, strcspn(words, " ") };
}
