#include <sys/mman.h>

#include <stdlib.h>
#include <string.h>

#include "common/base.h"
#include "common/log.h"

bool (*on_allocation_failure)(void);

int
compare_u32(const void *a, const void *b)
{
	uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;

	return COMPARE(x, y);
}

int
compare_u64(const void *a, const void *b)
{
	uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;

	return COMPARE(x, y);
}

void
out_of_memory(void)
{
	fatalx(OUT_OF_MEMORY);
}

static void
make_room_or_exit(void)
{
	if (on_allocation_failure == NULL || !on_allocation_failure())
		out_of_memory();
}

void *
xcalloc(size_t count, size_t size)
{
	void *memory;

	while ((memory = calloc(MAX(count, 1), size)) == NULL)
		make_room_or_exit();
	return memory;
}

void *
xreallocarray(void *old, size_t count, size_t size)
{
	void *memory;

	while ((memory = reallocarray(old, MAX(count, 1), size)) == NULL)
		make_room_or_exit();
	return memory;
}

char *
xstrdup(const char *s)
{
	char *copy;

	while ((copy = strdup(s)) == NULL)
		make_room_or_exit();
	return copy;
}

void *
xmmap(size_t size, int protection, int flags, int fd, off_t offset)
{
	void *memory;

	while ((memory = mmap(NULL, size, protection, flags, fd, offset)) ==
	    MAP_FAILED)
		make_room_or_exit();
	return memory;
}
