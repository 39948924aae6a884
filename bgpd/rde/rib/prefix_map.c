#include "bgpd/rde/rib/prefix_map.h"
#include "bgpd/rde/rib/adjout_entry.h"

static bool shred(void *);

size_t ledger_pages;

static VEC(struct ledger) discarded;
static struct task shredder = { .run = shred };

/* Page `n`, made if it is missing and copied if it is shared. */
static struct ledger_page *
own_page(struct ledger *l, size_t n)
{
	struct ledger_page *shared = *VEC_REACH(&l->pages, n), *page;

	if (shared != NULL && shared->refs == 1)
		return shared;

	page = l->pages.items[n] = xcalloc(1, sizeof(*page));
	ledger_pages++;
	if (shared != NULL) {
		*page = *shared;
		shared->refs--;
		for (size_t i = 0; i < LEDGER_PAGE; i++) {
			if (page->outcomes[i] == 0)
				continue;
			outcome_hold(page->outcomes[i]);
			table_hold(l->table, n * LEDGER_PAGE + i);
		}
	}
	page->refs = 1;
	return page;
}

void
ledger_set(struct ledger *l, uint32_t entry, uint32_t outcome)
{
	uint32_t old = ledger_get(l, entry);
	struct ledger_page *page;

	if (outcome == old)
		return;
	page = own_page(l, entry / LEDGER_PAGE);
	page->outcomes[entry % LEDGER_PAGE] = outcome;
	outcome_hold(outcome);
	outcome_release(old);
	if (old == 0) {
		page->used++;
		table_hold(l->table, entry);
	} else if (outcome == 0) {
		table_release(l->table, entry);
		if (--page->used == 0) {
			l->pages.items[entry / LEDGER_PAGE] = NULL;
			ledger_pages--;
			free(page);
		}
	}
}

void
ledger_copy(struct ledger *to, const struct ledger *from)
{
	*to = (struct ledger){ .table = from->table };
	VEC_FOREACH(page, &from->pages) {
		VEC_PUSH(&to->pages, *page);
		if (*page != NULL)
			(*page)->refs++;
	}
}

void
ledger_add(struct ledger *l, const struct ledger *other)
{
	for (size_t n = 0; n < other->pages.count; n++) {
		const struct ledger_page *page = other->pages.items[n];

		for (size_t i = 0; page != NULL && i < LEDGER_PAGE; i++)
			if (page->outcomes[i] != 0)
				ledger_set(l, n * LEDGER_PAGE + i,
				    page->outcomes[i]);
	}
}

/* Says whether time is left. */
static bool
shred_last_page(struct ledger *l)
{
	size_t n = l->pages.count - 1;
	struct ledger_page *page = l->pages.items[n];

	if (page != NULL && page->refs > 1)
		page->refs--;
	else if (page != NULL)
		for (size_t i = 0; i < LEDGER_PAGE; i++)
			ledger_set(l, n * LEDGER_PAGE + i, 0);
	l->pages.count--;
	return !task_should_yield();
}

static bool
shred(void *arg UNUSED)
{
	for (; discarded.count > 0; discarded.count--) {
		struct ledger *l = &discarded.items[discarded.count - 1];

		while (l->pages.count > 0)
			if (!shred_last_page(l))
				return true;
		VEC_FREE(&l->pages);
	}
	return false;
}

void
ledger_discard(struct ledger *l)
{
	VEC_PUSH(&discarded, *l);
	task_wake(&shredder);
}
