/* The engine's copy of the interfaces and their addresses, from the parent. */
#pragma once

#include "bgpd/ipc/parent_session.h"
#include "bgpd/ipc/session_rde.h"

/* These take MSG_INTERFACE and MSG_INTERFACE_GONE; false if it is malformed. */
bool links_update(struct imsg *);
bool links_remove(struct imsg *);

uint32_t links_index(const char *name); /* 0 if there is none */
const char *links_name(uint32_t index); /* "" if there is none */
bool links_usable(const char *name);

/* Fills in our side of a session whose `remote` is set, and runs to `local`. */
void links_describe(struct msg_session *, const struct addr *local,
    const struct neighbor_conf *);
