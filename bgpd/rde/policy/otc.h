/*
 * This module prevents and detects route leaks with BGP roles and the
 * Only-To-Customer (OTC) attribute, by RFC 9234 section 5. Every role here is
 * our own on the session: ROLE_PROVIDER means that the neighbor is our
 * customer.
 */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"

/*
 * Returns our role for routes of this family. It is ROLE_NONE except for
 * unicast routes on an eBGP session.
 */
enum role otc_role_toward(const struct peer *, const struct neighbor_conf *,
    const struct family *);

/*
 * Returns true if a received route is a leak. It is one if it has OTC and comes
 * from a customer or route server client, or comes from a lateral peer and has
 * an OTC other than that peer's AS.
 */
bool otc_is_leak(enum role, uint32_t neighbor_as, const struct attrs *);

/*
 * Returns true if the route has OTC, and the neighbor is a provider, a lateral
 * peer or a route server, to which such a route must not be sent.
 */
bool otc_forbids_export(enum role, uint32_t attrset);

/*
 * Adds OTC with the neighbor's AS to a route from a provider, lateral peer or
 * route server, unless the route has OTC already. Returns true if it was added.
 * The attributes then point into a static buffer, which is valid until the next
 * call of otc_import() or otc_export().
 */
bool otc_import(enum role, uint32_t neighbor_as, struct attrs *);

/*
 * Adds OTC with our AS to a route for a customer, lateral peer or route server
 * client, unless the route has OTC already. Takes over the caller's reference
 * to `attrset`, and returns a reference to the result, or 0 if that is too
 * large for any UPDATE.
 */
uint32_t otc_export(enum role, uint32_t local_as, uint32_t attrset);
