/* This file confines a child process on OpenBSD, with pledge() and unveil(). */
#include <unistd.h>

#include "bgpd/os/process.h"

/*
 * The session engine needs "inet" and "unix" to accept connections and to set
 * socket options.
 */
static const char *const promises[] = {
	[SANDBOX_COMPUTE] = "stdio recvfd",
	[SANDBOX_NETWORK] = "stdio recvfd sendfd inet unix",
};

/* On OpenBSD no privilege remains after a change of user. */
bool
os_drop_privileges(void)
{
	return true;
}

/* OpenBSD has no such file: shm_open() makes one in /tmp, which may fill up. */
int
os_memory_file(const char *name UNUSED)
{
	return -1;
}

/* unveil() hides every path, even where chroot() was denied. */
bool
os_enter_sandbox(enum sandbox sandbox)
{
	return unveil("/", "") == 0 && unveil(NULL, NULL) == 0 &&
	    pledge(promises[sandbox], NULL) == 0;
}
