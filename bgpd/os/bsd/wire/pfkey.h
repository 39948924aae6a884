/*
 * This module encodes and decodes PF_KEY messages (RFC 2367), in OpenBSD's
 * dialect and in the KAME dialect of FreeBSD. It uses neither system's headers,
 * so it can be tested on Linux. keys.c in each system's folder checks the
 * constants and the layouts against those headers.
 */
#pragma once

#include "common/buf.h"
#include "bgpd/os/ipsec.h"

#define PFKEY_REQUEST_MAX 512

enum pfkey_dialect { PFKEY_OPENBSD, PFKEY_KAME };

/* Both dialects share these constants. */
enum {
	PFKEY_VERSION = 2,

	PFKEY_ADD = 3,
	PFKEY_DELETE = 4,
	PFKEY_FLUSH = 9,

	PFKEY_EXT_SA = 1,
	PFKEY_EXT_SOURCE = 5,
	PFKEY_EXT_DESTINATION = 6,
	PFKEY_EXT_MAC_KEY = 8,
	PFKEY_EXT_CIPHER_KEY = 9,

	PFKEY_MATURE = 1,

	PFKEY_MAC_MD5 = 2,
	PFKEY_MAC_SHA1 = 3,
	PFKEY_MAC_SHA256 = 5,
	PFKEY_CIPHER_3DES = 3,
	PFKEY_CIPHER_NULL = 11,
	PFKEY_CIPHER_AES = 12,

	PFKEY_INBOUND = 1,
	PFKEY_OUTBOUND = 2,

	PFKEY_INET = 2,
	PFKEY_IP_TCP = 6,
	PFKEY_IP_ESP = 50,
	PFKEY_IP_AH = 51,

	/*
	 * These are the sizes of socket addresses, whose first byte is that
	 * size, and then the offsets of their fields.
	 */
	PFKEY_SOCKADDR_SIZE = 16,
	PFKEY_SOCKADDR6_SIZE = 28,
	PFKEY_SOCKADDR_FAMILY = 1,
	PFKEY_SOCKADDR_PORT = 2,
	PFKEY_SOCKADDR_ADDRESS = 4,
	PFKEY_SOCKADDR6_ADDRESS = 8,
};

enum {
	PFKEY_OPENBSD_INET6 = 24,

	PFKEY_OPENBSD_ADD_FLOW = 12,
	PFKEY_OPENBSD_DELETE_FLOW = 13,

	PFKEY_OPENBSD_AH = 1,
	PFKEY_OPENBSD_ESP = 2,
	PFKEY_OPENBSD_TCP_MD5 = 8,

	PFKEY_OPENBSD_EXT_SOURCE_MASK = 17,
	PFKEY_OPENBSD_EXT_DESTINATION_MASK = 18,
	PFKEY_OPENBSD_EXT_PROTOCOL = 19,
	PFKEY_OPENBSD_EXT_FLOW_TYPE = 20,
	PFKEY_OPENBSD_EXT_SOURCE_FLOW = 21,
	PFKEY_OPENBSD_EXT_DESTINATION_FLOW = 22,

	PFKEY_OPENBSD_REQUIRE = 3,
	PFKEY_OPENBSD_STATIC = 1, /* as opposed to an IKE daemon's */
};

enum {
	PFKEY_KAME_INET6 = 28,

	PFKEY_KAME_UPDATE_POLICY = 13,
	PFKEY_KAME_DELETE_POLICY = 15,
	PFKEY_KAME_FLUSH_POLICIES = 19,
	PFKEY_KAME_DELETE_POLICY_BY_ID = 22,

	PFKEY_KAME_AH = 2,
	PFKEY_KAME_ESP = 3,
	PFKEY_KAME_TCP_MD5 = 11,

	PFKEY_KAME_EXT_POLICY = 18,
	PFKEY_KAME_EXT_MODE = 19,

	PFKEY_KAME_MAC_TCP_MD5 = 252,
	PFKEY_KAME_SEQUENCE_WRAPS = 0x40,
	PFKEY_KAME_ANY_PROTOCOL = 255,
	PFKEY_KAME_TRANSPORT = 1,
	PFKEY_KAME_PROTECT = 2,
	PFKEY_KAME_REQUIRE = 2,
};

/*
 * This is the header of a message (sadb_msg). All fields of a message are in
 * host byte order, except SPIs and ports. `len` counts units of eight bytes.
 */
struct pfkey_header {
	uint8_t version, type, error, sa_type;
	uint16_t len, reserved;
	uint32_t sequence, pid;
};

/*
 * This is the header of an extension (sadb_ext), and `len` counts units of
 * eight bytes. Each structure below is the body of one kind of extension.
 */
struct pfkey_extension {
	uint16_t len, type;
};

struct pfkey_sa {
	uint8_t spi[4];
	uint8_t replay, state, mac, cipher;
	uint32_t flags;
};

struct pfkey_key {
	uint16_t bits, reserved;
};

struct pfkey_address {
	uint8_t protocol, prefix_len; /* OpenBSD wants zeros */
	uint16_t reserved;
};

struct pfkey_openbsd_protocol {
	uint8_t value, direction, flags, reserved;
};

struct pfkey_kame_mode {
	uint8_t mode, reserved[3];
	uint32_t sequence, request_id;
};

struct pfkey_kame_policy {
	uint16_t type;
	uint8_t direction, scope;
	uint32_t id, priority;
	struct pfkey_kame_request {
		uint16_t bytes, protocol;
		uint8_t mode, level;
		uint16_t id;
	} request;
};

/*
 * Returns a constant error message if a system with this dialect cannot protect
 * the neighbor with these keys, and NULL if it can.
 */
const char *pfkey_unsupported(enum pfkey_dialect, const struct ipsec_neighbor *,
    const struct keys *);

/* Writes a request to add the SA into an empty buffer. */
void pfkey_put_add_sa(struct buf *, enum pfkey_dialect,
    const struct ipsec_sa *);

/* Writes a request to delete the named SA into an empty buffer. */
void pfkey_put_delete_sa(struct buf *, enum pfkey_dialect,
    const struct ipsec_sa_name *, const struct addr *from);

/* Writes a request to add or replace the flow into an empty buffer. */
void pfkey_put_add_flow(struct buf *, enum pfkey_dialect,
    const struct ipsec_flow *);

/* Writes a request to delete the selector's flow into an empty buffer. */
void pfkey_put_delete_flow(struct buf *, enum pfkey_dialect,
    const struct ipsec_selector *);

/*
 * Fills in the length, sequence number and pid of the request in the buffer.
 * Every request needs this before it is sent.
 */
void pfkey_finish(struct buf *, uint32_t sequence, uint32_t pid);

/*
 * Copies the header of a message. Returns false unless the span is one whole
 * message whose extensions fill it exactly.
 */
bool pfkey_get(struct span, struct pfkey_header *);

/* Returns true if the message reports that flows or SAs were deleted. */
bool pfkey_reports_deletion(enum pfkey_dialect, const struct pfkey_header *);
