/* Filtering again the routes that a change of RPKI data could concern. */
#pragma once

#include "common/addr.h"

/* A ROA has changed, so the routes within its prefix are filtered again. */
void revalidate_prefix(const struct prefix *);

/* An ASPA has changed, so the routes through its customer are filtered again.
 */
void revalidate_customer(uint32_t as);

bool revalidate_is_idle(void);
