/* The privileged process: files, sockets, the kernel and the two children. */
#pragma once

#include "common/base.h"

struct parent_options {
	const char *argv0;
	const char *file;
	const char *const *macros; /* "name=value", ending with NULL */
	bool foreground;
};

/* Runs the daemon, and returns its exit status. */
int parent_main(const struct parent_options *);
