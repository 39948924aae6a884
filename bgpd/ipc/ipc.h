/*
 * The messages between the three processes: the privileged parent, and its two
 * children, the session engine and the route decision engine (RDE).
 *
 * Each pair of processes shares one Unix socket, on which messages arrive in
 * the order in which they were sent. A message (see common/imsg.h) has a type,
 * a 32-bit id, a body, and perhaps one file descriptor. Where a message's
 * comment names no id, the id is 0; where it names no body, the body is empty.
 * A body holds plain structures in host byte order, and the receiver checks all
 * of it.
 *
 * This file has the messages that concern both children. parent_session.h,
 * parent_rde.h and session_rde.h have those of one pair of processes, dump.h
 * those for MRT files, and memory.h those for a shortage of memory.
 */
#pragma once

#include "common/channel.h"

/* Each of the other headers numbers its message types from one of these. */
#define MSG_PARENT_SESSION 100
#define MSG_PARENT_RDE	   200
#define MSG_SESSION_RDE	   300
#define MSG_MEMORY	   400 /* see bgpd/ipc/memory.h */

enum {
	/*
	 * The parent sends this to each child when both have started. The
	 * descriptor is a socket to the other child. A session engine gets
	 * another one when a new RDE has replaced a dead one.
	 */
	MSG_SIBLING = 1,

	/*
	 * The parent sends a configuration to a child as a series of these: at
	 * the start, at a reload and for a dry run. The body is one part of the
	 * configuration, which config_receive() reads.
	 */
	MSG_CONFIG,

	/*
	 * The parent sends this to a child after the last MSG_CONFIG. The child
	 * switches to that configuration, and answers with MSG_CONFIG_APPLIED.
	 */
	MSG_CONFIG_COMMIT,

	/*
	 * For a dry run, the parent sends this in place of MSG_CONFIG_COMMIT.
	 * The child reports what the configuration would change, in
	 * MSG_DRYRUN_RECORD and MSG_DRYRUN_END, and then discards it.
	 */
	MSG_CONFIG_DRYRUN,

	/*
	 * The parent sends this to both children for `bgpctl log`. The id is 1
	 * if debug lines are to be logged, and 0 if not.
	 */
	MSG_VERBOSE,

	/*
	 * The parent sends this to a child to start or change the writing of an
	 * MRT file. bgpd/ipc/dump.h describes the id and the body.
	 */
	MSG_DUMP,

	/*
	 * A child sends this to the parent for each log line, since the child
	 * cannot reach syslog. The id is the syslog priority, and the body is
	 * the line, without a NUL.
	 */
	MSG_LOG,

	/*
	 * A child sends this to the parent in answer to MSG_CONFIG_COMMIT, once
	 * the new configuration is in force.
	 */
	MSG_CONFIG_APPLIED,

	/*
	 * A child sends any number of these to the parent in answer to
	 * MSG_CONFIG_DRYRUN. The id is CTL_RESET, CTL_ROUTE_CHANGES or
	 * CTL_TOTALS, and the body is that record (see
	 * common/control/reload.h).
	 */
	MSG_DRYRUN_RECORD,

	/*
	 * A child sends this to the parent to end its answer to
	 * MSG_CONFIG_DRYRUN.
	 */
	MSG_DRYRUN_END,

	/*
	 * The session engine sends this to the parent or the RDE when a bgpctl
	 * request is for that process to answer. The body is the struct
	 * ctl_request, and the descriptor is the connection to bgpctl.
	 */
	MSG_CLIENT,
};
