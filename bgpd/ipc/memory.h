/*
 * The messages by which a shortage of memory ends the session that caused it.
 * The parent knows the limits, the RDE knows whose routes have grown, and the
 * session engine acts.
 */
#pragma once

#include "common/addr.h"
#include "bgpd/ipc/ipc.h"

enum {
	/* RDE to parent: the tables have grown, so read the limits. */
	MSG_MEMORY_QUERY = MSG_MEMORY,

	/* Parent to RDE: struct msg_memory_state; id: whether it answers that
	 */
	MSG_MEMORY_STATE,

	/*
	 * RDE to session engine: struct msg_consumer. This one would be shed if
	 * memory ran out now.
	 */
	MSG_MEMORY_SUSPECT,

	/* RDE to session engine: struct msg_consumer. Shed this one. */
	MSG_MEMORY_SHED,

	/* Parent to session engine: the RDE has died for lack of memory. */
	MSG_MEMORY_EXHAUSTED,
};

#define MEMORY_LIMIT_NAME_SIZE 48

/* Growth counts against a neighbor or a cache for this long. */
#define MEMORY_RECENT_MS 60000

/* It describes the limit that is nearest. */
struct msg_memory_state {
	uint64_t room;	 /* bytes left before the margin; 0 in a shortage */
	uint64_t margin; /* bytes that are to stay free */
	char limit[MEMORY_LIMIT_NAME_SIZE];
};

/* A neighbor or an RPKI cache, and what it has in the RDE. */
struct msg_consumer {
	uint64_t bytes;	  /* an estimate */
	uint64_t records; /* paths, or RPKI records */
	uint32_t is_cache;
	uint32_t id;			    /* a session's or a cache's */
	struct addr remote;		    /* of the session */
	char limit[MEMORY_LIMIT_NAME_SIZE]; /* in MSG_MEMORY_SHED */
};
