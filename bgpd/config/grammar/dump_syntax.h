/*
 * The `dump` statements, which name the MRT files and say what goes into each.
 */
#pragma once

#include "bgpd/config/grammar/option_syntax.h"
#include "bgpd/config/grammar/parse_state.h"

/* This parses `dump`, which writes a table dump. */
extern const struct syntax syntax_dump_table;

/* This parses `dump all`, which writes a log of all messages. */
extern const struct syntax syntax_dump_all;

/* This parses `dump updates`, which writes a log of UPDATEs. */
extern const struct syntax syntax_dump_updates;

/*
 * Adds the `dump` statements of the top level, or of a neighbor and its group,
 * to config.dump_uses. `owner` is 1 + the neighbor's index, or 0 for the top
 * level.
 */
void dump_use_finish(struct config *, const struct scope *, uint32_t owner);

/*
 * Appends the arguments of a `dump` statement, and returns the words that go
 * before them: "dump", "dump all" or "dump updates".
 */
const char *dump_use_format(struct buf *, const struct config *,
    const struct dump_use *);
