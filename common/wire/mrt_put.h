/* Writing MRT records (RFC 6396). `now` is in seconds since 1970. */
#pragma once

#include "common/wire/attrs.h"
#include "common/wire/family.h"

/* The two ends of a session. An address that is not known is AF_UNSPEC. */
struct mrt_ends {
	struct addr remote, local;
	uint32_t remote_as, local_as;
	uint32_t bgpid; /* theirs, in host order */
};

/* One path to one prefix. */
struct mrt_path {
	const struct family *family;
	const uint8_t *key;
	const struct mrt_ends *ends;
	uint16_t peer_index;
	uint32_t originated;
	struct addr nexthop;
	const struct attrs *attrs;
};

/* BGP4MP. `as4` says how to read the message; states count from Idle at 1. */
void mrt_put_message(struct buf *, uint32_t now, const struct mrt_ends *,
    bool as4, bool sent, bool add_path, struct span message);
void mrt_put_state(struct buf *, uint32_t now, const struct mrt_ends *,
    uint16_t before, uint16_t after);

/* The state of writing a table. A zeroed one is ready. */
struct mrt_sheet {
	struct buf out;
	uint32_t now;
	uint32_t sequence;
	size_t record, count_at; /* of the open RIB record, in `out` */
	uint16_t count;		 /* its entries; 0 if none is open */
};

/* What a TABLE_DUMP_V2 file begins with. */
void mrt_put_peer_index(struct mrt_sheet *, uint32_t bgpid, const char *view,
    const struct mrt_ends *, size_t count);

/*
 * A path as TABLE_DUMP_V2, BGP4MP_ENTRY or TABLE_DUMP. False, with nothing
 * appended, if its attributes are too long for the format.
 */
bool mrt_put_rib_entry(struct mrt_sheet *, const struct mrt_path *);
bool mrt_put_bgp4mp_entry(struct mrt_sheet *, const struct mrt_path *);
bool mrt_put_table_dump(struct mrt_sheet *, const struct mrt_path *);

/* After a prefix's last path. Only then does `out` hold whole records. */
void mrt_put_prefix_end(struct mrt_sheet *);
