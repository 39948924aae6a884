/*
 * Reads MRT files (RFC 6396, RFC 8050). mrt_next() splits a file into records.
 * mrt_table_read() decodes the records of a table dump, and mrt_event_read()
 * those of a message log. The results point into the caller's bytes.
 */
#pragma once

#include "common/addr.h"
#include "common/cursor.h"
#include "common/vec.h"

#define MRT_RECORD_MAX (16 * 1024 * 1024UL)

enum mrt_type {
	MRT_OSPFV2 = 11,
	MRT_TABLE_DUMP,
	MRT_TABLE_DUMP_V2,
	MRT_BGP4MP = 16,
	MRT_BGP4MP_ET,
	MRT_ISIS = 32,
	MRT_ISIS_ET,
	MRT_OSPFV3 = 48,
	MRT_OSPFV3_ET
};

struct mrt_record {
	uint32_t time; /* in seconds since 1970 */
	uint16_t type, subtype;
	struct span body;
};

/*
 * Takes one record from the cursor and returns 1. It returns 0 if more must be
 * read, or -1 if the bytes are not an MRT record, and the cursor then stays.
 */
int mrt_next(struct cursor *, struct mrt_record *);

struct mrt_peer {
	struct addr address;
	uint32_t as;
	uint32_t bgpid; /* 0 if the format has none */
};

/* One route in a table dump. */
struct mrt_entry {
	struct prefix prefix;
	bool as4;      /* the AS numbers in `attrs` have four octets */
	bool add_path; /* `path_id` is present */
	struct mrt_peer peer;
	struct addr nexthop; /* set if the format keeps it outside `attrs` */
	uint32_t originated; /* in seconds since 1970 */
	uint32_t path_id;
	struct span attrs; /* still encoded; see update_decode_attrs() */
};

/* The state of reading a table dump. A zeroed structure is ready for use. */
struct mrt_table {
	VEC(struct mrt_peer) peers;    /* the last PEER_INDEX_TABLE */
	VEC(struct mrt_entry) entries; /* the routes of the last record */
};

enum mrt_result {
	MRT_READ,
	MRT_UNSUPPORTED, /* the record is of another type, or is not unicast */
	MRT_DAMAGED
};

/*
 * Replaces `entries` with the routes in a record. Unless the result is
 * MRT_READ, `entries` is left empty. A PEER_INDEX_TABLE replaces `peers`.
 */
enum mrt_result mrt_table_read(struct mrt_table *, const struct mrt_record *);

void mrt_table_free(struct mrt_table *);

/* Returns true if the record is a PEER_INDEX_TABLE. */
bool mrt_lists_peers(const struct mrt_record *);

/*
 * A BGP message or a state change in an MRT message log (RFC 6396 section 4.4,
 * RFC 8050 section 3).
 */
struct mrt_event {
	struct mrt_peer peer;
	bool as4, add_path;
	bool sent;    /* the router that wrote the file sent the message */
	bool precise; /* `microseconds` is present */
	uint32_t microseconds;
	uint16_t old_state, new_state; /* Idle is 1, and Established is 6 */

	/*
	 * This is the message with its header, or is empty for a state change.
	 */
	struct span message;
};

/* Decodes a BGP4MP record that holds a message or a state change. */
enum mrt_result mrt_event_read(struct mrt_event *, const struct mrt_record *);
