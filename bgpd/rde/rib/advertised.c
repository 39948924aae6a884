/*
 * The process can be killed between any two stores. So the field that makes a
 * record in the crash file valid is set after the other fields, and is cleared
 * before them.
 */
#include "bgpd/rde/rib/advertised.h"
#include "bgpd/rde/rib/crash_file.h"

static struct slab owners, pages;
static LIST_HEAD(, advertised) with_unflushed;

void
advertised_init(void)
{
	slab_init(&owners, sizeof(struct advertised_owner));
	slab_init(&pages, sizeof(struct advertised_page));
	crash_file_attach(&owners, CRASH_FILE_OWNERS);
	crash_file_attach(&pages, CRASH_FILE_PAGES);
}

/* Stores a value, and keeps the compiler from moving other stores past it. */
static void
store_in_order(uint32_t *field, uint32_t value)
{
	atomic_signal_fence(memory_order_seq_cst);
	*field = value;
	atomic_signal_fence(memory_order_seq_cst);
}

static struct advertised_page *
page_at(uint32_t id)
{
	return id != 0 ? slab_at(&pages, id) : NULL;
}

struct advertised_page *
advertised_new_page(struct advertised *a, enum advertised_bitmap bitmap,
    uint32_t number)
{
	struct advertised_pages *list = &a->bitmaps[bitmap];
	uint32_t id = slab_alloc(&pages);
	struct advertised_page *page = slab_at(&pages, id);

	if (bitmap == ADVERTISED_UNFLUSHED && list->first == 0)
		LIST_INSERT_HEAD(&with_unflushed, a, link);
	page->next = list->first;
	page->bitmap = bitmap;
	page->number = number;
	store_in_order(&page->owner, a->owner);
	list->first = id;
	return *VEC_REACH(&list->by_number, number) = page;
}

/* Frees all pages of one bitmap. */
static void
clear(struct advertised *a, enum advertised_bitmap bitmap)
{
	struct advertised_pages *list = &a->bitmaps[bitmap];
	struct advertised_page *page;

	if (bitmap == ADVERTISED_UNFLUSHED && list->first != 0)
		LIST_REMOVE(a, link);
	while ((page = page_at(list->first)) != NULL) {
		uint32_t id = list->first;

		list->first = page->next;
		list->by_number.items[page->number] = NULL;
		store_in_order(&page->owner, 0);
		slab_free(&pages, id);
	}
}

void
advertised_open_group(struct advertised *group)
{
	group->owner = slab_alloc(&owners);
}

void
advertised_join(struct advertised *member, const struct advertised *group,
    uint32_t session, uint32_t serial, uint32_t family)
{
	struct advertised_owner *stored;

	if (member->owner == 0)
		member->owner = slab_alloc(&owners);
	stored = slab_at(&owners, member->owner);
	stored->session = session;
	stored->serial = serial;
	stored->family = family;
	store_in_order(&stored->group, group->owner);
}

void
advertised_close(struct advertised *a)
{
	struct advertised_owner *stored;

	if (a->owner == 0)
		return;
	stored = slab_at(&owners, a->owner);
	store_in_order(&stored->group, 0);
	for (int bitmap = 0; bitmap < ADVERTISED_BITMAPS; bitmap++) {
		clear(a, bitmap);
		VEC_FREE(&a->bitmaps[bitmap].by_number);
	}
	slab_free(&owners, a->owner);
	a->owner = 0;
}

void
advertised_add(struct advertised *a, const struct advertised *other,
    enum advertised_bitmap bitmap)
{
	for (const struct advertised_page *page =
		 page_at(other->bitmaps[bitmap].first);
	     page != NULL; page = page_at(page->next)) {
		uint64_t *words = advertised_word(a, bitmap,
		    page->number * ADVERTISED_PAGE_BITS);

		for (size_t i = 0; i < nitems(page->words); i++)
			words[i] |= page->words[i];
	}
}

void
advertised_on_flushed(void)
{
	while (!LIST_EMPTY(&with_unflushed))
		clear(LIST_FIRST(&with_unflushed), ADVERTISED_UNFLUSHED);
}
