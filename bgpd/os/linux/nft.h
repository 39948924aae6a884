/*
 * This module writes transactions to the interval sets of the nftables table
 * "inet bgpd". One transaction is built at a time, and changes one set.
 */
#pragma once

#include "common/addr.h"

#define NFT_SET_NAME_SIZE 40

/* A transaction never has more changes than this. See also nft_room(). */
#define NFT_CHANGES_MAX 16384

struct nft_set {
	char name[NFT_SET_NAME_SIZE];
	uint8_t af;
};

/* Creates the table and the set unless they exist. Returns 0 or an errno. */
int nft_create(const struct nft_set *);

/*
 * Calls `callback` with the name of each set that another program deletes or
 * deletes from. The name is NULL if any set may be affected.
 */
void nft_watch(void (*callback)(const char *name));

/*
 * Returns how many changes fit into one transaction. Call it only after
 * nft_create().
 */
size_t nft_room(void);

/* Starts a transaction on the set, which must stay valid until the commit. */
void nft_begin(const struct nft_set *);

/* Appends to the transaction the deletion of all elements. */
void nft_flush(void);

/*
 * Appends to the transaction the addition (`present`) or deletion of a prefix.
 * All deletions must come before the additions.
 */
void nft_put(const struct prefix *, bool present);

/* Sends the transaction to the kernel. Returns 0 or an errno. */
int nft_commit(void);
