/*
 * An update group is the peers that have the same outbound policy and encoding
 * for one table, which means that they have equal struct update_group_key.
 *
 * An update group is divided into subgroups. The members of a subgroup have
 * also been sent the same routes, so they share one Adj-RIB-Out, one set of
 * changed prefixes and one encoding of each UPDATE.
 *
 * A peer that needs something else moves to another subgroup: a new peer needs
 * the whole table, a peer may ask for a route refresh, and a slow peer needs
 * more time. Subgroups of one update group are merged again when they have
 * nothing left to send.
 */
#pragma once

#include "common/batch_order.h"
#include "bgpd/rde/export/adj_rib_out.h"
#include "bgpd/rde/export/mrai.h"
#include "bgpd/rde/export/update_pack.h"
#include "bgpd/rde/import/config_diff.h"

enum subgroup_phase {
	/* The subgroup has sent nothing, so new peers may join it. */
	SUBGROUP_NEW,

	/* The subgroup is sending the whole table for the first time. */
	SUBGROUP_INITIAL_DUMP,

	/* The subgroup has sent the whole table, and now sends changes. */
	SUBGROUP_INCREMENTAL
};

struct update_subgroup {
	/* This links the subgroups of one update group. */
	LIST_ENTRY(update_subgroup) link;

	struct update_group *update_group;
	struct update_group_key group_key;
	struct member_list members;
	enum subgroup_phase phase;

	/* This has the changed prefixes, and the task that exports them. */
	struct rib_subscriber subscriber;

	/* These RIB entries are to be sent even if they have not changed. */
	struct bitmap resend;

	/*
	 * These RIB entries wait for a next hop to be resolved. No End-of-RIB
	 * is sent while there are any.
	 */
	struct bitmap undecided;

	/* This orders the changed prefixes by attribute set. */
	struct batch_order send_order;

	/*
	 * This many prefixes have been put in `send_order` since the initial
	 * dump or the last refresh began. It is UINT64_MAX once a batch has
	 * taken all that were marked.
	 */
	uint64_t batched;

	struct mrai mrai;
	struct adj_rib_out adj_rib_out;
	struct update_packer packer;

	/*
	 * This is higher in a subgroup whose initial dump began later. An
	 * Adj-RIB-Out lists exceptions only for the ASes that had a session
	 * when it was filled, so a merge keeps that of the later generation.
	 */
	uint64_t generation;

	/*
	 * This limits how long a new subgroup waits for more peers to join. It
	 * is NULL in a subgroup that was split from another.
	 */
	struct event *coalesce_timer;
};

/* This is the number of subgroups in all update groups. */
extern size_t subgroup_count;

/*
 * Puts a peer into a new subgroup for each family of its session, or into one
 * that has sent nothing yet. The peer is then sent the whole table.
 */
void update_group_join(struct peer *);

/* Takes a peer out of all its subgroups, and frees any that are left empty. */
void update_group_leave(struct peer *);

/*
 * Sends a peer all its routes of one family again, because it has asked for a
 * route refresh or our next hop toward it has changed. The peer is split from
 * the other members of its subgroup.
 */
void update_group_refresh(struct peer_af_out *);

/*
 * Moves every peer to the update group that a reloaded configuration gives it.
 * Every prefix is evaluated again for the peers whose outbound policy or
 * options have changed.
 */
void update_group_reconfigure_all(struct config_diff *);

/*
 * Wakes a peer's subgroups if they can now send or merge. Call this when the
 * session engine has written some of the peer's backlog.
 */
void update_group_on_written(struct peer *);

/*
 * Wakes every subscriber of the RIB that has changed prefixes, as is needed
 * when the channel to the session engine has room again.
 */
void update_group_wake_all(void);

enum export_pause_reason {
	/*
	 * The inbound filters of a new configuration have not yet been run on
	 * all routes. The new outbound rules would meet routes that the old
	 * inbound rules had marked, and could leak them.
	 */
	EXPORT_PAUSE_RELOAD = 0x1,

	/* Route selection is deferred (RFC 4724 section 4.1). */
	EXPORT_PAUSE_DEFERRAL = 0x2
};

/* Keeps every update group from sending until export_resume(). */
void export_pause(enum export_pause_reason);

/* Lifts one reason for a pause. The groups go on when no other is left. */
void export_resume(enum export_pause_reason);

/* Returns how many routes the peer's Adj-RIB-Out has, in all families. */
uint64_t update_group_prefixes_sent(const struct peer *);

/* Returns how many changed prefixes export has yet to look at for the peer. */
uint64_t update_group_prefixes_pending(const struct peer *);

/*
 * Returns true if export may run a slice for the subgroup now. In that case it
 * also prepares the subgroup: it begins the initial dump of a new one, splits
 * off slow peers, and gives the packer its members.
 */
bool subgroup_may_send(struct update_subgroup *);

/*
 * Export calls this when it has been through the whole table since the initial
 * dump or a refresh began, although some prefixes may have changed again. It
 * ends the initial dump, and sends the End-of-RIB and EoRR markers that are
 * due.
 */
void subgroup_on_table_sent(struct update_subgroup *);

/*
 * Export calls this when the subgroup has no changed prefix left. It does what
 * subgroup_on_table_sent() does, and merges the subgroup with
 * another if it can. The subgroup may be freed.
 */
void subgroup_on_idle(struct update_subgroup *);

/*
 * Returns how many routes a peer's Adj-RIB-Out has in one family. The peer must
 * be in a subgroup for that family.
 */
static inline uint64_t
member_prefixes_sent(const struct peer_af_out *m)
{
	return m->group->adj_rib_out.count + m->sent_offset;
}
