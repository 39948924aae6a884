/*
 * The contents of the restart file, which carries the run-time state from one
 * run to the next. Later releases must read every version.
 *
 * Version 1 is an empty file. Version 2 is, with numbers in network order:
 *
 *	magic (8), version (4), records, checksum (4)
 *
 * The checksum is 32-bit FNV-1a over all that precedes it. A record is a type
 * (2), a length (4) and that many octets; restart_file.c has the types. A
 *reader skips unknown types, and octets after the fields that it knows, so the
 *version need not change when either is added.
 */
#pragma once

#include "bgpd/parent/kernel/coupling.h"
#include "common/buf.h"

enum log_override {
	LOG_OVERRIDE_NONE,
	LOG_OVERRIDE_BRIEF,
	LOG_OVERRIDE_VERBOSE
};

/* The state that is not in peer_state.h or dynamic.h. */
struct run_state {
	uint32_t picked_router_id; /* 0 if the file gave one */
	uint32_t log_override;	   /* what bgpctl last asked for */
	uint64_t rollback_at;	   /* in clock_ms(); 0 if none is pending */
	struct couplings couplings;
};

uint32_t restart_file_checksum(struct span);

/* Appends the whole file, with the records of peer_state.h and dynamic.h. */
void restart_file_encode(struct buf *, const struct run_state *);

/*
 * Fills in a zeroed run_state, and gives the other records to peer_state.h and
 * dynamic.h. Returns what is wrong with the file, or NULL.
 */
const char *restart_file_decode(struct span, struct run_state *);
