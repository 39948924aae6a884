/*
 * Reacts to a shortage of memory by shedding the neighbor or RPKI cache that
 * has most probably caused it: the session engine is told to end that session.
 * memory_usage.h chooses which.
 *
 * common/reserve.h reports a shortage of this process's address space. The
 * parent reports every other limit, and the RDE asks the parent again whenever
 * the tables have grown by a part of the remaining room.
 */
#pragma once

#include "common/imsg.h"

/*
 * Sets aside the memory reserve of common/reserve.h, and asks the parent how
 * much memory is left.
 */
void memory_shortage_init(void);

/*
 * Call this after each batch of input from a neighbor or an RPKI cache.
 * `consumer` is numbered as in memory_usage.h. The call may pause input from
 * the session engine, or have any neighbor's or cache's session ended.
 */
void memory_shortage_note_input(uint32_t consumer);

/*
 * Returns true if input from the session engine must wait until the parent has
 * said how much memory is left.
 */
bool memory_shortage_pauses_input(void);

/*
 * Handles MSG_MEMORY_STATE, in which the parent says how much memory is left.
 */
bool memory_shortage_on_state(struct imsg *, void *);
