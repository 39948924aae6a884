/* The router id. */
#pragma once

#include "bgpd/config/model/config.h"

bool router_id_assign(struct global_conf *, bool will_commit);
uint32_t router_id_picked(void);
void router_id_restore(uint32_t);
