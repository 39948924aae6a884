/* The `dump` statements: which MRT files there are, and what goes into each. */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/parse_state.h"

extern const struct syntax syntax_dump_table, syntax_dump_all,
    syntax_dump_updates;

/* Gives the top level or a neighbor the statements that count for it. */
void dump_use_finish(struct config *, const struct scope *, uint32_t owner);

/* Appends the statement's value, and returns its keyword. */
const char *dump_use_format(struct buf *, const struct config *,
    const struct dump_use *);
