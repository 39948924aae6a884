/*
 * The parser of the command line, which follows the tables of bgpctl/command.h.
 */
#pragma once

#include "bgpctl/request.h"

/*
 * Fills in a zeroed request, which keeps pointers into `argv`. On a mistake
 * this returns false, with the message in `error` and what would have been
 * valid in the request's choices. A line that asks for help becomes a request
 * to show the choices.
 */
bool syntax_parse(struct request *, int argc, char *const *argv,
    struct buf *error);

/*
 * Fills in the request's choices with what may follow an unfinished line. There
 * are no choices if the line has a mistake.
 */
void syntax_find_choices(struct request *, int argc, char *const *argv);

/* Returns the text up to the first space. */
static inline struct span
first_word(const char *words)
{
	return (struct span){ (const uint8_t *)words, strcspn(words, " ") };
}
