/*
 * What every file needs: the basic types, a few macros, and allocation
 * functions that do not return failure.
 */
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

/* Orders two numbers for qsort(): the result is -1, 0 or 1. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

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

/*
 * Starts loading an address into the cache. Without the empty asm statement,
 * gcc deletes calls to a function that does nothing but prefetch.
 */
static inline void
prefetch(const void *address)
{
	__builtin_prefetch(address);
	__asm__ volatile("");
}

/* Compares two items that begin with a uint32_t, for qsort() and bsearch(). */
int compare_u32(const void *, const void *);

/* Compares two uint64_t for qsort() and bsearch(). */
int compare_u64(const void *, const void *);

/* A process that exits for lack of memory logs this as its last line. */
#define OUT_OF_MEMORY "out of memory"

/* Logs OUT_OF_MEMORY and ends the process. */
_Noreturn void out_of_memory(void);

/*
 * If this hook is set, a failed allocation calls it. If the hook frees some
 * memory and returns true, the allocation is tried again. If it returns false,
 * the process ends. common/reserve.c sets it.
 */
extern bool (*on_allocation_failure)(void);

/* Works like calloc(), but a failure ends the process. */
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));

/* Works like reallocarray(), but a failure ends the process. */
void *xreallocarray(void *, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* Works like strdup(), but a failure ends the process. */
char *xstrdup(const char *) __attribute__((returns_nonnull));

/* Works like mmap() at any address, but a failure ends the process. */
void *xmmap(size_t size, int protection, int flags, int fd, off_t offset)
    __attribute__((returns_nonnull));
