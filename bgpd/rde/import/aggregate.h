/* Announces each `aggregate` while the Loc-RIB has a more specific route. */
#pragma once

#include "bgpd/config/model/config.h"

void aggregate_configure(void);
bool aggregate_is_up_to_date(void);

/* Is a route to this prefix kept back by `summary-only`? */
bool aggregate_hides(const struct config *, const struct prefix *);
