/*
 * A packer fills UPDATE messages with prefixes, and hands the messages to the
 * session engine as MSG_OUTPUT.
 *
 * Consecutive prefixes with the same attribute set and the same recipients go
 * into one pending UPDATE, whose attributes are encoded once. Members with the
 * same next-hop context form a next-hop class, and share the very bytes of each
 * message. If a message is not for one member of a class, a struct msg_skip
 * tells the session engine to leave it out for that member.
 */
#pragma once

#include "bgpd/rde/export/export_attrs.h"

/* This is a list of members of one subgroup, for use with the VEC macros. */
struct member_list {
	struct peer_af_out **items;
	size_t count, room;
};

/* A pending UPDATE collects prefixes until a message is full. */
struct pending_update {
	/* The other fields are valid only while this is set. */
	bool open;

	/* This is the attribute set to announce, or 0 for a withdrawal. */
	uint32_t attrset;

	/*
	 * This is the diagnostic attribute that is passed on in the UPDATE, or
	 * 0. It is that of the first prefix that was added.
	 */
	uint32_t diag_attr;

	/* These members are not sent the UPDATE. */
	struct member_list skipped;

	struct buf attrs, nlri;

	/* This is the offset of NEXT_HOP's value in `attrs`, or 0 for none. */
	size_t nexthop_at;

	/* One message has this many octets for NLRI. */
	size_t room;
};

/*
 * A next-hop class is the members that are sent the same next hop for every
 * route. Their messages cross to the session engine once for them all.
 */
struct nexthop_class {
	struct nexthop_ctx nh_ctx;
	VEC(uint32_t) sessions;
	VEC(struct msg_skip) skips;

	/* These are the finished messages that have yet to be sent. */
	struct buf bytes;

	uint32_t messages;
};

/* To make a packer, zero this structure and set `group_key`. */
struct update_packer {
	const struct update_group_key *group_key;
	VEC(struct nexthop_class) nexthop_classes;
	struct pending_update announced, withdrawn;

	/* This is the size of the finished messages of all classes. */
	size_t bytes;

	/* This is set when the caller should call update_pack_send(). */
	bool full;
};

/*
 * Adds a member to the next-hop class that suits it, and stores the index of
 * that class in the member.
 */
void update_pack_add_member(struct update_packer *, struct peer_af_out *);

/*
 * Makes a member the only recipient of an empty packer. The packer then knows
 * the member's address, and does not send it that address as a next hop.
 */
void update_pack_add_sole_member(struct update_packer *,
    const struct peer_af_out *);

/*
 * Returns the pending UPDATE that announces `attrset`, or withdraws if that is
 * 0, to all members but `skipped`. The packer owns the result. It has one
 * pending announcement and one pending withdrawal, so selecting another of the
 * same kind finishes the earlier one.
 */
struct pending_update *update_pack_select(struct update_packer *,
    uint32_t attrset, uint32_t diag_attr, const struct member_list *skipped);

/*
 * Adds the prefix with this RIB key to a pending UPDATE. `path_id` is used only
 * under ADD-PATH.
 */
void update_pack_put(struct update_packer *, struct pending_update *,
    const uint8_t *key, uint32_t path_id);

/*
 * Finishes the pending UPDATEs, and hands all messages to the session engine.
 * The attribute sets given to update_pack_select() must last until this call.
 */
void update_pack_send(struct update_packer *);

/*
 * Removes all members from a packer, and frees its next-hop classes. The packer
 * must have no unsent messages.
 */
void update_pack_clear(struct update_packer *);
