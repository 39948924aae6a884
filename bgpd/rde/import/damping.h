/*
 * Route flap damping (RFC 2439, RFC 7196). Each time that a neighbor withdraws
 * or changes a route, its prefix gets a penalty, which decays exponentially. A
 * path whose penalty reaches the suppress threshold is left out of the decision
 * process until it is reused.
 *
 * The damping record is keyed by the neighbor's address and the prefix, so it
 * outlasts both the path and the session.
 */
#pragma once

#include "common/control/rib.h"
#include "bgpd/client.h"
#include "bgpd/rde/rib/rib.h"

/* The value of each kind of flap is the penalty that it adds. */
enum flap { FLAP_CHANGE = 500, FLAP_WITHDRAWAL = 1000 };

/*
 * Records one flap of the peer's route to the prefix. The caller must have
 * checked damping_applies(). This does not set `suppressed` in the path; the
 * import code does that when it next filters the path.
 */
void damping_add_penalty(const struct peer *, const struct prefix *, enum flap);

/*
 * Returns the damping state of the peer's route to the prefix, which is all
 * zero if no flap is recorded. The caller must have checked damping_applies().
 */
struct ctl_damping damping_state(const struct peer *, const struct prefix *);

/*
 * Handles CMD_DAMPING_CLEAR: deletes the damping records that the request
 * selects, and reuses their paths.
 */
void damping_clear(struct client *, const struct ctl_request *);

/* Returns the number of damping records. */
size_t damping_count(void);

/* Returns the bytes of memory that damping uses. */
size_t damping_bytes(void);

/*
 * Returns true if the peer's routes of this family are damped. Routes from iBGP
 * never are, because damping them can cause routing loops (RFC 2439 section 5).
 */
static inline bool
damping_applies(const struct peer *peer, const struct family *family)
{
	return peer->conf.damping.half_life != 0 && peer->ebgp &&
	    family_is_unicast(family);
}
