/*
 * RFC 8955 section 6, as RFC 9117 revises it: a neighbor may filter only
 * traffic that would otherwise be sent to it.
 */
#pragma once

#include "bgpd/rde/rib/decide.h"

/* PATH_IS_BEST, or why the flow is refused. It is asked again when that may
 * change. */
enum path_status flowspec_validate(struct instance *, uint32_t received,
    const struct prefix *destination);

bool flowspec_validation_is_up_to_date(void);
