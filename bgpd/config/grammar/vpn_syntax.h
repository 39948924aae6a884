/* The `vpn` blocks (RFC 4364), parsed and printed. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Reads what follows `vpn`, or `rdomain` if `is_rdomain` is set. `rdomain` is
 * the form of older OpenBGPD, with which bgpd cannot run.
 */
bool vpn_conf_read(struct parse_state *, struct src_pos, bool is_rdomain);

/* Calls `visit` for each statement of the block other than `network`. */
void vpn_conf_each(const struct config *, const struct vpn_conf *,
    void (*visit)(void *, const char *name, const char *value), void *);
