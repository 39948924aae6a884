/*
 * This is the session engine's copy of the network interfaces and their
 * addresses. The parent watches the kernel, and sends each change. The table
 * notifies the watchers (interface_watch.h) of both the old and the new state.
 */
#pragma once

#include "bgpd/ipc/parent_session.h"
#include "bgpd/ipc/session_rde.h"

/* Handles MSG_INTERFACE. Returns false if the message is malformed. */
bool interface_table_update(struct imsg *);

/* Handles MSG_INTERFACE_GONE. Returns false if the message is malformed. */
bool interface_table_remove(struct imsg *);

/* Returns the index of the interface, or 0 if there is no such interface. */
uint32_t interface_table_index(const char *name);

/*
 * Returns the name of the interface, or "" if there is no such interface. The
 * text is valid until the table changes.
 */
const char *interface_table_name(uint32_t index);

/* Returns true if the interface exists and is up. */
bool interface_table_usable(const char *name);

/*
 * Fills in a session's local addresses, subnets and interface, from which the
 * RDE chooses next hops. The caller has set the session's `remote`, and `local`
 * is our end of the connection.
 */
void interface_table_describe(struct msg_session *, const struct addr *local,
    const struct neighbor_conf *);
