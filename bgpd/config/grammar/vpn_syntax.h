/* `vpn` blocks (RFC 4364). */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* `rdomain` is its older form, which can be read and printed but not run. */
bool vpn_conf_read(struct parse_state *, struct src_pos, bool is_rdomain);

/* Calls `visit` for each statement in it but the networks. */
void vpn_conf_each(const struct config *, const struct vpn_conf *,
    void (*visit)(void *, const char *name, const char *value), void *);
