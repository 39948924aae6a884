/*
 * Prefixes of one family, for a set that allows no overlaps. A cover is one
 * that is in that set. Any other lies within a cover, and is hidden until that
 * goes. What must be written is kept as state, and given out a
 * transaction at a time.
 */
#pragma once

#include <sys/tree.h>

#include "common/addr.h"
#include "common/bitmap.h"
#include "common/slab.h"

RB_HEAD(cover_tree, cover);

/* A walk in order of address, which the trees may change under. */
struct cover_walk {
	struct prefix next;
	struct prefix region; /* AF_UNSPEC when there is no walk */
};

struct covers {
	uint8_t af;
	struct slab records;
	struct cover_tree shown, hidden;
	struct bitmap changed;
	uint32_t arriving; /* a cover that is taking its inner ones' place */
	struct cover_walk uncovering, repeating;
};

struct cover_change {
	struct prefix prefix;
	bool add;
};

void covers_init(struct covers *, unsigned int af);
void covers_put(struct covers *, const struct prefix *, bool present);

/* Has every cover added again, ahead of all other changes. */
void covers_repeat(struct covers *);

/*
 * The next transaction, with its deletions first. A cover and those within it
 * trade places in one, if there is room. It can be empty before all is settled.
 */
size_t covers_take(struct covers *, struct cover_change *, size_t room);
bool covers_are_settled(const struct covers *);
