/*
 * An nftables interval set allows no overlaps, but BGP prefixes do overlap.
 * This module holds all prefixes of one family, and works out which belong in
 * the set. A prefix is "installed" if it is in the set. Any other is "covered":
 * it lies within an installed prefix, and is installed when that one is
 * removed.
 *
 * Pending work is kept as state, not as a queue, and is handed out one
 * transaction at a time.
 */
#pragma once

#include <sys/tree.h>

#include "common/addr.h"
#include "common/bitmap.h"
#include "common/slab.h"

RB_HEAD(interval_tree, interval);

/*
 * A walk visits the prefixes within `region` in order of address. It keeps a
 * prefix as its position, so the trees may change between its steps.
 */
struct interval_walk {
	struct prefix next;
	struct prefix region; /* AF_UNSPEC when there is no walk */
};

struct nft_intervals {
	uint8_t af;
	struct slab records;
	struct interval_tree installed, covered;

	/*
	 * The ids in `records` of prefixes that may have to be added to the set
	 * or deleted from it.
	 */
	struct bitmap changed;

	/*
	 * This is the id of a prefix whose installed more specifics are being
	 * deleted to make way for it, or 0.
	 */
	uint32_t installing;

	/*
	 * After a prefix is deleted from the set, this walk adds the more
	 * specifics that it had covered.
	 */
	struct interval_walk uncovering;

	/* This walk does the work of nft_intervals_add_again(). */
	struct interval_walk adding_again;
};

struct interval_change {
	struct prefix prefix;
	bool add;
};

void nft_intervals_init(struct nft_intervals *, unsigned int af);

/* Records that the prefix is wanted (`present`) or no longer wanted. */
void nft_intervals_put(struct nft_intervals *, const struct prefix *,
    bool present);

/* Schedules every installed prefix to be added again, before other changes. */
void nft_intervals_add_again(struct nft_intervals *);

/*
 * Stores the next transaction, of at most `room` changes with the deletions
 * first, and returns the number of changes. A prefix and its more specifics
 * replace each other within one transaction if there is room. The result can be
 * 0 while work remains.
 */
size_t nft_intervals_take(struct nft_intervals *, struct interval_change *,
    size_t room);

/* Returns true if no change remains for nft_intervals_take() to hand out. */
bool nft_intervals_in_sync(const struct nft_intervals *);
