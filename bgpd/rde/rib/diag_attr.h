/*
 * The diagnostic elements that a path arrived with. They are kept beside the
 * route and not in it, so that a timestamp neither makes two routes of one nor
 * counts as a change. While no neighbor sends any, this costs nothing.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

extern struct pool trail_pool;

/* Returns a reference to the value less its checksums; 0 for an empty one. */
uint32_t trail_intern(struct span value, uint16_t source);
void trail_release(uint32_t trail);

/* Gives a path a trail, or takes it away. */
void trail_attach(uint32_t path, uint32_t trail);

/* That of the route's path in the stored entry, or 0. */
uint32_t trail_find(const struct entry *, uint32_t route);
struct span trail_elements(uint32_t trail);

/* Do they name the same speakers? If so, they may share a message. */
bool trail_same_hops(uint32_t a, uint32_t b);

static inline bool
trails_exist(void)
{
	return trail_pool.index.segments > 0;
}
