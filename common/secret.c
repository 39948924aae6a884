#include <sys/mman.h>
#include <sys/queue.h>

#include <string.h>

#include "common/log.h"
#include "common/secret.h"

#ifndef MAP_CONCEAL
#define MAP_CONCEAL 0
#endif

struct block {
	LIST_ENTRY(block) link;
	size_t size;
	max_align_t data[];
};

static LIST_HEAD(, block) blocks;

static struct block *
block_of(void *data)
{
	return (struct block *)((char *)data - offsetof(struct block, data));
}

void *
secret_resize(void *old, size_t size)
{
	struct block *b = mmap(NULL, sizeof(*b) + size, PROT_READ | PROT_WRITE,
	    MAP_PRIVATE | MAP_ANON | MAP_CONCEAL, -1, 0);

	if (b == MAP_FAILED)
		fatalx("out of memory");
#if defined(MADV_DONTDUMP)
	madvise(b, sizeof(*b) + size, MADV_DONTDUMP);
#elif defined(MADV_NOCORE)
	madvise(b, sizeof(*b) + size, MADV_NOCORE);
#endif
	b->size = size;
	LIST_INSERT_HEAD(&blocks, b, link);
	if (old != NULL)
		memcpy(b->data, old, MIN(size, block_of(old)->size));
	secret_free(old);
	return b->data;
}

void
secret_free(void *data)
{
	struct block *b;

	if (data == NULL)
		return;
	b = block_of(data);
	LIST_REMOVE(b, link);
	explicit_bzero(data, b->size);
	munmap(b, sizeof(*b) + b->size);
}

void
secret_free_all(void)
{
	while (!LIST_EMPTY(&blocks))
		secret_free(LIST_FIRST(&blocks)->data);
}
