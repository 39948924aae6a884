/* What follows `network` and `aggregate`, read and printed. */
#pragma once

#include "bgpd/config/draft.h"

/* The even ones are IPv4, and the first two are the ones to print. */
extern const char *const network_families[];

/* The first adds it to the configuration; the second only its actions. */
bool network_conf_read(struct draft *, struct place);
bool network_conf_parse(struct draft *, struct network_conf *);

void network_conf_format(struct buf *, const struct config *,
    const struct network_conf *);

bool aggregate_conf_read(struct draft *, struct place);
void aggregate_conf_format(struct buf *, const struct config *,
    const struct aggregate_conf *);
