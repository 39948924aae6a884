/* The values that statements share: numbers, text, addresses and ranges. */
#pragma once

#include "bgpd/config/lex/parser.h"
#include "bgpd/config/model/config.h"

bool read_number(struct parser *, uint32_t min, uint32_t max, uint32_t *);
bool read_as(struct parser *, uint32_t *);
bool read_addr(struct parser *, struct addr *);
bool read_prefix(struct parser *, struct prefix *);

/* Text for a character array, whose unused bytes become zero. */
bool read_text(struct parser *, char *, size_t size);

/* An address or a prefix; if it is link-local, "%interface" may follow. */
bool read_neighbor_key(struct parser *, struct neighbor_key *);
bool read_host(struct parser *, struct addr *, char interface[INTERFACE_SIZE]);
void neighbor_key_format(struct buf *, const struct prefix *,
    const char *interface);

/* "5", "!= 5", ">= 5", "5 - 9", "5 >< 9" and so on, in numbers up to `max`. */
bool read_bounds(struct parser *, const char *what, uint32_t max,
    struct bounds *);
void bounds_format(struct buf *, const struct bounds *);

/*
 * The lengths that may follow a prefix, in a set or a rule; the bounds stay as
 * they are if none do. A prefix without a family stands for every prefix.
 */
bool read_lengths(struct parser *, const struct prefix *, struct bounds *);
void lengths_format(struct buf *, const struct prefix *, const struct bounds *);

/* Narrows the bounds of `prefixlen` to the lengths that the prefix can have. */
bool lengths_clamp(struct parser *, const struct prefix *, struct bounds *);
