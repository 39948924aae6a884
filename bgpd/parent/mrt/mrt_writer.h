/* The process that writes one dump, and may block for as long as that takes. */
#pragma once

#include "bgpd/ipc/dump.h"

/* Writer to parent. The id is an errno, or 0 for success. */
#define MSG_WRITER_REPORT 1

struct mrt_writer_report {
	uint64_t lost;	      /* records, since the last report of success */
	int64_t clock_offset; /* mrt_name_clock_offset() when it was named */
	char path[DUMP_FILE_SIZE];
};

/*
 * Forks one, and returns its process id; or -1, with errno. *records is for a
 * child. *reports is for the parent, who abandons a table by shutting it.
 * `previous` is the report of the last table that this dump completed.
 */
pid_t mrt_writer_start(const struct dump_conf *, const char *base_dir,
    const struct mrt_writer_report *previous, int *records, int *reports);
