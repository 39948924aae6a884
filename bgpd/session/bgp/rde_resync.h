/* Bringing the sessions from a dead RDE to the one that takes its place. */
#pragma once

#include "bgpd/session/rde/rde_link.h"

/* The arguments are those of relay_open(). */
void handover(int fd, void (*ended)(const char *error));
