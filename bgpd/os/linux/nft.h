/* Transactions on the interval sets of the nftables table "inet bgpd". */
#pragma once

#include "common/addr.h"

#define NFT_SET_NAME_SIZE 40

#define NFT_CHANGES_MAX 16384

struct nft_set {
	char name[NFT_SET_NAME_SIZE];
	uint8_t af;
};

/* Creates the table and the set, where they lack. Returns 0 or an errno. */
int nft_create(const struct nft_set *);

/* `doubt` hears of each set that others cut into; NULL stands for all. */
void nft_watch(void (*callback)(const char *name));

/* How many changes fit a transaction, once a set has been created. */
size_t nft_room(void);

/* One transaction at a time, on one set, deletions first. Gives 0 or errno. */
void nft_begin(const struct nft_set *);
void nft_flush(void);
void nft_put(const struct prefix *, bool present);

int nft_commit(void);
