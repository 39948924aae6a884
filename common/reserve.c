#include <sys/mman.h>

#include <stdlib.h>

#include "common/loop.h"
#include "common/reserve.h"

#define PIECE_BYTES (1024 * 1024UL)
#define PIECES	    16
#define REFILL_MS   1000

static void *pieces[PIECES];
static size_t piece_count;
static struct event *released_event, *refill_timer;
static void (*report_low)(void);

static void
refill(void)
{
	while (piece_count < PIECES) {
		void *piece = mmap(NULL, PIECE_BYTES, PROT_READ | PROT_WRITE,
		    MAP_PRIVATE | MAP_ANON, -1, 0);

		if (piece == MAP_FAILED) {
			loop_after(refill_timer, REFILL_MS);
			return;
		}
		pieces[piece_count++] = piece;
	}
}

static void
on_refill_timer(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	refill();
}

/*
 * Maps the memory reserve again before judging it to be low, because the
 * shortage may be over already, as it is after a large sort.
 */
static void
on_piece_released(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	refill();
	if (piece_count < PIECES / 2)
		report_low();
}

/*
 * Unmaps one piece of the memory reserve, or returns false if none is left. It
 * runs in the middle of a failed allocation, so it must not allocate.
 */
static bool
release_piece(void)
{
	if (piece_count == 0)
		return false;
	munmap(pieces[--piece_count], PIECE_BYTES);
	event_active(released_event, EV_TIMEOUT, 0);
	return true;
}

static void *
libevent_realloc(void *old, size_t size)
{
	return xreallocarray(old, size, 1);
}

static void *
libevent_malloc(size_t size)
{
	return libevent_realloc(NULL, size);
}

void
reserve_init(void (*on_low)(void))
{
	report_low = on_low;
	released_event = loop_event(-1, 0, on_piece_released, NULL);
	refill_timer = loop_event(-1, 0, on_refill_timer, NULL);
	refill();
	on_allocation_failure = release_piece;
	event_set_mem_functions(libevent_malloc, libevent_realloc, free);
}
