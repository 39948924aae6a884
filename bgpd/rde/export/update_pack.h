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
	struct peer_af_out **items;
	size_t count, room;
};

struct pending_update {
	bool open;
	uint32_t attrset;   /* 0 to withdraw */
	uint32_t diag_attr; /* of its first prefix, if that is passed on */
	struct member_list skipped;
	struct buf attrs, nlri;
	size_t nexthop_at; /* the value of NEXT_HOP in attrs, or 0 */
	size_t room;	   /* for NLRI in one message */
};

struct nexthop_class {
	struct nexthop_ctx nh_ctx;
	VEC(uint32_t) sessions;
	VEC(struct msg_skip) skips;
	struct buf bytes;
	uint32_t messages;
};

/* Set `profile`; the rest starts as zero. */
struct packer {
	const struct update_group_key *group_key;
	VEC(struct nexthop_class) nexthop_classes;
	struct pending_update announced, withdrawn;
	size_t bytes; /* in all outlets */
	bool full;    /* it is time to send */
};

void update_pack_add_member(struct packer *, struct peer_af_out *);

/* For one member alone, which is then never given itself as a next hop. */
void update_pack_add_sole_member(struct packer *, const struct peer_af_out *);

/* The bundle for this route and all members but those, good until the next. */
struct pending_update *update_pack_select(struct packer *, uint32_t attrset,
    uint32_t diag_attr, const struct member_list *skipped);
void update_pack_put(struct packer *, struct pending_update *,
    const uint8_t *key, uint32_t path_id);

/* The routes that were aimed at must be held until this is done. */
void update_pack_send(struct packer *);

/* Forgets the members, and frees everything. */
void update_pack_clear(struct packer *);
