/*
 * The messages for MRT files: table dumps, which the RDE makes, and MRT message
 * logs, which the session engine makes.
 *
 * Every file that is being written has a writer process of its own, so a disk
 * that hangs holds up nothing else. The parent starts the writer, and sends
 * MSG_DUMP with a socket to the writer to the child that has the records.
 *
 * The parent sends MSG_DUMP to the RDE each time that a table dump is due. The
 * body is a struct dump_conf, which names the RIB and the format.
 *
 * The parent sends MSG_DUMP to the session engine to set up the message logs.
 * The body is a struct msg_mrt_log, and the id is the parent's number for the
 * file.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/ipc/ipc.h"

/* The step says what a MSG_DUMP asks of the session engine. */
enum mrt_log_step {
	/*
	 * A writer has started for the file. The descriptor is the socket to
	 * the writer, and the file's name, for log lines, follows the
	 * structure.
	 */
	MRT_LOG_OPEN,

	/*
	 * One `dump` statement of the new configuration logs messages to the
	 * file.
	 */
	MRT_LOG_FOLLOW,

	/*
	 * The parent has sent all `dump` statements of the new configuration,
	 * and they now replace the old ones. The session engine closes the
	 * files that no statement uses. The id is 0.
	 */
	MRT_LOG_SWITCH,
};

struct msg_mrt_log {
	uint32_t step;	    /* enum mrt_log_step */
	uint32_t direction; /* enum direction */
	uint32_t all;	    /* log every type of message, not only UPDATEs */

	/*
	 * The configured neighbor whose messages are logged; zero for all
	 * neighbors.
	 */
	struct neighbor_key neighbor;

	uint16_t unused;
};

enum {
	/*
	 * A child sends this to a writer, which appends the body to the file.
	 * For a message log the body is exactly one MRT record. For a table
	 * dump it is any piece of the file.
	 */
	MSG_DUMP_BYTES = 1,

	/* The RDE sends this to a writer when the table dump is complete. */
	MSG_DUMP_END,
};
