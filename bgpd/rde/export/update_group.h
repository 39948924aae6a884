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
#include "bgpd/rde/rib/prefix_map.h"
#include "bgpd/rde/export/mrai.h"
#include "bgpd/rde/export/update_pack.h"

enum group_phase {
	GROUP_NEW,	   /* it has sent nothing, so newcomers may join */
	GROUP_CATCHING_UP, /* on its first pass over the table */
	GROUP_CURRENT
};

struct group {
	LIST_ENTRY(group) link; /* among its kin */
	struct kin *kin;
	struct profile profile;
	struct member_list members;
	enum group_phase phase;

	struct watcher watcher;
	struct bitmap resend;	 /* to be sent even if nothing has changed */
	struct bitmap undecided; /* passed over until their RIB can say */
	struct batch_order plan;
	struct pacer pacer;
	struct ledger ledger;
	struct advertised advertised; /* unused under ADD-PATH */
	int64_t sent; /* prefixes, for a member that is never an exception */
	struct packer packer;

	/*
	 * Outcomes list exceptions only for ASes that had a session when they
	 * were worked out, so in a merger the later generation's ledger is
	 * kept.
	 */
	uint64_t generation;
	struct event *patience; /* a new group's wait for company */
};

extern size_t group_count;

void group_join(struct peer *);
void group_leave(struct peer *);

/* Sends it everything again: it has asked, or our side has changed. */
void group_refresh(struct member *);

/* After a reload: gives each member its new profile, and marks everything. */
void group_reconfigure_all(void);

/* Output has been written, for this peer or toward the session engine. */
void group_on_credit(struct peer *);
void group_wake_all(void);

/* For export_run(): before a slice, and when nothing is left. */
bool group_may_send(struct group *);
void group_settle(struct group *); /* which may free it */

static inline uint64_t
member_sent(const struct member *m)
{
	return m->group->sent + m->sent_offset;
}
