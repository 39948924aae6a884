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

RB_HEAD(interval_tree, interval);

/* A walk in order of address, which the trees may change under. */
struct interval_walk {
	struct prefix next;
	struct prefix region; /* AF_UNSPEC when there is no walk */
};

struct nft_intervals {
	uint8_t af;
	struct slab records;
	struct interval_tree installed, covered;
	struct bitmap changed;
	uint32_t installing; /* a cover that is taking its inner ones' place */
	struct interval_walk uncovering, adding_again;
};

struct interval_change {
	struct prefix prefix;
	bool add;
};

void nft_intervals_init(struct nft_intervals *, unsigned int af);
void nft_intervals_put(struct nft_intervals *, const struct prefix *,
    bool present);

/* Has every cover added again, ahead of all other changes. */
void nft_intervals_add_again(struct nft_intervals *);

/*
 * The next transaction, with its deletions first. A cover and those within it
 * trade places in one, if there is room. It can be empty before all is settled.
 */
size_t nft_intervals_take(struct nft_intervals *, struct interval_change *,
    size_t room);
bool nft_intervals_in_sync(const struct nft_intervals *);
