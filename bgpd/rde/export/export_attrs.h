/* What the protocol itself does to a route on its way out (RFC 4271 5.1). */
#pragma once

#include "common/wire/update.h"
#include "bgpd/rde/export/update_group_key.h"

/* Our end of a session, as far as it shapes next hops. Compared as bytes. */
struct side {
	struct addr local, link_local;
	struct addr remote; /* AF_UNSPEC when many neighbors share the side */
	struct prefix subnet;
	uint16_t af;	  /* of the next hop, when that is us */
	uint32_t ifindex; /* of the link that has the subnet */
};

struct side outbound_side(const struct peer *, const struct family *);

/* What keeps a route from even reaching the filters, or NULL. */
const char *outbound_objection(const struct profile *, uint32_t route);

/*
 * Takes the reference to a route that the rules have made from `input` for an
 * external neighbor, and returns one to the route for its Adj-RIB-Out.
 */
uint32_t outbound_finish_external(const struct profile *, uint32_t input,
    uint32_t route);

/* False if the route needs us as its next hop, and we have no address. */
bool outbound_has_nexthop(const struct profile *, uint32_t route);
void outbound_nexthop(const struct profile *, const struct side *,
    uint32_t route, struct routes *);

/*
 * Encodes the attributes, with room for a NEXT_HOP if the family can have one.
 * Returns how many octets a message then has for prefixes; perhaps none.
 */
size_t outbound_encode(const struct profile *, uint32_t route, struct buf *);

/*
 * Appends the diagnostic attribute to those of a route, or of a withdrawal if
 * that is 0, and returns the room that is then left. Elements that would leave
 * too little for a prefix are dropped, oldest first and ours last.
 */
size_t outbound_add_diagnostic(const struct profile *, uint32_t route,
    struct span earlier, size_t room, struct buf *);

/* The same count as outbound_encode()'s, or SIZE_MAX if it is plainly ample. */
size_t outbound_room(const struct profile *, uint32_t route);

/* No NLRI that is sent to them is longer. */
size_t outbound_nlri_max(const struct profile *);

/* Would two routes leave with the same attributes; with the same next hop? */
bool outbound_alike(const struct profile *, uint32_t a, const struct profile *,
    uint32_t b);
bool outbound_same_nexthop(const struct profile *, uint32_t a,
    const struct profile *, uint32_t b, const struct side *);
