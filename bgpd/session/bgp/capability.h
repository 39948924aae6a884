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
struct terms {
	uint32_t holdtime;
	uint32_t families;	/* FAMILY_BIT()s */
	uint32_t ipv6_nexthops; /* likewise */
	uint32_t add_path[2];	/* likewise, by enum direction */
	bool graceful_notification;
	uint32_t capabilities; /* CAP_BIT()s */
	enum side preferred;   /* the connection that survives a collision */
};

static inline bool
terms_have(const struct terms *t, enum capability cap)
{
	return (t->capabilities & CAP_BIT(cap)) != 0;
}

struct open negotiate_offer(const struct neighbor_conf *,
    const struct global_conf *);

/* What would make our OPEN, or the connection for it, differ; or NULL. */
const char *negotiate_change(const struct neighbor_conf *old,
    const struct open *old_offer, const struct neighbor_conf *,
    const struct global_conf *);

/* RFC 5492 section 3: is a session without any capabilities worth having? */
bool negotiate_can_fall_back(const struct neighbor_conf *);

/* Takes the capabilities out of an offer. */
void negotiate_fall_back(struct open *);

/* Is their OPEN acceptable? */
bool negotiate_accept(const struct neighbor_conf *, const struct open *ours,
    const struct open *theirs, struct refusal *);
void negotiate_free_refusal(struct refusal *);

struct terms negotiate_terms(const struct neighbor_conf *,
    const struct open *ours, const struct open *theirs);

/* What was lost of an OPEN's body when it was decoded. */
struct foreign_capabilities negotiate_foreign(const struct open *,
    struct span body);
