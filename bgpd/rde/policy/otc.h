/* Only-To-Customer (RFC 9234 section 5). Each role here is ours. */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"

/* It counts only for unicast on eBGP. */
enum role otc_role_toward(const struct peer *, const struct neighbor_conf *,
    const struct family *);

bool role_finds_leak(enum role, uint32_t neighbor_as, const struct attrs *);
bool role_forbids_export(enum role, uint32_t attrset);

/* Says whether it has added the attribute, which lasts until the next call. */
bool otc_import(enum role, uint32_t neighbor_as, struct attrs *);

/* Trades a reference for one to the route as it leaves, or for 0. */
uint32_t otc_export(enum role, uint32_t local_as, uint32_t attrset);
