/*
 * MRT dumps. Every file that is being written has a process of its own, so a
 * disk that hangs holds up nothing else. The parent starts this writer, and
 * passes a socket to it to the child that has the records.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/ipc/ipc.h"

/*
 * MSG_DUMP to the RDE is a struct dump_conf and the socket: write this table.
 * To the session engine it is a struct msg_mrt_log, and its id is the file's.
 */
enum mrt_log_step {
	MRT_LOG_OPEN,	/* with the socket, and then the name for the log */
	MRT_LOG_FOLLOW, /* one statement of the next configuration */
	MRT_LOG_SWITCH, /* no id; that was all: close the files left unused */
};

struct msg_mrt_log {
	uint32_t step;
	uint32_t direction, all;
	struct neighbor_key neighbor; /* as configured; zero for every one */
	uint16_t unused;
};

/* Child to writer */
enum {
	MSG_DUMP_BYTES = 1, /* one record of a journal; any piece of a table */
	MSG_DUMP_END,	    /* the table is complete */
};
