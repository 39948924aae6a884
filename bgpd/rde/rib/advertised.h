/*
 * Which prefixes each neighbor has from us, kept in the crash file so that the
 * next RDE can withdraw those, and only those, that it does not announce again.
 *
 * An update group has a bit for each entry of its table. A member has a bit
 * only where it differs from its group, as the source of a route does, so a
 * neighbor has a prefix if exactly one of the two bits is set.
 *
 * A withdrawal that is still in this process's output would be lost in a crash.
 * Until it has left, a second bit of the group says that any member may still
 * have the prefix.
 */
#pragma once

#include <sys/queue.h>

#include <stdatomic.h>

#include "common/slab.h"

#define ADVERTISED_PAGE_BITS 1024

enum advertised_bitmap {
	ADVERTISED_SENT,
	ADVERTISED_IN_DOUBT,
	ADVERTISED_BITMAPS
};

/* A group or a member, as it is stored. For a group it is all zero. */
struct advertised_owner {
	uint32_t free_link; /* the slab's */
	uint32_t session;   /* the id of the member's session */
	uint32_t serial;    /* as in struct msg_session */
	uint32_t family;
	uint32_t group; /* the id of its group's record */
};

/* A part of one bitmap, as it is stored. Pages without a set bit are absent. */
struct advertised_page {
	uint32_t next;	 /* of the same bitmap */
	uint32_t owner;	 /* 0 in a free page */
	uint32_t bitmap; /* enum advertised_bitmap */
	uint32_t number; /* its first entry, over ADVERTISED_PAGE_BITS */
	uint64_t words[ADVERTISED_PAGE_BITS / 64];
};

/* The bitmaps of one group or member. A zeroed one is closed. */
struct advertised {
	uint32_t owner;
	struct advertised_pages {
		VEC(struct advertised_page *) by_number;
		uint32_t first;
	} bitmaps[ADVERTISED_BITMAPS];
	LIST_ENTRY(advertised) link; /* among those with prefixes in doubt */
};

void advertised_init(void);

void advertised_open_group(struct advertised *);

/* Opens a member's bitmaps if they are closed, and names its group. */
void advertised_join(struct advertised *member, const struct advertised *group,
    uint32_t session, uint32_t serial, uint32_t family);

void advertised_close(struct advertised *);

/* Sets every bit of a group that is set in another group. */
void advertised_add(struct advertised *, const struct advertised *other,
    enum advertised_bitmap);

/* All output has left this process, so no prefix is in doubt any longer. */
void advertised_on_flushed(void);

struct advertised_page *advertised_new_page(struct advertised *,
    enum advertised_bitmap, uint32_t number);

static inline uint64_t *
advertised_word(struct advertised *a, enum advertised_bitmap bitmap,
    uint32_t entry)
{
	const struct advertised_pages *pages = &a->bitmaps[bitmap];
	uint32_t number = entry / ADVERTISED_PAGE_BITS;
	struct advertised_page *page = number < pages->by_number.count ?
	    pages->by_number.items[number] :
	    NULL;

	if (page == NULL)
		page = advertised_new_page(a, bitmap, number);
	return &page->words[entry % ADVERTISED_PAGE_BITS / 64];
}

static inline void
advertised_toggle(struct advertised *a, uint32_t entry)
{
	*advertised_word(a, ADVERTISED_SENT, entry) ^= 1ULL << entry % 64;
}

/* Call this first: it also covers a crash between two of the toggles. */
static inline void
advertised_doubt(struct advertised *group, uint32_t entry)
{
	*advertised_word(group, ADVERTISED_IN_DOUBT, entry) |= 1ULL
	    << entry % 64;
	atomic_signal_fence(memory_order_release);
}
