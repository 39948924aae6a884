/*
 * Lists of the words that may come next on a command line, for error messages
 * and for a shell's completion. They come from the choices that the parser has
 * left in the request.
 */
#pragma once

#include <stdio.h>

#include "bgpctl/request.h"

/*
 * Prints the words that would have been valid where a mistake was made, if
 * there are any.
 */
void complete_print_valid_words(const struct request *, FILE *);

/*
 * Prints a line for each word that may come next: the word, a tab, and its
 * meaning. An empty word stands for any file's name. The names of neighbors and
 * groups come from the daemon at `socket`. If the daemon does not answer in
 * time, the program exits inside this function.
 */
void complete_print_for_shell(const struct request *, const char *socket,
    FILE *);
