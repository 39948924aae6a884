/*
 * A fib writes only under a table and metric that it has claimed. If a reload
 * gives it others, it first removes its routes and releases the claim, and then
 * waits until the new table and metric are free. So two fibs can swap tables,
 * and no kernel route ever belongs to two.
 */
#include "common/loop.h"
#include "bgpd/parent/kernel/fib_cleanup.h"
#include "bgpd/parent/kernel/fib_private.h"
#include "bgpd/parent/kernel/fib_sync.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/nexthop_share.h"
#include "bgpd/parent/kernel/ownership.h"

/* One family of one fib writes this many routes before the next one does. */
#define ROUTES_PER_ROUND 4

static bool write_some(void *);

static struct task writer = { .run = write_some };

/* This is the scope of the listing in progress, or LIST_NOTHING. */
static enum listing_scope listing;

static bool held;

/*
 * The last listing of all kernel routes was complete, and fib_sync_list_again()
 * has not asked for another.
 */
static bool listed_all;

void
fib_sync_wake(void)
{
	task_wake(&writer);
}

void
fib_sync_list_again(void)
{
	listed_all = false;
	kernel_refresh(LIST_ALL);
}

bool
fib_sync_is_listing_all(void)
{
	return listing == LIST_ALL;
}

/*
 * Writes a few pending routes of every fib and family. Returns false if none
 * was pending.
 */
static bool
sync_round(void)
{
	bool worked = false;
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry) {
		bool install = fib_may_install(fib) && fib->listed;

		for (size_t i = 0; i < FIB_FAMILIES; i++)
			for (int n = 0; n < ROUTES_PER_ROUND &&
			     fib_table_sync_next(&fib->tables[i], install);
			     n++)
				worked = true;
	}
	return worked;
}

static void
claim_all(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib->configured && !fib->claimed)
			fib_claim(fib);
}

/*
 * Moves each fib to its configured table and metric. Call it only when no route
 * waits to be written, so that none is left under the old table and metric.
 */
static void
change_claims(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry) {
		if (fib->claimed && !fib_has_wanted_id(fib) &&
		    !fib->is_temporary)
			fib_release(fib);
		if (fib_is_empty_and_removed(fib))
			for (size_t i = 0; i < FIB_FAMILIES; i++)
				fib_table_shrink(&fib->tables[i]);
	}
	claim_all();
}

/*
 * Do all our kernel routes have the current `fib-protocol`? A decoupled table
 * may still have older ones. Call it only when no route waits to be written.
 */
static bool
have_current_protocol(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib->configured && !(fib_may_install(fib) && fib->listed))
			return false;
	return listed_all;
}

/*
 * Adds each fib's table and metric to the ownership file, before a route is
 * written with them.
 */
static void
record_claims(void)
{
	bool writes = false;
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry) {
		if (!fib_may_install(fib) || fib->is_temporary)
			continue;
		if (!fib->recorded)
			ownership_add(owned_routes(fib->fib_id));
		writes = fib->recorded = true;
	}
	if (writes && loc_rib_fib->claimed)
		ownership_add((struct owned){ OWNED_OBJECTS,
		    .fib_id = loc_rib_fib->fib_id });
}

/*
 * Are the routes of all coupled fibs in the kernel? Call it only when no route
 * waits to be written.
 */
static bool
new_routes_are_in(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib_may_install(fib) && !fib->listed)
			return false;
	return listed_all;
}

static bool
write_some(void *arg UNUSED)
{
	bool more;

	fib_counts_changed();
	if (listing != LIST_NOTHING)
		return false;
	if (held) {
		claim_all();
		return false;
	}
	record_claims();
	do
		more = sync_round();
	while (more && !task_should_yield());
	kernel_flush();
	if (!more) {
		nexthop_drop_retained();
		nexthop_share_on_routes_written();
		change_claims();
		if (new_routes_are_in() && fib_cleanup_step() &&
		    have_current_protocol())
			ownership_drop_former_protocols();
	}
	return more;
}

void
fib_sync_hold(bool hold)
{
	held = hold;
	if (hold)
		kernel_flush();
	else
		fib_sync_wake();
}

void
fib_sync_close(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		fib->coupled = false;
	nexthop_drop_retained();
	nexthop_drop_fib_nhs();
	fib_review();
	while (sync_round())
		continue;
	kernel_flush();
	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib->claimed)
			fib_release(fib);
}

static bool
fills_table(uint32_t table)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib_may_install(fib) &&
		    kernel_table(fib->fib_id.table) == kernel_table(table))
			return true;
	return false;
}

void
fib_sync_on_route(const struct kernel_route *route, enum route_event event)
{
	struct fib *fib = (struct fib *)route->fib_id;

	if (route->origin == ROUTE_OTHER_BGP && event != ROUTE_DELETED &&
	    fills_table(route->table))
		foreign_routes_check_copy(route);
	if (fib == NULL || !fib_may_install(fib))
		return;
	fib_table_update(fib_family(fib, route->prefix.af), route, event);
	if (event == ROUTE_DELETED)
		fib_sync_wake();
}

void
fib_sync_listing_begin(enum listing_scope scope)
{
	struct fib *fib;

	listing = scope;
	if (scope != LIST_ALL)
		return;
	listed_all = false;
	TAILQ_FOREACH(fib, &all_fibs, entry) {
		fib->listed = true;
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_listing_begin(&fib->tables[i]);
	}
}

void
fib_sync_listing_end(bool complete)
{
	bool listed = fib_cleanup_is_running();
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry) {
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_listing_end(&fib->tables[i]);
		if (fib->listed && fib_may_install(fib)) {
			listed = true;
			fib->adopted |= complete && listing == LIST_ALL;
		}
	}
	if (complete && listed && listing == LIST_ALL)
		kernel_object_purge();
	listed_all |= complete && listing == LIST_ALL;
	listing = LIST_NOTHING;
	fib_review();
}
