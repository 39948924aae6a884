/*
 * The messages of route(4), on OpenBSD and FreeBSD: a header in the host's byte
 * order, and the sockaddrs that its bit mask names, each padded to a long.
 */
#pragma once

#include "common/buf.h"
#include "bgpd/os/bsd/wire/rtsock_layout.h"
#include "bgpd/os/kernel.h"

/* Offsets. A header either tells its size, or has a fixed one. */
struct rtsock_header {
	uint8_t size, size_at, index_at, table_at, addrs_at, flags_at;
};

struct rtsock_layout {
	struct rtsock_header route, link, address;
	uint8_t priority_at, mpls_at, pid_at, errno_at, link_state_at;
	uint8_t announce_type, desync_type;
	uint8_t link_state_up; /* and any higher */
	uint8_t af_inet6, af_mpls, sockaddr_dl_size, label_size;
	uint8_t bgp_priority;

	/* Flags of a route. The mark is on ours. */
	uint32_t mark, multipath, mpls, cached, pinned, unwanted;

	bool embeds_scope;   /* in the second word of a link-local address */
	bool ipv4_over_ipv6; /* RFC 8950 */
};

extern const struct rtsock_layout rtsock_openbsd, rtsock_freebsd;

/* A route with several hops is as many of these. */
struct rtsock_route {
	enum route_event event;
	struct prefix prefix;
	enum route_type type;
	struct kernel_hop hop;
	bool by_tunnel; /* the gateway is the far end of an mpe(4) */
	bool is_marked, is_static;
	uint32_t table, priority, pid;
	char label[BSD_RTLABEL_LEN];

	/* A request names this address of the prefix, if set, not its first. */
	struct addr destination;
};

struct rtsock_link {
	struct kernel_link info; /* FreeBSD names it only in a listing */
	uint32_t domain;
	bool is_point_to_point;
};

struct rtsock_address {
	struct kernel_address info;
	struct prefix far_end; /* its subnet, if the link is point-to-point */
	bool present;
};

enum rtsock_kind {
	RTSOCK_OTHER, /* a failed request, an ARP entry, another family... */
	RTSOCK_ROUTE,
	RTSOCK_LINK,
	RTSOCK_ADDRESS,
	RTSOCK_ANNOUNCEMENT, /* that some link has come or gone */
	RTSOCK_LOSS,	     /* of earlier messages */
};

struct rtsock_message {
	enum rtsock_kind kind;
	union {
		struct rtsock_route route;
		struct rtsock_link link;
		struct rtsock_address address;
	};
};

/*
 * Takes one message, or says what is wrong with it. If its length is, so that
 * the next one cannot be found, it takes all.
 */
const char *rtsock_decode(const struct rtsock_layout *, struct cursor *,
    struct rtsock_message *);

/* A route that discards leads to the loopback address. */
struct addr rtsock_gateway(const struct rtsock_route *);

/*
 * Appends a request for ROUTE_ADDED or ROUTE_DELETED, with our mark; or says
 * why this system cannot have the route.
 */
const char *rtsock_encode(const struct rtsock_layout *, struct buf *,
    const struct rtsock_route *);
