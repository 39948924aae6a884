/* The next word of a command line, for someone who is typing it. */
#pragma once

#include <stdio.h>

#include "bgpctl/request.h"

/* After a mistake: the words that would have been valid, if there are any. */
void complete_print_valid_words(const struct request *, FILE *);

/*
 * For a shell's completion: each word that may come next, a tab, and what it
 * means. The empty word stands for any file's name. Neighbors and groups come
 * from the daemon, if it answers soon; if not, the program may end here.
 */
void complete_print_for_shell(const struct request *, const char *socket,
    FILE *);
