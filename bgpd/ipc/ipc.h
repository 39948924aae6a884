/*
 * The messages between the three processes. This file has those that both
 * children share; each pair of processes has a file of its own beside it.
 */
#pragma once

#include "common/channel.h"

/* Every pair numbers its own types from here. */
#define MSG_PARENT_SESSION 100
#define MSG_PARENT_RDE	   200
#define MSG_SESSION_RDE	   300
#define MSG_MEMORY	   400 /* see bgpd/ipc/memory.h */

enum {
	/* Parent to child */
	MSG_SIBLING = 1, /* a socket to the other child, or to its successor */
	MSG_CONFIG,	 /* a part of a configuration, for config_receive() */
	MSG_CONFIG_COMMIT, /* all parts have come: switch to it */
	MSG_CONFIG_DRYRUN, /* or instead: say what it would do, and drop it */
	MSG_VERBOSE,	   /* id: whether to log debug lines */

	MSG_DUMP, /* see bgpd/ipc/dump.h */

	/* Child to parent */
	MSG_LOG,	    /* id: the priority; the line, without a NUL */
	MSG_CONFIG_APPLIED, /* the answer to MSG_CONFIG_COMMIT */

	/*
	 * The answer to MSG_CONFIG_DRYRUN: records, then the end. The id is
	 * CTL_RESET, CTL_EFFECT or CTL_TOTALS, and the body is that record.
	 */
	MSG_DRYRUN_RECORD,
	MSG_DRYRUN_END,

	/* Session engine to either: a struct ctl_request, and its socket */
	MSG_CLIENT,
};
