/*
 * This module applies the protocol's own rules to a route that we advertise
 * (RFC 4271 section 5.1), as opposed to the operator's filters. It says whether
 * the route may be sent at all, chooses the next hop, prepends our AS, and
 * encodes the path attributes.
 */
#pragma once

#include "common/wire/update.h"
#include "bgpd/rde/export/update_group_key.h"

NO_PADDING_BEGIN
/*
 * A next-hop context has the facts about one session that decide which next hop
 * the peer is sent. Contexts are compared as bytes.
 */
struct nexthop_ctx {
	/* These are our addresses. One that we lack is AF_UNSPEC. */
	struct addr local, link_local;

	/*
	 * This is the peer's address. It is AF_UNSPEC in a context that serves
	 * several peers.
	 */
	struct addr remote;

	/*
	 * We share this subnet with the peer. It is AF_UNSPEC if there is none.
	 */
	struct prefix subnet;

	/* This is the address family of the next hop when that is our own. */
	uint16_t af;

	/* This is the index of the interface that `subnet` is on. */
	uint32_t ifindex;
};
NO_PADDING_END

/* Returns the next-hop context of a peer's session for one family. */
struct nexthop_ctx export_nexthop_ctx(const struct peer *,
    const struct family *);

/*
 * Checks the rules that come before the outbound filters: iBGP split horizon
 * and route reflection, `announce self`, OTC, label stacks and the well-known
 * communities. Returns a static sentence for `explain` if one of them forbids
 * sending the route to the update group, or else NULL.
 */
const char *export_attrs_deny_reason(const struct update_group_key *,
    uint32_t attrset);

/*
 * Applies `as-override out` for an eBGP update group, and notes the link of the
 * next hop. `attrset` is what the outbound filters made of `input`. Takes over
 * the caller's reference to `attrset`, and returns a reference to the result.
 */
uint32_t export_attrs_finish_external(const struct update_group_key *,
    uint32_t input, uint32_t attrset);

/*
 * Returns false if the route has no next hop that the update group can be sent:
 * its own cannot be passed on, and we cannot put our address in its place.
 */
bool export_attrs_has_nexthop(const struct update_group_key *,
    uint32_t attrset);

/*
 * Sets the `nexthop` and `link_local` fields of the struct routes to the next
 * hop that a peer with this context is sent for the attribute set.
 */
void export_attrs_nexthop(const struct update_group_key *,
    const struct nexthop_ctx *, uint32_t attrset, struct routes *);

/*
 * Replaces the contents of the buffer with the path attributes as the update
 * group is sent them. For IPv4 unicast they include a blank NEXT_HOP, which the
 * caller fills in. Returns how many octets an UPDATE then has left for NLRI,
 * which may be 0.
 */
size_t export_attrs_encode(const struct update_group_key *, uint32_t attrset,
    struct buf *);

/*
 * Appends the diagnostic attribute to the encoded attributes of `attrset`,
 * which is 0 for a withdrawal. `earlier` has the elements that the route
 * arrived with, and `room` is the octets left for NLRI. Returns the octets that
 * are left afterwards. Elements that would leave too little room for a prefix
 * are dropped, oldest first and ours last.
 */
size_t export_attrs_add_diagnostic(const struct update_group_key *,
    uint32_t attrset, struct span earlier, size_t room, struct buf *);

/*
 * Returns how many octets an UPDATE with this attribute set has left for NLRI.
 * Returns SIZE_MAX, without encoding, if the set is so small that any prefix
 * fits.
 */
size_t export_attrs_room(const struct update_group_key *, uint32_t attrset);

/*
 * Returns the length in octets of the longest NLRI that the update group can be
 * sent, including any ADD-PATH path identifier.
 */
size_t export_attrs_nlri_max(const struct update_group_key *);

/*
 * Returns true if attribute sets `a` and `b` are sent with the same attributes
 * and labels. Each set is encoded for the update group whose key precedes it in
 * the arguments. Next hops are not compared.
 */
bool export_attrs_same_encoding(const struct update_group_key *, uint32_t a,
    const struct update_group_key *, uint32_t b);

/*
 * Returns true if a peer with this context is sent the same next hop for
 * attribute sets `a` and `b`. Each set is sent under the update group key that
 * precedes it in the arguments.
 */
bool export_attrs_same_nexthop(const struct update_group_key *, uint32_t a,
    const struct update_group_key *, uint32_t b, const struct nexthop_ctx *);
