/*
 * Export groups. The members of a group have one profile and have been sent
 * the same, so they share one Adj-RIB-Out, one set of marks and one encoding.
 *
 * Groups of equal profile are kin. A neighbor that needs something else (the
 * whole table, a refresh, or time) moves to a group of its own, and kin that
 * have nothing left to send are merged again.
 */
#pragma once

#include "common/batch_order.h"
#include "bgpd/rde/export/adj_rib_out.h"
#include "bgpd/rde/export/mrai.h"
#include "bgpd/rde/export/update_pack.h"

enum subgroup_phase {
	SUBGROUP_NEW,	       /* it has sent nothing, so newcomers may join */
	SUBGROUP_INITIAL_DUMP, /* on its first pass over the table */
	SUBGROUP_INCREMENTAL
};

struct update_subgroup {
	LIST_ENTRY(update_subgroup) link; /* among its kin */
	struct update_group *update_group;
	struct update_group_key group_key;
	struct member_list members;
	enum subgroup_phase phase;

	struct rib_subscriber subscriber;
	struct bitmap resend;	 /* to be sent even if nothing has changed */
	struct bitmap undecided; /* passed over until their RIB can say */
	struct batch_order plan;
	struct mrai mrai;
	struct adj_rib_out adj_rib_out;
	struct packer packer;

	/*
	 * Outcomes list exceptions only for ASes that had a session when they
	 * were worked out, so in a merger the later generation's ledger is
	 * kept.
	 */
	uint64_t generation;
	struct event *coalesce_timer; /* a new group's wait for company */
};

extern size_t subgroup_count;

void update_group_join(struct peer *);
void update_group_leave(struct peer *);

/* Sends it everything again: it has asked, or our side has changed. */
void update_group_refresh(struct peer_af_out *);

/* After a reload: gives each member its new profile, and marks everything. */
void update_group_reconfigure_all(void);

/* Output has been written, for this peer or toward the session engine. */
void update_group_on_credit(struct peer *);
void update_group_wake_all(void);

enum export_pause_reason {
	/*
	 * The tables do not yet follow a new configuration. The new outbound
	 * rules would meet routes that the old inbound rules had marked, and
	 * could leak them.
	 */
	EXPORT_PAUSE_RELOAD = 0x1,

	/* Route selection is deferred (RFC 4724 section 4.1). */
	EXPORT_PAUSE_DEFERRAL = 0x2
};

/* Keeps every update group from sending until export_resume(). */
void export_pause(enum export_pause_reason);

/* Lifts one reason for a pause. The groups go on when no other is left. */
void export_resume(enum export_pause_reason);

/* Returns how many prefixes the peer's Adj-RIB-Out has, in all families. */
uint64_t peer_sent(const struct peer *);

/* Returns how many changed prefixes export has yet to look at for the peer. */
uint64_t peer_unexported(const struct peer *);

/* For export_run(): before a slice, and when nothing is left. */
bool subgroup_may_send(struct update_subgroup *);
void subgroup_on_idle(struct update_subgroup *); /* which may free it */

static inline uint64_t
member_prefixes_sent(const struct peer_af_out *m)
{
	return m->group->adj_rib_out.count + m->sent_offset;
}
