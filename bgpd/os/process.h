/*
 * These functions start and confine a process where POSIX is not enough. They
 * serve the privilege separation between the parent and its children.
 */
#pragma once

#include "common/base.h"

/*
 * Executes this program again with `argv`. `argv0` is the name that the program
 * was started by. The function returns only if it fails.
 */
void os_exec_self(const char *argv0, char *const argv[]);

/* Sets the short name that ps and top show. */
void os_name_process(const char *);

/*
 * Does the last work that needs the file system, such as loading the time zone.
 * A child calls it before chroot().
 */
void os_prepare_confinement(void);

/*
 * Gives up for good the privileges that remain after a change of user. Returns
 * false and sets errno if it fails.
 */
bool os_drop_privileges(void);

/*
 * Drops the parent's privileges, except those that it needs to reload, to start
 * children and to program the kernel. Returns false if it fails.
 */
bool os_limit_privileges(void);

/*
 * Returns the descriptor of a new file that exists only in memory and may grow
 * without limit, or -1 if there can be no such file. The caller owns it.
 */
int os_memory_file(const char *name);

/* This is the descriptor of the only file that a child may resize. */
#define SANDBOX_FILE 4

/* The kind of sandbox decides what a child may still do. */
enum sandbox {
	SANDBOX_COMPUTE, /* use memory, the time, and sockets it is given */
	SANDBOX_NETWORK, /* also accept connections, set socket options */
};

/*
 * Enters the sandbox. From then on a system call that it does not allow ends
 * the process or, on FreeBSD, fails. Returns false and sets errno if the
 * sandbox cannot be entered.
 */
bool os_enter_sandbox(enum sandbox);
