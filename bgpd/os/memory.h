/*
 * This module reports the memory limits that the kernel enforces by killing a
 * process, so that bgpd can act before that happens. Only Linux reports any.
 */
#pragma once

#include "common/base.h"

struct memory_limit {
	const char *name; /* for the log */
	uint64_t size;	  /* in bytes */

	/*
	 * So many bytes can still be used. That includes what the kernel can
	 * reclaim or swap out.
	 */
	uint64_t available;
};

/*
 * Calls `take` with each limit that this process and its children share. The
 * limit is valid only during the call.
 */
void os_memory_limits(void (*take)(const struct memory_limit *, void *),
    void *arg);

/*
 * Returns how many processes the kernel has killed for lack of memory, or 0 if
 * the system does not say.
 */
uint64_t os_memory_kills(void);
