/*
 * The messages by which a shortage of memory ends the session that caused it,
 * and not the daemon. All three processes take part: only the parent can read
 * the system's limits, only the RDE knows whose routes have grown, and only the
 * session engine can close a connection.
 */
#pragma once

#include "common/addr.h"
#include "bgpd/ipc/ipc.h"

enum {
	/*
	 * The RDE sends this to the parent when its tables have grown by some
	 * amount. The parent reads the limits, and answers with
	 * MSG_MEMORY_STATE.
	 */
	MSG_MEMORY_QUERY = MSG_MEMORY,

	/*
	 * The parent sends this to the RDE, with a struct msg_memory_state as
	 * the body. The id is 1 in answer to MSG_MEMORY_QUERY, and 0 when the
	 * parent reports unasked.
	 */
	MSG_MEMORY_STATE,

	/*
	 * The RDE sends this to the session engine as its tables grow. The
	 * body, a struct msg_consumer, names the neighbor or RPKI cache that
	 * would be disconnected if memory ran out now. The session engine keeps
	 * it for MEMORY_RECENT_MS, in case MSG_MEMORY_EXHAUSTED comes.
	 */
	MSG_MEMORY_SUSPECT,

	/*
	 * The RDE sends this to the session engine when memory is short. The
	 * body, a struct msg_consumer, names the neighbor or RPKI cache to
	 * disconnect.
	 */
	MSG_MEMORY_SHED,

	/*
	 * The parent sends this to the session engine when the RDE has died for
	 * lack of memory.
	 */
	MSG_MEMORY_EXHAUSTED,
};

#define MEMORY_LIMIT_NAME_SIZE 48

/*
 * When memory runs out, the neighbor or RPKI cache to disconnect is chosen by
 * how much its data in the RDE has recently grown. This is how long growth
 * counts as recent.
 */
#define MEMORY_RECENT_MS 60000

/* The state of the memory limit that is nearest to being reached. */
struct msg_memory_state {
	/*
	 * The bytes available under the limit, less `margin`; 0 in a shortage.
	 */
	uint64_t room;

	/*
	 * Memory is short when only this many bytes, or fewer, are available.
	 */
	uint64_t margin;

	/* The limit's name, for the log. */
	char limit[MEMORY_LIMIT_NAME_SIZE];
};

/* A neighbor or an RPKI cache, and how much the RDE holds for it. */
struct msg_consumer {
	uint64_t bytes; /* an estimate */

	/*
	 * The number of the neighbor's paths, or of the cache's ROA and ASPA
	 * records.
	 */
	uint64_t records;

	uint32_t is_cache;

	/* The session's id; with `is_cache`, the RPKI cache's id. */
	uint32_t id;

	/* The neighbor's address, unless `is_cache` is set. */
	struct addr remote;

	/* In MSG_MEMORY_SHED, this names the limit that is nearly reached. */
	char limit[MEMORY_LIMIT_NAME_SIZE];
};
