/* The definitions of sets, read and printed. */
#pragma once

#include "bgpd/config/draft.h"

/* Reads what follows the keyword. A second definition adds to the first. */
bool set_read(struct draft *, enum set_kind);

/* Reads the name of a set, which may be defined later, and gives its index. */
bool set_read_name(struct draft *, enum set_kind, uint32_t *index);

void set_check_defined(struct draft *);

/* Gathers and builds each set. */
void set_finish(struct draft *);

const char *set_keyword(enum set_kind);
void set_format_item(struct buf *, const struct config *, const struct set *,
    size_t index);

/*
 * The lengths that may follow a prefix, in a set or a rule; the bounds stay as
 * they are if none do. A prefix without a family stands for every prefix.
 */
bool read_lengths(struct reader *, const struct prefix *, struct bounds *);
void lengths_format(struct buf *, const struct prefix *, const struct bounds *);

/* Narrows the bounds of `prefixlen` to the lengths that the prefix can have. */
bool lengths_fit(struct reader *, const struct prefix *, struct bounds *);
