/*
 * Writes MRT records (RFC 6396, RFC 8050) into a buffer, for table dumps and
 * message logs. All times are in seconds since 1970.
 */
#pragma once

#include "common/wire/attrs.h"
#include "common/wire/family.h"

/* The two ends of a session. An address that is not known is AF_UNSPEC. */
struct mrt_endpoints {
	struct addr remote, local;
	uint32_t remote_as, local_as;
	uint32_t bgpid; /* the neighbor's BGP Identifier, in host order */
};

/* One route to be written to a table dump. */
struct mrt_path {
	const struct family *family;
	const uint8_t *key;
	const struct mrt_endpoints *ends;
	uint16_t peer_index; /* the position in the PEER_INDEX_TABLE */
	uint32_t originated;
	struct addr nexthop;
	const struct attrs *attrs;
};

/*
 * Appends a BGP4MP record for a message that includes its header. `as4` and
 * `add_path` say how the message is encoded, and `sent` that bgpd sent it.
 */
void mrt_put_message(struct buf *, uint32_t now, const struct mrt_endpoints *,
    bool as4, bool sent, bool add_path, struct span message);

/* Appends a BGP4MP record for a state change. Idle is 1, Established is 6. */
void mrt_put_state(struct buf *, uint32_t now, const struct mrt_endpoints *,
    uint16_t before, uint16_t after);

/* The state of writing a table dump. A zeroed structure is ready for use. */
struct mrt_table_writer {
	struct buf out;
	uint32_t now; /* the timestamp of the records */
	uint32_t sequence;

	/*
	 * These are the offsets in `out` of the open RIB record and of its
	 * Entry Count field.
	 */
	size_t record, count_at;

	uint16_t count; /* the entries in that record, or 0 if none is open */
};

/* Appends the PEER_INDEX_TABLE with which a TABLE_DUMP_V2 file begins. */
void mrt_put_peer_index(struct mrt_table_writer *, uint32_t bgpid,
    const char *view, const struct mrt_endpoints *, size_t count);

/*
 * Appends a route to the TABLE_DUMP_V2 record of its prefix. It returns false,
 * and appends nothing, if the attributes are too long for the format.
 */
bool mrt_put_rib_entry(struct mrt_table_writer *, const struct mrt_path *);

/*
 * Appends a route as a BGP4MP_ENTRY record. It returns false, and appends
 * nothing, if the attributes are too long for the format.
 */
bool mrt_put_bgp4mp_entry(struct mrt_table_writer *, const struct mrt_path *);

/*
 * Appends a route as a TABLE_DUMP record. It returns false, and appends
 * nothing, if the attributes are too long for the format.
 */
bool mrt_put_table_dump(struct mrt_table_writer *, const struct mrt_path *);

/*
 * Closes the open TABLE_DUMP_V2 record. Call it after the last route of each
 * prefix, because only then does `out` hold whole records.
 */
void mrt_put_prefix_end(struct mrt_table_writer *);
