/* The definitions of sets, read and printed. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* Reads what follows the keyword. A second definition adds to the first. */
bool set_read(struct parse_state *, enum set_kind);

/* Reads the name of a set, which may be defined later, and gives its index. */
bool set_read_name(struct parse_state *, enum set_kind, uint32_t *index);

void set_check_defined(struct parse_state *);

/* Gathers and builds each set. */
void set_finish(struct parse_state *);

const char *set_keyword(enum set_kind);
void set_format_item(struct buf *, const struct config *, const struct set *,
    size_t index);
