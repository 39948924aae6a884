/*
 * Encodes and decodes the restart file, which carries the run-time state from
 * one run to the next. Later releases must read every version.
 *
 * Version 1 is an empty file. Version 2 has these fields, with their sizes in
 * octets, and numbers in network order:
 *
 *	magic (8), version (4), records, checksum (4)
 *
 * The checksum is 32-bit FNV-1a over all that precedes it. A record is a type
 * (2), a length (4) and that many octets; restart_file.c has the types. A
 * reader skips unknown types, and octets after the fields that it knows, so the
 * version need not change when a type or a field is added.
 */
#pragma once

#include "common/buf.h"
#include "bgpd/parent/kernel/coupling.h"

/*
 * This is what `bgpctl log` last asked for. The values are stored in the file.
 */
enum log_override {
	LOG_OVERRIDE_NONE,
	LOG_OVERRIDE_BRIEF,
	LOG_OVERRIDE_VERBOSE
};

/* This is the state that neighbor_state.h and injected_routes.h do not hold. */
struct run_state {
	/* This is router_id_picked(), which is 0 if none was picked. */
	uint32_t picked_router_id;

	/* This is an enum log_override. */
	uint32_t log_override;

	/* A rollback is due at this clock_ms(), or 0 if none is pending. */
	uint64_t rollback_at;

	struct couplings couplings;
};

uint32_t restart_file_checksum(struct span);

/*
 * Appends the whole file to an empty buffer, including the records of
 * neighbor_state.h and injected_routes.h.
 */
void restart_file_encode(struct buf *, const struct run_state *);

/*
 * Fills in a zeroed run_state, and gives the other records to neighbor_state.h
 * and injected_routes.h. The caller owns the list of couplings. Returns NULL,
 * or a text that says what is wrong with the file.
 */
const char *restart_file_decode(struct span, struct run_state *);
