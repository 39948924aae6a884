/*
 * The filters of `show rib`. The RDE applies them to its routes, and bgpctl
 * applies the same code to the routes in an MRT file.
 */
#pragma once

#include "common/control/control.h"
#include "common/wire/attrs.h"

/* These flags of a request are those that show_filter_attrs() tests. */
#define SHOW_BY_ATTRIBUTES (SHOW_AS | SHOW_EMPTY_AS | SHOW_COMMUNITY)

/*
 * Returns whether a prefix passes the request's filter. With LOOKUP_LONGEST,
 * every prefix that covers the request's passes, and the caller picks the
 * longest.
 */
bool show_filter_prefix(const struct ctl_request *, const struct prefix *);

/*
 * Returns whether the attributes pass the request's AS path and community
 * filters. The mask is the request's community, resolved; it is read only with
 * SHOW_COMMUNITY.
 */
bool show_filter_attrs(const struct ctl_request *,
    const struct community_mask *, const struct attrs *);
