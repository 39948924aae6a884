/* Whether a neighbor runs, and how: as the file, bgpctl and the links say. */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* `earlier` is its state from before a restart, or NULL. */
struct neighbor *admin_create(const struct neighbor_key *,
    const struct neighbor_conf *, const struct global_conf *,
    const struct peer_state *earlier);

/* Sends it a Cease, and frees it. */
void admin_destroy(struct neighbor *, enum cease_reason);

/* Hangs up without a word, if it would then keep our routes. */
void admin_leave_gracefully(struct neighbor *);

/* Applies new settings, and resets the session only if it has to. */
void admin_configure(struct neighbor *, const struct neighbor_conf *,
    const struct global_conf *);

/*
 * Would admin_configure() end its session; or admin_destroy(), if there are no
 * settings for it? If so, appends why.
 */
bool admin_dry_run(const struct neighbor *, const struct neighbor_conf *,
    const struct global_conf *, struct buf *why);

/* Starts or stops it as `down` and the interfaces that it needs now demand. */
void admin_review(struct neighbor *);

/* Has the link of a link-local neighbor been deleted since the last review? */
bool admin_has_lost_link(const struct neighbor *);

/* The operator's commands. A reason is sent along, and may be empty. */
void admin_up(struct neighbor *);
void admin_down(struct neighbor *, const char *reason);
void admin_clear(struct neighbor *, const char *reason);
