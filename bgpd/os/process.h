/* What starting and confining a process needs beyond POSIX. */
#pragma once

#include "common/base.h"

/* Runs this program again; `argv0` is how it was found. Returns on failure. */
void os_exec_self(const char *argv0, char *const argv[]);

/* Sets the short name that ps and top show. */
void os_name_process(const char *);

/* The last use of the file system, before chroot(). */
void os_prepare_confinement(void);

/* Drops what a change of user leaves, for good. False, with errno, if not. */
bool os_renounce_privileges(void);

/* The parent keeps what reloads, new children and the kernel need. */
bool os_limit_privileges(void);

/* A file that is only memory and may grow without limit; or -1. */
int os_memory_file(const char *name);

/* The descriptor of the one file that a child may resize. */
#define SANDBOX_FILE 4

enum sandbox {
	SANDBOX_COMPUTE, /* memory, time, and the sockets it is given */
	SANDBOX_NETWORK, /* and it may accept on those, and set their options */
};

/*
 * From now on anything else ends the process or, on FreeBSD, fails. False, with
 * errno, if not.
 */
bool os_enter_sandbox(enum sandbox);
