/*
 * The statements that originate routes, parsed and printed: `network`,
 * `flowspec` and `aggregate`. Each parser starts after the keyword, and adds
 * the statement to the configuration.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Reads a `network`. `vpn` is 1 + the index of the enclosing `vpn` block, or 0.
 */
bool network_conf_read(struct parse_state *, struct src_pos, uint32_t vpn);
bool flowspec_conf_read(struct parse_state *, struct src_pos);

/* Returns "network" or "flowspec". */
const char *network_keyword(const struct network_conf *);

/* Appends what follows the keyword of a `network` or `flowspec` statement. */
void network_conf_format(struct buf *, const struct config *,
    const struct network_conf *);

bool aggregate_conf_read(struct parse_state *, struct src_pos);

/* Appends what follows the keyword of an `aggregate` statement. */
void aggregate_conf_format(struct buf *, const struct config *,
    const struct aggregate_conf *);
