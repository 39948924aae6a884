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
