/* What the route decision engine tells bgpctl. */
#pragma once

#include "common/control/control.h"

#define PATH_BEST      0x01
#define PATH_VALID     0x02 /* it takes part in the decision */
#define PATH_INTERNAL  0x04
#define PATH_ANNOUNCED 0x08 /* it is one of our own networks */
#define PATH_FILTERED  0x10 /* the rules denied it */
#define PATH_DYNAMIC   0x20 /* announced by bgpctl */
#define PATH_KERNEL    0x40 /* announced because the kernel has the route */
#define PATH_AGGREGATE 0x80
#define PATH_MULTIPATH 0x100 /* one of several that share the traffic */
#define PATH_STALE     0x200
#define PATH_NUMBERED  0x400 /* `path_id` counts */
#define PATH_REFUSED   0x800 /* it failed a check that precedes the rules */

/* RFC 6811 */
enum ovs { OVS_NOT_FOUND, OVS_VALID, OVS_INVALID };

/* draft-ietf-sidrops-aspa-verification */
enum avs { AVS_UNKNOWN, AVS_VALID, AVS_INVALID };

/* How near a path came to being the best, by OpenBGPD's numbers. */
enum path_rank {
	RANK_UNKNOWN,
	RANK_INVALID,
	RANK_VALID,
	RANK_AS_WIDE, /* it lost only at the IGP metric */
	RANK_EQUAL,   /* it is as good, for multipath */
	RANK_BEST
};

/* A prefix's record of flaps with one neighbor. */
struct ctl_damping {
	uint32_t flaps, penalty;
	uint32_t reuse_in; /* seconds; 0 unless it is suppressed */
};

/*
 * One path; the value of the diagnostic attribute that it came with, less its
 * checksums; its NLRI, unless it is unicast; and its four-octet attribute list,
 * which has no next hop. Prefixes come in order, and each one's best path
 * first.
 */
struct ctl_path {
	struct prefix prefix; /* with no family if the route is about none */
	uint8_t ovs, avs;
	uint32_t family;
	uint32_t flags;		  /* PATH_* */
	struct addr neighbor;	  /* AF_UNSPEC for our own networks */
	struct addr nexthop;	  /* AF_UNSPEC for this router */
	struct addr true_nexthop; /* AF_UNSPEC if there is none */
	uint32_t bgpid;
	uint32_t path_id; /* RFC 7911 */
	uint32_t weight;
	uint32_t localpref; /* the one that counted, sent or not */
	uint32_t age;	    /* in seconds */
	uint32_t rank;	    /* enum path_rank */
	uint32_t diagnostic_len;
	struct ctl_damping damping;
	char descr[NAME_SIZE];
	char lost_at[32]; /* the decision step, or why it is not valid */
};

/* One kind of record that the engine holds. */
struct ctl_memory {
	char name[32]; /* fit to be a JSON key */
	uint64_t count;
	uint64_t bytes;
};

/* A named set of the configuration. */
struct ctl_set {
	char name[NAME_SIZE];
	char kind[8]; /* "PREFIX", "ORIGIN", "ROA", "ASPA" or "ASNUM" */
	uint64_t ipv4, ipv6, numbers; /* how many of each it has */
	uint64_t age;		      /* seconds since it was loaded */
};

/* Prefixes to and from one neighbor in this session. */
struct route_stats {
	uint64_t received; /* now in the Adj-RIB-In */
	uint64_t accepted; /* of those, past the filters */
	uint64_t sent;	   /* now in the Adj-RIB-Out */
	uint64_t pending;  /* changed, and not yet compared with it */
	uint64_t updates_in, withdraws_in;
	uint64_t updates_out, withdraws_out;
	uint64_t ends_of_rib_in, ends_of_rib_out;
	uint64_t markers_in[2], markers_out[2]; /* RFC 7313: BoRR, EoRR */
	uint64_t malformed;    /* UPDATEs forgiven under RFC 7606 */
	uint64_t wrong_family; /* UPDATEs of a family that was not negotiated */
};
