/* What we offer a neighbor, and what we make of its offer. Free of I/O. */
#pragma once

#include "common/wire/open.h"
#include "bgpd/config/model/config.h"
#include "bgpd/session/bgp/fsm.h"

/* A NOTIFICATION with the memory that it points into. Zero it; then free it. */
struct refusal {
	struct notification notification;
	struct buf data, reason;
};

/* What two OPENs come to. */
struct negotiated_caps {
	uint32_t holdtime;
	uint32_t families;	/* FAMILY_BIT()s */
	uint32_t ipv6_nexthops; /* likewise */
	uint32_t add_path[2];	/* likewise, by enum direction */
	bool graceful_notification;
	uint32_t capabilities;	 /* CAP_BIT()s */
	enum conn_dir preferred; /* the connection that survives a collision */
};

static inline bool
negotiated_has(const struct negotiated_caps *t, enum capability cap)
{
	return (t->capabilities & CAP_BIT(cap)) != 0;
}

struct open capability_local_open(const struct neighbor_conf *,
    const struct global_conf *);

/* What would make our OPEN, or the connection for it, differ; or NULL. */
const char *capability_reset_reason(const struct neighbor_conf *old,
    const struct open *old_open, const struct neighbor_conf *,
    const struct global_conf *);

/* RFC 5492 section 3: is a session without any capabilities worth having? */
bool capability_can_fall_back(const struct neighbor_conf *);

/* Takes the capabilities out of an offer. */
void capability_fall_back(struct open *);

/* Is their OPEN acceptable? */
bool capability_check_open(const struct neighbor_conf *,
    const struct open *ours, const struct open *theirs, struct refusal *);
void capability_free_refusal(struct refusal *);

struct negotiated_caps capability_negotiate(const struct neighbor_conf *,
    const struct open *ours, const struct open *theirs);

/* What was lost of an OPEN's body when it was decoded. */
struct unsupported_capabilities capability_unsupported(const struct open *,
    struct span body);
