/*
 * When the RDE has died, this module introduces the established sessions to the
 * new RDE, and asks the neighbors and RPKI caches for their data again. A
 * session is reset only if its routes cannot be recovered otherwise.
 */
#pragma once

#include "bgpd/session/rde/rde_link.h"

/*
 * Opens the link to the new RDE, with the arguments of rde_link_open(), and
 * starts the selection deferral.
 */
void rde_resync(int fd, void (*ended)(const char *error));
