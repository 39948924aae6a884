/*
 * On BSD the login class limits a process, and an allocation beyond that fails.
 * The machine's free memory is not read.
 */
#include "bgpd/os/memory.h"

void
os_memory_limits(void (*take)(const struct memory_limit *, void *) UNUSED,
    void *arg UNUSED)
{
}

uint64_t
os_memory_kills(void)
{
	return 0;
}
