/* Reading MRT files (RFC 6396, RFC 8050): records, tables and events. */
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
	uint32_t time;
	uint16_t type, subtype;
	struct span body;
};

/*
 * Takes one record off the cursor and returns 1. Otherwise the cursor stays,
 * and it returns 0 if more must be read, or -1 if this is not an MRT record.
 */
int mrt_next(struct cursor *, struct mrt_record *);

struct mrt_peer {
	struct addr address;
	uint32_t as;
	uint32_t bgpid; /* 0 if the format has none */
};

/* One path to one prefix. */
struct mrt_entry {
	struct prefix prefix;
	bool as4;      /* the width of the AS numbers in the attributes */
	bool add_path; /* it has a path identifier */
	struct mrt_peer peer;
	struct addr nexthop; /* if the format keeps it apart from them */
	uint32_t originated;
	uint32_t path_id;
	struct span attrs; /* in the record, for update_decode_attrs() */
};

/* The state of reading a table dump. A zeroed one is ready. */
struct mrt_table {
	VEC(struct mrt_peer) peers;    /* the last PEER_INDEX_TABLE */
	VEC(struct mrt_entry) entries; /* of the last record */
};

enum mrt_result {
	MRT_READ,
	MRT_FOREIGN, /* of another type, or of a family we do not speak */
	MRT_DAMAGED
};

/* Replaces the table's entries with the record's: all of them, or none. */
enum mrt_result mrt_table_read(struct mrt_table *, const struct mrt_record *);
void mrt_table_free(struct mrt_table *);

/* Is it a PEER_INDEX_TABLE? */
bool mrt_lists_peers(const struct mrt_record *);

/* A message or a change of state: RFC 6396 section 4.4, RFC 8050 section 3. */
struct mrt_event {
	struct mrt_peer peer;
	bool as4, add_path;
	bool sent;    /* to the peer, by the router that wrote the file */
	bool precise; /* it has microseconds */
	uint32_t microseconds;
	uint16_t old_state, new_state; /* from 1, Idle */
	struct span message; /* with a header at least; empty for a change */
};

enum mrt_result mrt_event_read(struct mrt_event *, const struct mrt_record *);
