/* What follows `network`, read and printed. */
#pragma once

#include "bgpd/config/draft.h"

bool network_conf_read(struct draft *, struct place);
void network_conf_format(struct buf *, const struct config *,
    const struct network_conf *);
