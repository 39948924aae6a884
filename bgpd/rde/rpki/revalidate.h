/* Filtering again the routes that a change of RPKI data could concern. */
#pragma once

#include "bgpd/ipc/session_rde.h"

void revisit(const struct rpki_record *);

bool revalidate_is_settled(void);
