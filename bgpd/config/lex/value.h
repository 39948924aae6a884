/*
 * The values that many statements share: numbers, text, addresses and ranges.
 * Each read_*() function consumes its value, or reports an error and returns
 * false.
 */
#pragma once

#include "bgpd/config/lex/parser.h"
#include "bgpd/config/model/config.h"

bool read_number(struct parser *, uint32_t min, uint32_t max, uint32_t *);
bool read_as(struct parser *, uint32_t *);
bool read_addr(struct parser *, struct addr *);
bool read_prefix(struct parser *, struct prefix *);

/*
 * Reads a word or a quoted string into an array of `size` bytes, and zeroes the
 * rest of the array.
 */
bool read_text(struct parser *, char *, size_t size);

/* Reads an address or a prefix. A link-local one can have "%interface". */
bool read_neighbor_key(struct parser *, struct neighbor_key *);

/* Reads an address. A link-local one can have "%interface". */
bool read_host(struct parser *, struct addr *, char interface[INTERFACE_SIZE]);

/* Appends an address or a prefix in the form that read_neighbor_key() reads. */
void neighbor_key_format(struct buf *, const struct prefix *,
    const char *interface);

/*
 * Reads "5", "!= 5", ">= 5", "5 - 9", "5 >< 9" and so on, with numbers up to
 * `max`. `what` describes such a number in an error message.
 */
bool read_bounds(struct parser *, const char *what, uint32_t max,
    struct bounds *);

/* Appends bounds in a form that read_bounds() reads. */
void bounds_format(struct buf *, const struct bounds *);

/*
 * Reads the `prefixlen`, `maxlen` or `or-longer` that may follow a prefix in a
 * set or a rule. If none follows, the bounds stay as they are. A prefix without
 * an address family stands for every prefix.
 */
bool read_lengths(struct parser *, const struct prefix *, struct bounds *);

/*
 * Appends a space and the prefix's lengths, unless the bounds accept only the
 * prefix's own length.
 */
void lengths_format(struct buf *, const struct prefix *, const struct bounds *);

/*
 * Narrows the bounds of `prefixlen` to the lengths that can occur within the
 * prefix. Reports an error and returns false if none is left.
 */
bool lengths_clamp(struct parser *, const struct prefix *, struct bounds *);
