/* A dry run: the children say what a configuration would do, and drop it. */
#pragma once

#include "bgpd/config/model/config.h"

/* The RDE has its parts already. The records go to the present turn. */
void dryrun_begin(const struct config *, void (*done)(void));

/* Handlers for either child's answers. */
bool dryrun_on_record(struct imsg *, void *);
bool dryrun_on_end(struct imsg *, void *);

/* The RDE has died. What the session engine still says is passed over. */
void dryrun_abandon(bool session_engine_too);
