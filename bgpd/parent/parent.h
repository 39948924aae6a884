/*
 * The parent is the privileged process. It reads the configuration, opens
 * sockets and files, writes the kernel's routing tables, and supervises its two
 * children: the session engine and the route decision engine (RDE).
 */
#pragma once

#include "common/base.h"

struct parent_options {
	const char *argv0;
	const char *file;

	/* Each macro is "name=value", and NULL ends the list. */
	const char *const *macros;

	bool foreground;
};

/* Runs the daemon, and returns its exit status. */
int parent_main(const struct parent_options *);
