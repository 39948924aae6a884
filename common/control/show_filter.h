/* The filters of `show rib`, for the daemon's routes and for a file's. */
#pragma once

#include "common/control/control.h"
#include "common/wire/attrs.h"

#define SHOW_BY_ATTRIBUTES (SHOW_AS | SHOW_EMPTY_AS | SHOW_COMMUNITY)

/* Where the longest match is wanted, every prefix that covers it passes. */
bool show_filter_prefix(const struct ctl_request *, const struct prefix *);

/* The mask is that of the request's community, if it has one. */
bool show_filter_attrs(const struct ctl_request *,
    const struct community_mask *, const struct attrs *);
