/*
 * What a watcher has passed on: an outcome for each entry of a table. For an
 * export group this is the Adj-RIB-Out of all its members, at four bytes a
 * prefix. It holds those entries and outcomes.
 *
 * Pages are shared until written, so a copy is cheap enough to make whenever a
 * neighbor has to go its own way. Set `table`; the rest starts as zero.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

#define LEDGER_PAGE 1024

struct ledger_page {
	uint32_t refs;
	uint32_t used; /* outcomes that are not 0 */
	uint32_t outcomes[LEDGER_PAGE];
};

struct ledger {
	struct table *table;
	VEC(struct ledger_page *) pages;
};

extern size_t ledger_pages; /* in all ledgers */

void ledger_set(struct ledger *, uint32_t entry, uint32_t outcome);
void ledger_copy(struct ledger *to, const struct ledger *from);

/* Gives it the other's outcome for each entry that has one there. */
void ledger_add(struct ledger *, const struct ledger *other);

/* Takes the ledger over, and lets go of what it holds in the background. */
void ledger_discard(struct ledger *);

static inline uint32_t
ledger_get(const struct ledger *l, uint32_t entry)
{
	size_t page = entry / LEDGER_PAGE;

	if (page >= l->pages.count || l->pages.items[page] == NULL)
		return 0;
	return l->pages.items[page]->outcomes[entry % LEDGER_PAGE];
}
