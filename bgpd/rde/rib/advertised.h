/*
 * This module records which prefixes each neighbor has been sent. The record is
 * kept in the crash file, so that after a crash the next RDE can withdraw
 * exactly those prefixes that it does not announce again.
 *
 * An update subgroup, here called a group, has a bit for each entry of its
 * table. A member has a bit set only where it differs from its group, as the
 * source of a route does. A neighbor therefore has a prefix if exactly one of
 * the two bits is set.
 *
 * A withdrawal that is still in this process's output buffer would be lost in a
 * crash. Until the buffer has been flushed, a bit in the group's
 * ADVERTISED_UNFLUSHED bitmap says that any member may still have the prefix.
 */
#pragma once

#include <sys/queue.h>

#include <stdatomic.h>

#include "common/slab.h"

#define ADVERTISED_PAGE_BITS 1024

enum advertised_bitmap {
	ADVERTISED_SENT,
	ADVERTISED_UNFLUSHED,
	ADVERTISED_BITMAPS
};

/*
 * This record identifies an update subgroup, or one of its members, in the
 * crash file. A subgroup's record is all zero.
 */
struct advertised_owner {
	uint32_t free_link; /* overwritten while the record is free */
	uint32_t session;   /* the id of the member's session */
	uint32_t serial;    /* tells apart sessions with the same id */
	uint32_t family;
	uint32_t group; /* the id of its subgroup's advertised_owner */
};

/*
 * This is one page of a bitmap in the crash file. A page is created when one of
 * its bits is first written.
 */
struct advertised_page {
	uint32_t next;	 /* the id of the same bitmap's next page, or 0 */
	uint32_t owner;	 /* the id of an advertised_owner; 0 if free */
	uint32_t bitmap; /* enum advertised_bitmap */
	uint32_t number; /* its position in the bitmap, in pages */
	uint64_t words[ADVERTISED_PAGE_BITS / 64];
};

/*
 * This is the handle, in ordinary memory, on the crash file's bitmaps of
 * advertised prefixes for one update subgroup or member. A zeroed handle has no
 * record in the file yet.
 */
struct advertised {
	uint32_t owner; /* the id of its advertised_owner */
	struct advertised_pages {
		VEC(struct advertised_page *) by_number;
		uint32_t first; /* the id of the first page in the list, or 0 */
	} bitmaps[ADVERTISED_BITMAPS];

	/*
	 * This links the subgroups that have an ADVERTISED_UNFLUSHED bit set.
	 */
	LIST_ENTRY(advertised) link;
};

void advertised_init(void);

/*
 * Creates an update subgroup's record in the crash file. Its bitmaps are empty
 * at first.
 */
void advertised_open_group(struct advertised *);

/*
 * Records in the crash file which update subgroup a member is in, and creates
 * the member's record if it has none.
 */
void advertised_join(struct advertised *member, const struct advertised *group,
    uint32_t session, uint32_t serial, uint32_t family);

/*
 * Frees the crash file's record and bitmaps for an update subgroup or one of
 * its members. It does nothing if there are none.
 */
void advertised_close(struct advertised *);

/*
 * Sets every bit in one of an update subgroup's bitmaps that is set in the same
 * bitmap of `other`.
 */
void advertised_add(struct advertised *, const struct advertised *other,
    enum advertised_bitmap);

/*
 * Clears all ADVERTISED_UNFLUSHED bitmaps. Call it when all output to the
 * session engine has left this process.
 */
void advertised_on_flushed(void);

/* Adds a zeroed page to a bitmap. Only advertised_word() calls it. */
struct advertised_page *advertised_new_page(struct advertised *,
    enum advertised_bitmap, uint32_t number);

/* Returns the word that has an entry's bit, and creates its page if needed. */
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

/* Inverts an entry's bit in the ADVERTISED_SENT bitmap. */
static inline void
advertised_toggle(struct advertised *a, uint32_t entry)
{
	*advertised_word(a, ADVERTISED_SENT, entry) ^= 1ULL << entry % 64;
}

/*
 * Records that any member of the group may have the prefix until the next
 * flush. Call it before advertised_toggle(), so that it also covers a crash
 * between the group's toggle and a member's.
 */
static inline void
advertised_mark_unflushed(struct advertised *group, uint32_t entry)
{
	*advertised_word(group, ADVERTISED_UNFLUSHED, entry) |= 1ULL
	    << entry % 64;
	atomic_signal_fence(memory_order_release);
}
