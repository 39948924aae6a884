/* The engine's copy of the interfaces and their addresses, from the parent. */
#pragma once

#include "bgpd/ipc/parent_session.h"
#include "bgpd/ipc/session_rde.h"

/* These take MSG_INTERFACE and MSG_INTERFACE_GONE; false if it is malformed. */
bool interface_table_update(struct imsg *);
bool interface_table_remove(struct imsg *);

uint32_t interface_table_index(const char *name); /* 0 if there is none */
const char *interface_table_name(uint32_t index); /* "" if there is none */
bool interface_table_usable(const char *name);

/* Fills in our side of a session whose `remote` is set, and runs to `local`. */
void interface_table_describe(struct msg_session *, const struct addr *local,
    const struct neighbor_conf *);
