/*
 * Runs the configured MRT dumps. A table dump is a snapshot of a RIB, which the
 * RDE encodes. A message log is a running record of BGP messages, which the
 * session engine encodes. For each, this module starts a writer process
 * (mrt_writer.h), gives the child a socket to it, and logs the writer's errors.
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Makes relative file names start at this directory. */
void mrt_schedule_set_base_dir(const char *directory);

/*
 * Starts the message logs that are new in a configuration, and stops those that
 * it no longer has. This is called before the session engine is sent the
 * configuration, so that a log misses no message of a new neighbor.
 */
void mrt_schedule_configure_logs(const struct config *);

/*
 * Starts the table dumps that are new in a configuration, and stops those that
 * it no longer has. This is called once the RDE has applied the configuration
 * to all its routes.
 */
void mrt_schedule_configure_tables(const struct config *);

/*
 * Writes every table dump now, or as soon as its previous writer has finished
 * and the RDE has a configuration.
 */
void mrt_schedule_write_tables(void);

/* Gives the writers a few seconds to finish after the children have exited. */
void mrt_schedule_finish(void);

/*
 * Ends the message logs after the session engine has died. The next
 * mrt_schedule_configure_logs() starts them again.
 */
void mrt_schedule_end_logs(void);
