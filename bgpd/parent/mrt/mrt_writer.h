/*
 * Each MRT dump is written by a process of its own, which is forked from the
 * parent. That process may block on the disk without delaying the daemon.
 */
#pragma once

#include "bgpd/ipc/dump.h"

/*
 * A writer sends the parent this message, with a struct mrt_writer_report. The
 * id is an errno, or 0 for success.
 */
#define MSG_WRITER_REPORT 1

struct mrt_writer_report {
	/* This many records were lost since the last report of success. */
	uint64_t lost;

	/* This was mrt_name_clock_offset() when the file was named. */
	int64_t clock_offset;

	char path[DUMP_FILE_SIZE];
};

/*
 * Forks a writer and returns its process id, or returns -1 and sets errno.
 *
 * *records is set to the socket on which a child sends the MRT records.
 * *reports is set to the socket on which the parent reads reports; shutting
 * that one down abandons a table dump. The caller owns both. `previous` is the
 * report of the last table that this dump completed.
 */
pid_t mrt_writer_start(const struct dump_conf *, const char *base_dir,
    const struct mrt_writer_report *previous, int *records, int *reports);
