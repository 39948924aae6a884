/* The values that statements share: numbers, text, addresses and ranges. */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/config/lex/parser.h"

bool read_number(struct reader *, uint32_t min, uint32_t max, uint32_t *);
bool read_as(struct reader *, uint32_t *);
bool read_addr(struct reader *, struct addr *);
bool read_prefix(struct reader *, struct prefix *);

/* Text for a character array, whose unused bytes become zero. */
bool read_text(struct reader *, char *, size_t size);

/* An address or a prefix; if it is link-local, "%interface" may follow. */
bool read_key(struct reader *, struct neighbor_key *);
bool read_host(struct reader *, struct addr *, char interface[INTERFACE_SIZE]);
void key_format(struct buf *, const struct prefix *, const char *interface);

/* "5", "!= 5", ">= 5", "5 - 9", "5 >< 9" and so on, in numbers up to `max`. */
bool read_bounds(struct reader *, const char *what, uint32_t max,
    struct bounds *);
void bounds_format(struct buf *, const struct bounds *);

/*
 * The lengths that may follow a prefix, in a set or a rule; the bounds stay as
 * they are if none do. A prefix without a family stands for every prefix.
 */
bool read_lengths(struct reader *, const struct prefix *, struct bounds *);
void lengths_format(struct buf *, const struct prefix *, const struct bounds *);

/* Narrows the bounds of `prefixlen` to the lengths that the prefix can have. */
bool lengths_fit(struct reader *, const struct prefix *, struct bounds *);
