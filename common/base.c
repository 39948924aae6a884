#include <stdlib.h>
#include <string.h>

#include "common/base.h"
#include "common/log.h"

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
