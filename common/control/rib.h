/*
 * The records in which the route decision engine (RDE) tells bgpctl of its
 * paths, its memory, and its sets of prefixes, AS numbers and ROAs.
 */
#pragma once

#include "common/control/control.h"

/* These flags describe the path in a struct ctl_path. */
#define PATH_BEST      0x01
#define PATH_VALID     0x02 /* it takes part in the decision */
#define PATH_INTERNAL  0x04
#define PATH_ANNOUNCED 0x08 /* it is one of our own networks */
#define PATH_FILTERED  0x10 /* the import filters denied it */
#define PATH_DYNAMIC   0x20 /* announced by bgpctl */
#define PATH_KERNEL    0x40 /* announced because the kernel has the route */
#define PATH_AGGREGATE 0x80
#define PATH_MULTIPATH 0x100 /* it is one of the ECMP paths */
#define PATH_STALE     0x200
#define PATH_NUMBERED  0x400 /* it has an ADD-PATH `path_id` */
#define PATH_REFUSED   0x800 /* refused on import, not by a filter rule */

/* The origin validation state of a route (RFC 6811). */
enum ovs { OVS_NOT_FOUND, OVS_VALID, OVS_INVALID };

/* The ASPA verification state (draft-ietf-sidrops-aspa-verification). */
enum avs { AVS_UNKNOWN, AVS_VALID, AVS_INVALID };

/*
 * How near a path came to being the best. The numbers are OpenBGPD's `dmetric`.
 */
enum path_rank {
	RANK_UNKNOWN,
	RANK_INVALID,
	RANK_VALID,

	/*
	 * It lost only at the IGP metric, or at a cost community that is
	 * compared at that step.
	 */
	RANK_AS_WIDE,

	RANK_EQUAL, /* it is as good as the best, for ECMP */
	RANK_BEST
};

/* The route flap damping state of one prefix from one neighbor. */
struct ctl_damping {
	uint32_t flaps, penalty;
	uint32_t reuse_in; /* seconds; 0 unless the route is suppressed */
};

/*
 * The body of CTL_PATH begins with this structure. Three things follow it.
 * First come `diagnostic_len` bytes: the value of the path's diagnostic
 * attribute, without its checksums. Then comes the NLRI, unless the family is
 * unicast. Last come the path attributes, with four-octet AS numbers and no
 * next hop.
 *
 * Prefixes are sent in order, and each prefix's best path is sent first.
 */
struct ctl_path {
	/* The prefix is AF_UNSPEC if the route's NLRI has none. */
	struct prefix prefix;

	uint8_t ovs, avs;
	uint32_t family;
	uint32_t flags;	      /* PATH_* */
	struct addr neighbor; /* AF_UNSPEC for our own networks */
	struct addr nexthop;  /* AF_UNSPEC for this router */

	/*
	 * The gateway that `nexthop` resolves to, or AF_UNSPEC if there is
	 * none.
	 */
	struct addr true_nexthop;

	uint32_t bgpid;
	uint32_t path_id; /* RFC 7911 */
	uint32_t weight;

	/*
	 * The preference that the decision used, whether or not the path came
	 * with one.
	 */
	uint32_t localpref;

	uint32_t age;  /* in seconds */
	uint32_t rank; /* enum path_rank */
	uint32_t diagnostic_len;
	struct ctl_damping damping;
	char descr[NAME_SIZE];

	/*
	 * The decision step at which the path lost, or why the path is not
	 * valid.
	 */
	char lost_at[32];
};

/*
 * The body of CTL_MEMORY: the number and size of the RDE's records of one kind.
 */
struct ctl_memory {
	char name[32]; /* bgpctl uses it as a JSON key */
	uint64_t count;
	uint64_t bytes;
};

/* The body of CTL_SET: one named set, and its size. */
struct ctl_set {
	char name[NAME_SIZE];
	char kind[8]; /* "PREFIX", "ORIGIN", "ROA", "ASPA" or "ASNUM" */
	uint64_t ipv4, ipv6, numbers; /* IPv4 and IPv6 prefixes, AS numbers */
	uint64_t age;		      /* seconds since it was loaded */
};

/*
 * The RDE's counters of the prefixes and messages to and from one neighbor in
 * the current session.
 */
struct route_stats {
	uint64_t received; /* now in the Adj-RIB-In */
	uint64_t accepted; /* received, and allowed by the filters */
	uint64_t sent;	   /* now in the Adj-RIB-Out */

	/*
	 * Prefixes whose routes have changed, and for which the RDE has yet to
	 * work out what to send to this neighbor.
	 */
	uint64_t pending;

	uint64_t updates_in, withdraws_in;
	uint64_t updates_out, withdraws_out;
	uint64_t ends_of_rib_in, ends_of_rib_out;

	/*
	 * The BoRR ([0]) and EoRR ([1]) messages received and sent (RFC 7313).
	 */
	uint64_t markers_in[2], markers_out[2];

	uint64_t malformed;    /* UPDATEs handled without a reset (RFC 7606) */
	uint64_t wrong_family; /* UPDATEs of a family that was not negotiated */
};
