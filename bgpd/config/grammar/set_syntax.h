/*
 * The definitions of prefix, origin, ROA, AS and ASPA sets, parsed and printed.
 * The items of all sets are collected together, and sorted into their sets at
 * the end.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Reads what follows a set's keyword. A second definition of a set adds to the
 * first.
 */
bool set_read(struct parse_state *, enum set_kind);

/*
 * Reads the name of a set and stores the set's index in config.sets. The set
 * may be defined later in the file.
 */
bool set_read_name(struct parse_state *, enum set_kind, uint32_t *index);

/* Reports each set that is used but not defined. */
void set_check_defined(struct parse_state *);

/* Sorts the items into their sets, and makes each set ready for lookups. */
void set_finish(struct parse_state *);

/* Returns the keyword that defines a set of this kind, such as "prefix-set". */
const char *set_keyword(enum set_kind);

/*
 * Appends the set's item with this index, which counts from 0 within the set.
 */
void set_format_item(struct buf *, const struct config *, const struct set *,
    size_t index);
