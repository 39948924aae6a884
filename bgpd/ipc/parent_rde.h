/* Messages between the parent and the route decision engine. */
#pragma once

#include "common/control/control.h"
#include "bgpd/ipc/ipc.h"

enum {
	/* Parent to RDE */
	MSG_NEXTHOP_STATE = MSG_PARENT_RDE, /* id; struct msg_nexthop_state */

	/* Send the best paths from now on, beginning with all there are. */
	MSG_FIB_START,

	/*
	 * Kernel routes that `network` statements ask for. After each
	 * MSG_CONFIG_COMMIT the parent sends them all and MSG_NETWORKS_END,
	 * which withdraws the ones not named again; after that, the changes.
	 */
	MSG_NETWORKS, /* struct msg_network... */
	MSG_NETWORKS_END,

	/* Before the first MSG_CONFIG: a dead RDE's file; a uint64_t size. */
	MSG_CRASH_FILE,

	/*
	 * Both ways. The parent keeps a copy of what `network add` and `delete`
	 * did, for an RDE that takes this one's place. id: enum
	 * injected_change; the body of a CTL_ROUTE.
	 */
	MSG_INJECTED,

	/* Before MSG_CONFIG_DRYRUN: all that that configuration asks for. */
	MSG_DRYRUN_NETWORKS, /* struct msg_network... */

	/*
	 * RDE to parent. The RDE picks next hops' ids, which are small and
	 * dense, and deletes a next hop only when no route sent uses it.
	 */
	MSG_NEXTHOP_ADD,   /* id; struct addr. It is answered, then watched. */
	MSG_NEXTHOP_GROUP, /* id; those of its members, the best path's first */
	MSG_NEXTHOP_LABELED, /* id; as a group of one, then an MPLS label */
	MSG_NEXTHOP_DELETE,  /* id; a group goes before its members */

	/*
	 * id: 0 for the Loc-RIB, or another RIB's rtable; struct msg_fib...
	 * The routes of a table that no RIB fills any longer are removed.
	 */
	MSG_FIB,
	MSG_VPN_FIB, /* the same for a VPN's rtable */

	MSG_PFTABLE, /* struct msg_pftable... */

	/* After our restart: all routes have been sent, so the rest may go. */
	MSG_RESTART_OVER,

	/* No later RDE will need the files of MSG_CRASH_FILE. */
	MSG_CRASH_FILES_DONE,

	/* The tables follow the committed configuration; commit another now. */
	MSG_CONFIG_SETTLED,
};

enum injected_change {
	INJECTED_ADD,
	INJECTED_DELETE,   /* one that was added */
	INJECTED_SUPPRESS, /* one of the file or the kernel is deleted */
	INJECTED_RESTORE,  /* that one may be announced again */
	INJECTED_FLUSH	   /* all that were added are deleted; no body */
};

struct msg_nexthop_state {
	struct addr addr;    /* as it was added, since ids are used again */
	struct addr gateway; /* where packets for it go */
	uint32_t valid;
	uint32_t metric; /* of the kernel's route to it; 0 if connected */

	/*
	 * If it lies in the subnet of one link but is reached over another,
	 * this is the index of that other link. Otherwise it is 0.
	 */
	uint32_t other_link;
};

#define NETWORK_GONE UINT32_MAX

struct msg_network {
	struct prefix prefix;
	uint16_t vpn;	  /* as in struct network_conf */
	uint32_t network; /* an index into `networks`, or NETWORK_GONE */
};

/* In place of a next hop's id. */
#define VIA_NOTHING   0 /* remove the route */
#define VIA_BLACKHOLE UINT32_MAX
#define VIA_REJECT    (UINT32_MAX - 1)

struct msg_fib {
	struct prefix prefix;
	uint16_t label; /* or 0 */
	uint32_t via;
};

#define PFTABLES_MAX 1024

struct msg_pftable {
	struct prefix prefix;
	uint16_t present;
	uint32_t number;
};
