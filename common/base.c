#include <stdlib.h>
#include <string.h>

#include "common/base.h"
#include "common/log.h"

int
compare_u32(const void *a, const void *b)
{
	uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;

	return (x > y) - (x < y);
}

static void *
required(void *memory)
{
	if (memory == NULL)
		fatalx("out of memory");
	return memory;
}

void *
xcalloc(size_t count, size_t size)
{
	return required(calloc(MAX(count, 1), size));
}

void *
xreallocarray(void *old, size_t count, size_t size)
{
	return required(reallocarray(old, MAX(count, 1), size));
}

char *
xstrdup(const char *s)
{
	return required(strdup(s));
}
