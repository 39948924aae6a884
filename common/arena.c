#include <sys/mman.h>

#include "common/arena.h"
#include "common/log.h"

#define HUGE_PAGE  (2048 * 1024UL)
#define LARGE	   (8 * HUGE_PAGE)
#define BLOCK_SIZE (16 * HUGE_PAGE)
#define CACHE_LINE 64

static bool huge_pages;

void
arena_use_huge_pages(void)
{
	huge_pages = true;
}

static void
map_block(struct arena *a, size_t needed)
{
	size_t size = MAX(BLOCK_SIZE, needed + HUGE_PAGE), skipped;
	uint8_t *start = mmap(NULL, size, PROT_READ | PROT_WRITE,
	    MAP_PRIVATE | MAP_ANON, -1, 0);

	if (start == MAP_FAILED)
		fatalx("out of memory");
#ifdef MADV_HUGEPAGE
	madvise(start, size, MADV_HUGEPAGE);
#endif
	VEC_PUSH(&a->blocks, (struct arena_block){ start, size });
	skipped = -(uintptr_t)start % HUGE_PAGE;
	a->next = start + skipped;
	a->left = size - skipped;
}

void *
arena_alloc(struct arena *a, size_t size)
{
	size = roundup(size, CACHE_LINE);
	a->total += size;
	if (!huge_pages || a->total <= LARGE) {
		void *memory = xcalloc(1, size);

		VEC_PUSH(&a->blocks, (struct arena_block){ memory, 0 });
		return memory;
	}
	if (size > a->left)
		map_block(a, size);
	a->next += size;
	a->left -= size;
	return a->next - size;
}

void
arena_free(struct arena *a)
{
	VEC_FOREACH(block, &a->blocks) {
		if (block->mapped > 0)
			munmap(block->start, block->mapped);
		else
			free(block->start);
	}
	VEC_FREE(&a->blocks);
	*a = (struct arena){ 0 };
}
