/* Messages between the parent and the session engine. */
#pragma once

#include "common/text.h"
#include "bgpd/config/model/config.h"
#include "bgpd/ipc/ipc.h"

#define LISTEN_BACKLOG 4096 /* a route server's members all dial at once */
#define LINGER_MS      5000 /* the longest that a closed connection lasts */

/* In each of the two processes, so many descriptors are kept from neighbors. */
#define FDS_RESERVED(limit) MIN(16, (limit) / 4)

enum {
	/*
	 * Parent to session engine. Before every MSG_CONFIG_COMMIT the parent
	 * sends each socket that the configuration needs, kept or new. At the
	 * commit they replace the engine's old ones.
	 */
	MSG_LISTENER = MSG_PARENT_SESSION, /* a listening TCP socket */
	MSG_CONTROL_LISTENER,		   /* id: whether it is restricted */
	MSG_METRICS_LISTENER,

	MSG_SOCKET, /* id as asked; an int, errno or 0; if 0, the socket */

	/* The interfaces: all at the start, and then each as it changes. */
	MSG_INTERFACE, /* id: its index; struct msg_interface, msg_address... */
	MSG_INTERFACE_GONE, /* id: its index */

	MSG_SHUTDOWN, /* id: whether gracefully; end all sessions, and exit */

	MSG_STATUS, /* struct parent_status */

	/*
	 * Both ways: struct peer_state. The engine sends each change. The
	 * parent sends all that it has, before an engine's first configuration.
	 */
	MSG_PEER_STATE,

	/*
	 * Session engine to parent. The engine can neither make a socket nor
	 * connect one. It gets one that has begun to connect to the neighbor.
	 */
	MSG_SOCKET_REQUEST,	/* id: any; struct neighbor_key, conn_options */
	MSG_RTR_SOCKET_REQUEST, /* the same, and its port as a uint32_t */
};

struct msg_interface {
	char name[INTERFACE_SIZE];
	uint32_t usable; /* up, with a carrier */
};

/* A usable address: one that is not tentative. */
struct msg_address {
	struct addr addr;
	struct prefix subnet; /* on a point-to-point link, the other end */
	uint16_t unused;
};

/* The values of these two enums are stored in the restart file. */
enum presence {
	PRESENCE_DOWN = 0,
	PRESENCE_UP =
	    1, /* or it was up before a restart, and is still awaited */
	PRESENCE_UNKNOWN = 2, /* the restart file did not say */
};

enum admin_order { ADMIN_AS_CONFIGURED = 0, ADMIN_UP = 1, ADMIN_DOWN = 2 };

/* What outlasts a session engine, of a neighbor or a cache. No padding. */
struct peer_state {
	struct neighbor_key key;
	uint16_t cache_port;	/* 0 for a neighbor */
	uint8_t presence;	/* enum presence */
	uint8_t order;		/* enum admin_order */
	uint16_t barred;	/* it has exceeded a limit */
	uint64_t barred_until;	/* in clock_ms(); 0 until it is cleared */
	uint32_t max_prefix[2]; /* when it was barred, by enum direction */
	/* The reason that bgpctl gave; for ADMIN_UP, the one in the file. */
	char reason[SHUTDOWN_TEXT_MAX + 1];
};

static inline bool
peer_state_is_blank(const struct peer_state *s)
{
	return s->presence == PRESENCE_DOWN &&
	    s->order == ADMIN_AS_CONFIGURED && !s->barred;
}

static inline bool
peer_state_is_valid(const struct peer_state *s)
{
	return prefix_valid(&s->key.prefix) &&
	    TEXT_TERMINATED(s->key.interface) && TEXT_TERMINATED(s->reason) &&
	    s->presence <= PRESENCE_UNKNOWN && s->order <= ADMIN_DOWN;
}
