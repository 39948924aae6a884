/* Messages between the parent and the session engine. */
#pragma once

#include "bgpd/config/config.h"
#include "bgpd/ipc/ipc.h"

#define LISTEN_BACKLOG 4096 /* a route server's members all dial at once */
#define LINGER_MS      5000 /* the longest that a closed connection lasts */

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

	/*
	 * Session engine to parent. The engine can neither make a socket nor
	 * connect one. It gets one that has begun to connect to the neighbor.
	 */
	MSG_SOCKET_REQUEST, /* id: any; struct neighbor_key, conn_options */
	MSG_CACHE_SOCKET_REQUEST, /* the same, and its port as a uint32_t */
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
