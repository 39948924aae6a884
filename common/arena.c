#include <sys/mman.h>

#include <unistd.h>

#include "common/arena.h"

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

/* Maps a new block of huge pages, and returns false if that fails. */
static bool
map_block(struct arena *a, size_t needed)
{
	size_t size = MAX(BLOCK_SIZE, needed + HUGE_PAGE), skipped;
	uint8_t *start = mmap(NULL, size, PROT_READ | PROT_WRITE,
	    MAP_PRIVATE | MAP_ANON, -1, 0);

	if (start == MAP_FAILED)
		return false;
#ifdef MADV_HUGEPAGE
	madvise(start, size, MADV_HUGEPAGE);
#endif
	VEC_PUSH(&a->blocks, (struct arena_block){ start, size });
	skipped = -(uintptr_t)start % HUGE_PAGE;
	a->next = start + skipped;
	a->left = size - skipped;
	return true;
}

/* Rounds a size up to whole pages if it is large, or else to cache lines. */
static size_t
rounded(size_t size)
{
	size_t unit = size >= ARENA_MAPPED_MIN ? (size_t)getpagesize() :
						 CACHE_LINE;

	return roundup(size, unit);
}

/* Makes an allocation that is a block of its own, in ordinary pages. */
static void *
allocate_alone(struct arena *a, size_t size)
{
	struct arena_block block = { NULL,
		size >= ARENA_MAPPED_MIN ? size : 0 };

	if (block.mapped > 0)
		block.start = xmmap(size, PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANON, -1, 0);
	else
		block.start = xcalloc(1, size);
	VEC_PUSH(&a->blocks, block);
	return block.start;
}

/*
 * If a block of huge pages cannot be mapped, the allocation is made alone. Near
 * a memory limit, it may fit where a whole block does not.
 */
void *
arena_alloc(struct arena *a, size_t size)
{
	size = rounded(size);
	a->total += size;
	if (size > a->left &&
	    (!huge_pages || a->total <= LARGE || !map_block(a, size)))
		return allocate_alone(a, size);
	a->next += size;
	a->left -= size;
	return a->next - size;
}

/*
 * Unmaps the allocation. The block that held it is replaced by up to two
 * blocks, for the memory before it and after it.
 */
bool
arena_release(struct arena *a, void *memory, size_t size)
{
	struct arena_block block, *blocks = a->blocks.items;
	size_t i = 0, before;

	size = rounded(size);
	if (munmap(memory, size) == -1)
		return false;
	while ((before = (uintptr_t)memory - (uintptr_t)blocks[i].start) >=
	    blocks[i].mapped)
		i++;
	block = blocks[i];
	VEC_SWAP_OUT(&a->blocks, i);
	if (before > 0)
		VEC_PUSH(&a->blocks,
		    (struct arena_block){ block.start, before });
	if (before + size < block.mapped)
		VEC_PUSH(&a->blocks,
		    (struct arena_block){ (uint8_t *)memory + size,
			block.mapped - before - size });
	a->total -= size;
	return true;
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
