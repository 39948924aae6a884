/* What every file needs: sizes, a few macros, and allocation. */
#pragma once

#include <sys/param.h>
#include <sys/types.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifndef nitems
#define nitems(a) (sizeof(a) / sizeof((a)[0]))
#endif

#define PRINTF_LIKE(fmt, args) __attribute__((format(printf, fmt, args)))
#define UNUSED		       __attribute__((unused))

/* The direction of a filter rule or of IPsec traffic, seen from our side. */
enum direction { INBOUND, OUTBOUND };

/*
 * A structure that is defined between these two macros does not compile if it
 * has padding. Use them for any structure that is compared, hashed or sent to
 * another process as bytes, because the value of padding is unspecified.
 */
/* clang-format off */
#define NO_PADDING_BEGIN \
	_Pragma("GCC diagnostic push") \
	_Pragma("GCC diagnostic error \"-Wpadded\"")
#define NO_PADDING_END _Pragma("GCC diagnostic pop")
/* clang-format on */

/* Without the asm, gcc deletes a function that does nothing else. */
static inline void
prefetch(const void *address)
{
	__builtin_prefetch(address);
	__asm__ volatile("");
}

/* For qsort() and bsearch(), of items that begin with a uint32_t. */
int compare_u32(const void *, const void *);

/* The last line that a process logs when it exits for lack of memory. */
#define OUT_OF_MEMORY "out of memory"

_Noreturn void out_of_memory(void);

/*
 * If this is set, a failed allocation calls it. It frees some memory and
 * returns true, and the allocation is tried again; or it returns false.
 */
extern bool (*on_allocation_failure)(void);

/* These return zeroed or resized memory, or end the process. */
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *xreallocarray(void *, size_t count, size_t size)
    __attribute__((returns_nonnull));
char *xstrdup(const char *) __attribute__((returns_nonnull));
void *xmmap(size_t size, int protection, int flags, int fd, off_t offset)
    __attribute__((returns_nonnull));
