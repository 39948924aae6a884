/*
 * This module encodes and decodes the routing socket messages of OpenBSD and
 * FreeBSD; see route(4). A message is a header in host byte order, followed by
 * the sockaddrs that the header's bit mask names, each padded to a long. The
 * systems' layouts are data, so the module can be tested on Linux.
 */
#pragma once

#include "common/buf.h"
#include "bgpd/os/bsd/wire/rtsock_layout.h"
#include "bgpd/os/kernel.h"

/*
 * This structure gives the byte offsets of the fields in one kind of header. An
 * offset is 0 if there is no such field. The header's own size is in the field
 * at `size_at`, or else is the constant `size`.
 */
struct rtsock_header {
	uint8_t size, size_at, index_at, table_at, addrs_at, flags_at;
};

/*
 * This structure describes one system's messages. A name that ends in _at is a
 * byte offset. rtsock_layout.h has the values.
 */
struct rtsock_layout {
	struct rtsock_header route, link, address;
	uint8_t priority_at, mpls_at, pid_at, errno_at, link_state_at;
	uint8_t announce_type, desync_type;
	uint8_t link_state_up; /* this state and any higher mean up */
	uint8_t af_inet6, af_mpls, sockaddr_dl_size, label_size;
	uint8_t bgp_priority;

	/*
	 * These are route flags. `mark` is set on our routes, and a route with
	 * any flag of `unwanted` is ignored.
	 */
	uint32_t mark, multipath, mpls, cached, pinned, unwanted;

	/* A link-local address holds its scope in its bytes 2 and 3. */
	bool embeds_scope;

	/* An IPv4 route can have an IPv6 gateway (RFC 8950). */
	bool ipv4_over_ipv6;
};

extern const struct rtsock_layout rtsock_openbsd, rtsock_freebsd;

/* This is a route with one hop. An ECMP route has a message for each hop. */
struct rtsock_route {
	enum route_event event;
	struct prefix prefix;
	enum route_type type;
	struct kernel_hop hop;
	bool by_tunnel; /* the gateway is the far end of an mpe(4) */
	bool is_marked; /* the route has the layout's `mark` */
	bool is_static;
	uint32_t table, priority, pid;
	char label[BSD_RTLABEL_LEN];

	/*
	 * If this address within the prefix is set, a request names it in place
	 * of the prefix's first address. onlink.c says why.
	 */
	struct addr destination;
};

struct rtsock_link {
	/* FreeBSD gives the link's name only in a listing. */
	struct kernel_link info;

	uint32_t domain;
	bool is_point_to_point;
};

struct rtsock_address {
	struct kernel_address info;
	struct prefix far_end; /* the subnet, on a point-to-point link */
	bool present;
};

enum rtsock_kind {
	RTSOCK_OTHER, /* a failed request, an ARP entry, another family... */
	RTSOCK_ROUTE,
	RTSOCK_LINK,
	RTSOCK_ADDRESS,
	RTSOCK_ANNOUNCEMENT, /* a link has been created or destroyed */
	RTSOCK_LOSS,	     /* earlier messages were lost */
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
 * Decodes one message and moves the cursor past it. Returns NULL, or a constant
 * text that says what is wrong; the kind is then RTSOCK_OTHER. If the length is
 * wrong, the next message cannot be found, so all input is consumed.
 */
const char *rtsock_decode(const struct rtsock_layout *, struct cursor *,
    struct rtsock_message *);

/*
 * Returns the gateway that a request for the route names. For a blackhole or
 * reject route that is the loopback address.
 */
struct addr rtsock_gateway(const struct rtsock_route *);

/*
 * Appends a request with our mark, for a route whose event is ROUTE_ADDED or
 * ROUTE_DELETED. Returns NULL, or a constant text that says why this system
 * cannot have the route.
 */
const char *rtsock_encode(const struct rtsock_layout *, struct buf *,
    const struct rtsock_route *);
