/*
 * RFC 8955 section 6, as RFC 9117 revises it: a neighbor may filter only
 * traffic that would otherwise be sent to it.
 */
#pragma once

#include "bgpd/rde/rib/decide.h"

/* BEST, or why the flow is refused. It is asked again when that may change. */
enum standing flowcheck(uint32_t received, const struct prefix *destination);

bool flowcheck_is_settled(void);
