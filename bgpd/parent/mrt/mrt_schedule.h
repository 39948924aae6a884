/* The MRT dumps that are configured: when each is due, and how it fares. */
#pragma once

#include "bgpd/config/model/config.h"

/* Where relative names start, once the process has left that directory. */
void mrt_schedule_set_base_dir(const char *directory);

/*
 * Each starts what is new, stops what has gone, and leaves the rest alone.
 * Journals switch before the session engine does, so that they miss nothing of
 * a new neighbor, and tables when the RDE has settled.
 */
void mrt_schedule_configure_logs(const struct config *);
void mrt_schedule_configure_tables(const struct config *);

/* Writes every table now, or as soon as its writer and the RDE are free. */
void mrt_schedule_write_tables(void);

/* After the children have gone: gives the writers a moment to finish. */
void mrt_schedule_finish(void);

/* The session engine has died. The next switch starts them anew. */
void mrt_schedule_end_logs(void);
