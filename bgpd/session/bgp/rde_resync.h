/* Bringing the sessions from a dead RDE to the one that takes its place. */
#pragma once

#include "bgpd/session/rde/rde_link.h"

/* The arguments are those of rde_link_open(). */
void rde_resync(int fd, void (*ended)(const char *error));
