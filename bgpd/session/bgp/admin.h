/*
 * This module decides whether a neighbor's state machine runs, and with which
 * settings. The configuration, bgpctl's commands and the state of the
 * interfaces all bear on that, so they are weighed in this one place.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/*
 * Creates a neighbor, and starts it if it may run. `earlier` is the neighbor's
 * state from before a restart, or NULL. admin_destroy() frees the neighbor.
 */
struct neighbor *admin_create(const struct neighbor_key *,
    const struct neighbor_conf *, const struct global_conf *,
    const struct saved_neighbor *earlier);

/* Sends the neighbor a Cease with this subcode, and frees the neighbor. */
void admin_destroy(struct neighbor *, enum cease_reason);

/*
 * Closes the neighbor's connections without a NOTIFICATION, if graceful restart
 * is in use, so that the neighbor keeps our routes. Otherwise it does nothing.
 */
void admin_leave_gracefully(struct neighbor *);

/* Applies new settings, and resets the session only if they require it. */
void admin_configure(struct neighbor *, const struct neighbor_conf *,
    const struct global_conf *);

/*
 * Returns true if a reload to these settings would end an established session,
 * and then appends the reason to `why`, which starts empty. The neighbor_conf
 * is NULL if the reload removes the neighbor.
 */
bool admin_dry_run(const struct neighbor *, const struct neighbor_conf *,
    const struct global_conf *, struct buf *why);

/*
 * Starts or stops the neighbor, according to its `down` flag, its keys and the
 * interfaces that it needs.
 */
void admin_review(struct neighbor *);

/*
 * Returns true if a link-local neighbor's interface has been deleted since the
 * last admin_review().
 */
bool admin_has_lost_link(const struct neighbor *);

/* Carries out `bgpctl neighbor up`, which also ends any forced Idle state. */
void admin_up(struct neighbor *);

/*
 * Carries out `bgpctl neighbor down`. The reason, which may be empty, is sent
 * in the Cease (RFC 9003).
 */
void admin_down(struct neighbor *, const char *reason);

/*
 * Resets the session as `bgpctl neighbor clear` does, and ends any forced Idle
 * state. The reason, which may be empty, is sent in the Cease.
 */
void admin_clear(struct neighbor *, const char *reason);
