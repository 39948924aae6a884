/*
 * The messages between the parent and the session engine. Most exist because
 * the session engine's sandbox lets it neither make a socket nor look at the
 * interfaces. bgpd/ipc/ipc.h explains the form of a message.
 */
#pragma once

#include "common/text.h"
#include "bgpd/config/model/config.h"
#include "bgpd/ipc/ipc.h"

/* The backlog is long because a route server's clients all connect at once. */
#define LISTEN_BACKLOG 4096

/* A closed connection has at most this long to send what is still queued. */
#define LINGER_MS 5000

/*
 * The parent and the session engine each keep this many descriptors, out of
 * their limit, from being used for neighbors.
 */
#define FDS_RESERVED(limit) MIN(16, (limit) / 4)

enum {
	/*
	 * The parent sends this to the session engine, with a listening BGP
	 * socket as the descriptor. Before every MSG_CONFIG_COMMIT the parent
	 * sends each listening socket that the configuration needs, whether
	 * kept or new. At the commit they replace the session engine's old
	 * ones.
	 */
	MSG_LISTENER = MSG_PARENT_SESSION,

	/*
	 * The parent sends each listening control socket in this message, at
	 * the same time as MSG_LISTENER. The id is 1 if the socket is
	 * restricted.
	 */
	MSG_CONTROL_LISTENER,

	/*
	 * The parent sends each listening socket for Prometheus in this
	 * message, at the same time as MSG_LISTENER.
	 */
	MSG_METRICS_LISTENER,

	/*
	 * The parent sends this to the session engine in answer to
	 * MSG_SOCKET_REQUEST or MSG_RTR_SOCKET_REQUEST, with the request's id.
	 * The body is an int: an errno, or 0 if the descriptor is the new
	 * socket.
	 */
	MSG_SOCKET,

	/*
	 * The parent sends this to the session engine for every interface at
	 * the start, and again whenever one changes. The id is the interface's
	 * index. The body is a struct msg_interface, and then a struct
	 * msg_address for each address.
	 */
	MSG_INTERFACE,

	/*
	 * The parent sends this to the session engine when an interface is
	 * removed. The id is the interface's index.
	 */
	MSG_INTERFACE_GONE,

	/*
	 * The parent sends this when the daemon stops. The session engine ends
	 * all sessions and exits. The id is 1 for a graceful restart, and 0
	 * otherwise.
	 */
	MSG_SHUTDOWN,

	/*
	 * The parent sends this to the session engine before each configuration
	 * and when its own state changes. The body is a struct parent_status,
	 * which the session engine keeps for `show status` and the metrics.
	 */
	MSG_STATUS,

	/*
	 * The session engine sends this to the parent whenever the lasting
	 * state of a neighbor or an RPKI cache changes. The parent sends all
	 * that it has kept to a new session engine, before the first
	 * configuration. The body is a struct saved_neighbor.
	 */
	MSG_SAVED_NEIGHBOR,

	/*
	 * The session engine sends this to the parent to connect to a neighbor,
	 * since it can neither make a socket nor connect one. The answer,
	 * MSG_SOCKET, brings a socket that has begun to connect. The session
	 * engine picks any id. The body is a struct neighbor_key and a struct
	 * conn_options.
	 */
	MSG_SOCKET_REQUEST,

	/*
	 * The session engine sends this to the parent to connect to an RPKI
	 * cache. The id and the answer are as for MSG_SOCKET_REQUEST. The body
	 * is a struct neighbor_key, a struct conn_options, and the cache's port
	 * as a uint32_t.
	 */
	MSG_RTR_SOCKET_REQUEST,
};

struct msg_interface {
	char name[INTERFACE_SIZE];
	uint32_t usable; /* up, with a carrier */
};

/* One address of an interface. Tentative addresses are not sent. */
struct msg_address {
	struct addr addr;
	struct prefix subnet; /* on a point-to-point link, the other end */
	uint16_t unused;
};

/* Whether a session is up. The restart file stores these numbers. */
enum saved_session {
	SAVED_SESSION_DOWN = 0,

	/*
	 * The session is up, or it was up before a restart and is still
	 * awaited.
	 */
	SAVED_SESSION_UP = 1,

	/* The restart file did not say whether the session was up. */
	SAVED_SESSION_UNKNOWN = 2,
};

/*
 * Whether `bgpctl neighbor` has set a neighbor up or down, overriding the
 * configuration. The restart file stores these numbers.
 */
enum admin_state { ADMIN_AS_CONFIGURED = 0, ADMIN_UP = 1, ADMIN_DOWN = 2 };

NO_PADDING_BEGIN
/*
 * The state of a neighbor or an RPKI cache that the parent keeps, so that it
 * outlasts the session engine. The structure has no padding.
 */
struct saved_neighbor {
	struct neighbor_key key;
	uint16_t cache_port;   /* 0 for a neighbor */
	uint8_t saved_session; /* enum saved_session */
	uint8_t order;	       /* enum admin_state */

	/* The neighbor is held in Idle because it has exceeded a limit. */
	uint16_t held_idle;

	/*
	 * When the hold in Idle ends, in clock_ms(); 0 if only bgpctl can end
	 * it.
	 */
	uint64_t held_idle_until;

	/* The max-prefix limits when the hold began, by enum direction. */
	uint32_t max_prefix[2];

	/*
	 * With ADMIN_DOWN, the reason given to `bgpctl neighbor down`. With
	 * ADMIN_UP, the reason of the configuration's `down` option, kept so
	 * that a change to that option can be noticed.
	 */
	char reason[SHUTDOWN_TEXT_MAX + 1];
};
NO_PADDING_END

/* Returns whether the state is the default, which need not be kept. */
static inline bool
saved_neighbor_is_blank(const struct saved_neighbor *s)
{
	return s->saved_session == SAVED_SESSION_DOWN &&
	    s->order == ADMIN_AS_CONFIGURED && !s->held_idle;
}

/* Checks a state that has come from another process or from a file. */
static inline bool
saved_neighbor_is_valid(const struct saved_neighbor *s)
{
	return prefix_valid(&s->key.prefix) &&
	    TEXT_TERMINATED(s->key.interface) && TEXT_TERMINATED(s->reason) &&
	    s->saved_session <= SAVED_SESSION_UNKNOWN && s->order <= ADMIN_DOWN;
}
