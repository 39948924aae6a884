/*
 * The diagnostic elements that a path arrived with. They are kept beside the
 * route and not in it, so that a timestamp neither makes two routes of one nor
 * counts as a change. While no neighbor sends any, this costs nothing.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

extern struct intern_pool diag_attr_pool;

/* Returns a reference to the value less its checksums; 0 for an empty one. */
uint32_t diag_attr_intern(struct span value, uint16_t source);
void diag_attr_release(uint32_t diag_attr);

/* Gives a path a trail, or takes it away. */
void diag_attr_attach(uint32_t path, uint32_t diag_attr);

/* That of the route's path in the stored entry, or 0. */
uint32_t diag_attr_find(const struct rib_entry *, uint32_t attrset);
struct span diag_attr_elements(uint32_t diag_attr);

/* Do they name the same speakers? If so, they may share a message. */
bool diag_attr_same_hops(uint32_t a, uint32_t b);

static inline bool
diag_attrs_exist(void)
{
	return diag_attr_pool.index.segments > 0;
}
