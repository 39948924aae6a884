/*
 * The messages between the parent and the route decision engine (RDE). Most
 * exist because only the parent can talk to the kernel: it resolves the RDE's
 * next hops, installs its best paths, and tells it of routes to redistribute.
 * bgpd/ipc/ipc.h explains the form of a message.
 */
#pragma once

#include "common/control/control.h"
#include "bgpd/ipc/ipc.h"

enum {
	/*
	 * The parent sends this to the RDE in answer to MSG_NEXTHOP_ADD, and
	 * again whenever the next hop resolves differently. The id is the next
	 * hop's, and the body is a struct msg_nexthop_state.
	 */
	MSG_NEXTHOP_STATE = MSG_PARENT_RDE,

	/*
	 * The parent sends this to an RDE once, when it first needs routes for
	 * the kernel. The RDE then sends all best paths in MSG_FIB, and
	 * afterwards each change.
	 */
	MSG_FIB_START,

	/*
	 * The parent sends the RDE the kernel routes that `network` statements
	 * ask for. The body is an array of struct msg_network. After each
	 * MSG_CONFIG_COMMIT the parent sends all such routes and then
	 * MSG_NETWORKS_END; after that it sends only changes.
	 */
	MSG_NETWORKS,

	/*
	 * The parent sends this to the RDE to end the full list of
	 * MSG_NETWORKS. The RDE withdraws the redistributed routes that the
	 * list did not name again.
	 */
	MSG_NETWORKS_END,

	/*
	 * The parent sends this to an RDE that replaces a dead one, before the
	 * first MSG_CONFIG. The descriptor is the file in which a dead RDE kept
	 * the prefixes that it had advertised to neighbors, so that the new RDE
	 * can withdraw those that are gone. The body is the file's size, as a
	 * uint64_t.
	 */
	MSG_CRASH_FILE,

	/*
	 * The RDE sends this to the parent for each change that `bgpctl
	 * network` makes. The parent keeps a copy, and sends the same messages
	 * to a new RDE after its first MSG_CONFIG_COMMIT. The id is an enum
	 * injected_change, and the body is that of a CTL_ROUTE.
	 */
	MSG_INJECTED,

	/*
	 * The parent sends these to the RDE before MSG_CONFIG_DRYRUN. They list
	 * all kernel routes that the dry run's configuration would
	 * redistribute. The body is an array of struct msg_network.
	 */
	MSG_DRYRUN_NETWORKS,

	/*
	 * The RDE sends this to the parent when it first meets a next hop. The
	 * parent answers with MSG_NEXTHOP_STATE, and goes on tracking the next
	 * hop. The body is a struct addr. The id is the next hop's: the RDE
	 * picks these ids, and keeps them small and dense.
	 */
	MSG_NEXTHOP_ADD,

	/*
	 * The RDE sends this to the parent to define an ECMP group. The id is a
	 * new next-hop id for the group. The body is the members' next-hop ids,
	 * each a uint32_t, with that of the best path first.
	 */
	MSG_NEXTHOP_GROUP,

	/*
	 * The RDE sends this to the parent to define a next hop that pushes an
	 * MPLS label. The id is a new next-hop id. The body is two uint32_t:
	 * the id of a plain next hop, and the label.
	 */
	MSG_NEXTHOP_LABELED,

	/*
	 * The RDE sends this to the parent to free the next-hop id that is the
	 * message's id. It does so only when no route that it has sent uses the
	 * id, and it deletes a group before the group's members.
	 */
	MSG_NEXTHOP_DELETE,

	/*
	 * The RDE sends this to the parent when best paths change. The id is 0
	 * for the Loc-RIB, or another RIB's rtable. The body is an array of
	 * struct msg_fib. The routes of a kernel table that no RIB fills any
	 * longer are removed.
	 */
	MSG_FIB,

	/*
	 * The RDE sends this to the parent when the routes of a VPN change. The
	 * id is the VPN's rtable, and the body is an array of struct msg_fib.
	 */
	MSG_VPN_FIB,

	/*
	 * The RDE sends this to the parent when prefixes enter or leave the
	 * firewall's tables. The body is an array of struct msg_pftable.
	 */
	MSG_PFTABLE,

	/*
	 * The RDE sends this to the parent after our own graceful restart or a
	 * crash, once it has sent all routes. The parent may then remove the
	 * kernel routes that are left from before.
	 */
	MSG_RESTART_OVER,

	/*
	 * The RDE sends this to the parent when it has passed the session
	 * engine the last withdrawal of a prefix from a dead RDE's file
	 * (MSG_CRASH_FILE). No later RDE needs those files.
	 */
	MSG_CRASH_FILES_DONE,

	/*
	 * The RDE sends this to the parent some time after MSG_CONFIG_APPLIED,
	 * when it has run all routes through the new configuration. The parent
	 * may then commit another configuration.
	 */
	MSG_CONFIG_CONVERGED,
};

/* The id of MSG_INJECTED says what `bgpctl network` has done. */
enum injected_change {
	/* bgpctl has added a network. */
	INJECTED_ADD,

	/* bgpctl has deleted a network that it had added. */
	INJECTED_DELETE,

	/*
	 * bgpctl has deleted a network that comes from the configuration or
	 * from the kernel.
	 */
	INJECTED_SUPPRESS,

	/* An earlier INJECTED_SUPPRESS of a network no longer applies. */
	INJECTED_RESTORE,

	/*
	 * bgpctl has deleted all networks that it had added. There is no body.
	 */
	INJECTED_FLUSH
};

struct msg_nexthop_state {
	/*
	 * The address from MSG_NEXTHOP_ADD. Ids are used again, so the RDE
	 * needs the address to recognize a late answer.
	 */
	struct addr addr;

	struct addr gateway; /* where packets for the next hop go */
	uint32_t valid;

	/*
	 * The metric of the kernel's route to the next hop; 0 if it is
	 * connected.
	 */
	uint32_t metric;

	/*
	 * If the next hop lies in the subnet of one interface but is reached
	 * over another, this is the index of that other interface. Otherwise it
	 * is 0.
	 */
	uint32_t other_link;
};

/* As msg_network.network, this says that no statement asks for the prefix. */
#define NETWORK_GONE UINT32_MAX

/*
 * A kernel route's prefix, and the `network` statement that redistributes it.
 */
struct msg_network {
	struct prefix prefix;

	/*
	 * 1 + the index of the statement's `vpn` block, or 0 if it is in none.
	 */
	uint16_t vpn;

	/* An index into the configuration's `networks`, or NETWORK_GONE. */
	uint32_t network;
};

/* These values stand in msg_fib.via in place of a next-hop id. */
#define VIA_NOTHING   0 /* remove the route */
#define VIA_BLACKHOLE UINT32_MAX
#define VIA_REJECT    (UINT32_MAX - 1)

/* One route to install, replace or remove. */
struct msg_fib {
	struct prefix prefix;
	uint16_t label; /* the number of its rtlabel, or 0 */
	uint32_t via;	/* a next-hop id, or VIA_* */
};

#define PFTABLES_MAX 1024

/* One prefix to add to a firewall table, or to remove from it. */
struct msg_pftable {
	struct prefix prefix;
	uint16_t present; /* 1 to add, 0 to remove */
	uint32_t number;  /* the parent's number for the table, from 1 */
};
