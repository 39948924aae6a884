/* The filters of `show rib`, for routes that bgpctl has read from a file. */
#pragma once

#include "common/control/control.h"
#include "common/wire/attrs.h"

/* Why these filters cannot be applied to a file, or NULL. */
const char *sieve_check(const struct ctl_request *);

bool sieve_neighbor(const struct ctl_request *, const struct addr *);

/* Where the longest match is wanted, every prefix that covers it passes. */
bool sieve_prefix(const struct ctl_request *, const struct prefix *);

/* A withdrawal has NULL, which passes only if attributes are not asked for. */
bool sieve_attrs(const struct ctl_request *, const struct attrs *);

/* Is there any filter that only a route can pass? */
bool sieve_wants_routes(const struct ctl_request *);
