/* Bringing the sessions from a dead RDE to the one that takes its place. */
#pragma once

#include "bgpd/session/relay.h"

/* The arguments are those of relay_open(). */
void handover(int fd, void (*ended)(const char *error));
