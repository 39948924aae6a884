/* What follows `network`, `flowspec` and `aggregate`, read and printed. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/* `vpn` is as in struct network_conf. */
bool network_conf_read(struct parse_state *, struct src_pos, uint32_t vpn);
bool flowspec_conf_read(struct parse_state *, struct src_pos);

const char *network_keyword(const struct network_conf *);

void network_conf_format(struct buf *, const struct config *,
    const struct network_conf *);

bool aggregate_conf_read(struct parse_state *, struct src_pos);
void aggregate_conf_format(struct buf *, const struct config *,
    const struct aggregate_conf *);
