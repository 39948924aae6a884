/* The limits on memory that the kernel enforces by killing a process. */
#pragma once

#include "common/base.h"

struct memory_limit {
	const char *name; /* for the log */
	uint64_t size;
	uint64_t available; /* with what the kernel can reclaim or swap out */
};

/* Calls `take` with each limit that this process and its children share. */
void os_memory_limits(void (*take)(const struct memory_limit *, void *),
    void *arg);

/* How many processes the kernel has killed for memory; 0 if it does not say. */
uint64_t os_memory_kills(void);
