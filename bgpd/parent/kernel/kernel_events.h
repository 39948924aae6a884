/* The parent's dealings with the kernel, as one piece. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/model/config.h"

/* Learns the interfaces, and changes nothing in the kernel. */
void routing_open(void);

/* To follow every MSG_CONFIG_COMMIT that the RDE is sent. */
void kernel_events_configure(const struct config *);

/* Serves CMD_FIB_COUPLE and CMD_FIB_DECOUPLE. */
void couple_serve(struct client *, const struct ctl_request *);

/* What one of those commands did to a kernel table. */
struct coupling {
	uint32_t rtable; /* 0 for the Loc-RIB's */
	bool coupled;
};

struct couplings {
	struct coupling *items;
	size_t count, room;
};

/* Those that still overrule the file. The list is lent. */
struct couplings coupling_list(void);

/* Takes over the list of an earlier run, for the first configuration. */
void coupling_restore(struct couplings);

/* While it is held, the kernel keeps the routes and sets that it has. */
void kernel_events_hold(bool);

/* Takes our routes out of the kernel. */
void kernel_events_close(void);

/* The RDE has died: what it has said is void. The kernel must be held. */
void kernel_events_forget(void);
