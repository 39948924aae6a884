#include <unistd.h>

#include "bgpd/os/process.h"

/* Without "inet" and "unix", it could not accept or set a socket's options. */
static const char *const promises[] = {
	[SANDBOX_COMPUTE] = "stdio recvfd",
	[SANDBOX_NETWORK] = "stdio recvfd sendfd inet unix",
};

/* A change of user leaves none. */
bool
os_renounce_privileges(void)
{
	return true;
}

/* What shm_open() gives is a file in /tmp, which may fill up. */
int
os_memory_file(const char *name UNUSED)
{
	return -1;
}

/* No path is in sight, even where chroot() was denied. */
bool
os_enter_sandbox(enum sandbox sandbox)
{
	return unveil("/", "") == 0 && unveil(NULL, NULL) == 0 &&
	    pledge(promises[sandbox], NULL) == 0;
}
