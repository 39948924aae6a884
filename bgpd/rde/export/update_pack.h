/*
 * Turns prefixes into full UPDATEs, and those into MSG_OUTPUT.
 *
 * Consecutive prefixes with the same route and audience form a bundle, whose
 * attributes are encoded once. Members with the same side share an outlet and
 * so the very bytes; those whom a message is not for get a skip.
 */
#pragma once

#include "bgpd/rde/export/export_attrs.h"

struct member_list {
	struct member **items;
	size_t count, room;
};

struct bundle {
	bool open;
	uint32_t route; /* 0 to withdraw */
	uint32_t trail; /* of its first prefix, if that is passed on */
	struct member_list skipped;
	struct buf attrs, nlri;
	size_t nexthop_at; /* the value of NEXT_HOP in attrs, or 0 */
	size_t room;	   /* for NLRI in one message */
};

struct outlet {
	struct side side;
	VEC(uint32_t) sessions;
	VEC(struct msg_skip) skips;
	struct buf bytes;
	uint32_t messages;
};

/* Set `profile`; the rest starts as zero. */
struct packer {
	const struct profile *profile;
	VEC(struct outlet) outlets;
	struct bundle announced, withdrawn;
	size_t bytes; /* in all outlets */
	bool full;    /* it is time to send */
};

void packer_add_member(struct packer *, struct member *);

/* For one member alone, which is then never given itself as a next hop. */
void packer_add_only(struct packer *, const struct member *);

/* The bundle for this route and all members but those, good until the next. */
struct bundle *packer_aim(struct packer *, uint32_t route, uint32_t trail,
    const struct member_list *skipped);
void packer_put(struct packer *, struct bundle *, const uint8_t *key,
    uint32_t path_id);

/* The routes that were aimed at must be held until this is done. */
void packer_send(struct packer *);

/* Forgets the members, and frees everything. */
void packer_clear(struct packer *);
