/*
 * The translation of a YAML file into the statements of bgpd.conf, which the
 * lexer then reads.
 */
#pragma once

#include "bgpd/config/lex/lexer.h"

/*
 * Returns the translation of a file whose name ends in .yaml or .yml, and NULL
 * for any other file. This is the lexer's `translate` hook, and the lexer frees
 * the result. What is reported as wrong is left out, so that the errors in the
 * rest are found too.
 */
struct translation *yaml_read(struct sources *, const struct source *);
