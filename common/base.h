/* What every file needs: sizes, a few macros, and allocation. */
#pragma once

#include <sys/param.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef nitems
#define nitems(a) (sizeof(a) / sizeof((a)[0]))
#endif

#define PRINTF_LIKE(fmt, args) __attribute__((format(printf, fmt, args)))
#define UNUSED		       __attribute__((unused))

/* Without the asm, gcc deletes a function that does nothing else. */
static inline void
prefetch(const void *address)
{
	__builtin_prefetch(address);
	__asm__ volatile("");
}

/* For qsort() and bsearch(), of items that begin with a uint32_t. */
int compare_u32(const void *, const void *);

/* These return zeroed or resized memory, or end the process. */
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *xreallocarray(void *, size_t count, size_t size)
    __attribute__((returns_nonnull));
char *xstrdup(const char *) __attribute__((returns_nonnull));
