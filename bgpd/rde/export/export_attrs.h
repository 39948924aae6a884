/* What the protocol itself does to a route on its way out (RFC 4271 5.1). */
#pragma once

#include "common/wire/update.h"
#include "bgpd/rde/export/update_group_key.h"

NO_PADDING_BEGIN
/* Our end of a session, as far as it shapes next hops. Compared as bytes. */
struct nexthop_ctx {
	struct addr local, link_local;
	struct addr remote; /* AF_UNSPEC when many neighbors share the side */
	struct prefix subnet;
	uint16_t af;	  /* of the next hop, when that is us */
	uint32_t ifindex; /* of the link that has the subnet */
};
NO_PADDING_END

struct nexthop_ctx export_nexthop_ctx(const struct peer *,
    const struct family *);

/* What keeps a route from even reaching the filters, or NULL. */
const char *export_attrs_deny_reason(const struct update_group_key *,
    uint32_t attrset);

/*
 * Takes the reference to a route that the rules have made from `input` for an
 * external neighbor, and returns one to the route for its Adj-RIB-Out.
 */
uint32_t export_attrs_finish_external(const struct update_group_key *,
    uint32_t input, uint32_t attrset);

/* False if the route needs us as its next hop, and we have no address. */
bool export_attrs_has_nexthop(const struct update_group_key *,
    uint32_t attrset);
void export_attrs_nexthop(const struct update_group_key *,
    const struct nexthop_ctx *, uint32_t attrset, struct routes *);

/*
 * Encodes the attributes, with room for a NEXT_HOP if the family can have one.
 * Returns how many octets a message then has for prefixes; perhaps none.
 */
size_t export_attrs_encode(const struct update_group_key *, uint32_t attrset,
    struct buf *);

/*
 * Appends the diagnostic attribute to those of a route, or of a withdrawal if
 * that is 0, and returns the room that is then left. Elements that would leave
 * too little for a prefix are dropped, oldest first and ours last.
 */
size_t export_attrs_add_diagnostic(const struct update_group_key *,
    uint32_t attrset, struct span earlier, size_t room, struct buf *);

/* The same count as export_attrs_encode()'s, or SIZE_MAX if it is plainly
 * ample. */
size_t export_attrs_room(const struct update_group_key *, uint32_t attrset);

/* No NLRI that is sent to them is longer. */
size_t export_attrs_nlri_max(const struct update_group_key *);

/* Would two routes leave with the same attributes; with the same next hop? */
bool export_attrs_alike(const struct update_group_key *, uint32_t a,
    const struct update_group_key *, uint32_t b);
bool export_attrs_same_nexthop(const struct update_group_key *, uint32_t a,
    const struct update_group_key *, uint32_t b, const struct nexthop_ctx *);
