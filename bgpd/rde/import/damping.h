/*
 * Route flap damping (RFC 2439, RFC 7196). A prefix that a neighbor withdraws
 * or changes earns a penalty, which decays. The record of that is kept by the
 * neighbor's address, so it outlasts both the path and the session.
 */
#pragma once

#include "common/control/rib.h"
#include "bgpd/client.h"
#include "bgpd/rde/rib/rib.h"

enum flap { FLAP_CHANGE = 500, FLAP_WITHDRAWAL = 1000 };

/* These two only where damping applies. */
void damping_add_penalty(const struct peer *, const struct prefix *, enum flap);

/* All zero for a prefix without a record. */
struct ctl_damping damping_of(const struct peer *, const struct prefix *);

/* Serves CMD_DAMPING_CLEAR. */
void damping_clear(struct client *, const struct ctl_request *);

size_t damping_count(void);
size_t damping_bytes(void);

/* RFC 2439 section 5: among internal neighbors it would make loops. */
static inline bool
damping_applies(const struct peer *peer, const struct family *family)
{
	return peer->conf.damping.half_life != 0 && peer->ebgp &&
	    family_is_unicast(family);
}
