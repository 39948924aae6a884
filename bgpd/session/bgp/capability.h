/*
 * This module negotiates capabilities: it builds our OPEN from a neighbor's
 * settings, checks the neighbor's OPEN, and works out what the two have in
 * common. It does no I/O. The table of capabilities is in common/wire/open.c.
 */
#pragma once

#include "common/wire/open.h"
#include "bgpd/config/model/config.h"
#include "bgpd/session/bgp/fsm.h"

/*
 * A refusal is the NOTIFICATION with which we reject a neighbor's OPEN, and the
 * buffers that it points into. The caller zeroes it before use, and frees it
 * with capability_free_refusal().
 */
struct refusal {
	struct notification notification;
	struct buf data, reason;
};

/* These are the parameters on which our OPEN and the neighbor's agree. */
struct negotiated_caps {
	uint32_t holdtime; /* in seconds */
	uint32_t families; /* as FAMILY_BIT()s */

	/* These FAMILY_BIT()s may have IPv6 next hops (RFC 8950). */
	uint32_t ipv6_nexthops;

	/* These FAMILY_BIT()s use ADD-PATH. The index is an enum direction. */
	uint32_t add_path[2];

	/* Both speakers have set the N bit of RFC 8538. */
	bool graceful_notification;

	/* Both speakers have announced these CAP_BIT()s. */
	uint32_t capabilities;

	/* The connection in this direction survives a collision. */
	enum conn_dir preferred;
};

static inline bool
negotiated_has(const struct negotiated_caps *t, enum capability cap)
{
	return (t->capabilities & CAP_BIT(cap)) != 0;
}

/*
 * Returns the OPEN that these settings call for, without the Restart State and
 * Forwarding State bits, which are set for each connection.
 */
struct open capability_local_open(const struct neighbor_conf *,
    const struct global_conf *);

/*
 * Names a changed setting that alters our OPEN or the connection itself, and so
 * needs a reset. Returns NULL if there is none. The text is static.
 */
const char *capability_reset_reason(const struct neighbor_conf *old,
    const struct open *old_open, const struct neighbor_conf *,
    const struct global_conf *);

/*
 * Returns true if the settings allow a session without any capabilities, for a
 * neighbor that does not understand them (RFC 5492 section 3).
 */
bool capability_can_fall_back(const struct neighbor_conf *);

/* Removes all optional parameters from an OPEN of ours. */
void capability_fall_back(struct open *);

/*
 * Returns true if the neighbor's OPEN is acceptable. Otherwise it fills in the
 * refusal.
 */
bool capability_check_open(const struct neighbor_conf *,
    const struct open *ours, const struct open *theirs, struct refusal *);

void capability_free_refusal(struct refusal *);

/* Returns what our OPEN and an accepted OPEN of the neighbor agree on. */
struct negotiated_caps capability_negotiate(const struct neighbor_conf *,
    const struct open *ours, const struct open *theirs);

/*
 * Returns the capabilities and families that are in an OPEN's body but not in
 * its decoded form, so that `show neighbor` can list them.
 */
struct unsupported_capabilities capability_unsupported(const struct open *,
    struct span body);
