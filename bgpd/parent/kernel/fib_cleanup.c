/*
 * A temporary fib claims each former table and metric. The RDE sends that fib
 * no routes, so it removes every route of ours that a listing finds there.
 */
#include "common/log.h"
#include "bgpd/parent/kernel/fib_cleanup.h"
#include "bgpd/parent/kernel/fib_private.h"
#include "bgpd/parent/kernel/fib_sync.h"
#include "bgpd/parent/kernel/ownership.h"

/*
 * One listing finds an earlier run's routes. Another one then finds the
 * next-hop objects that the removal of those routes has left unused.
 */
#define CLEANUP_LISTINGS 2

static unsigned int listings_left;
static void (*after_cleanup)(void);

void
fib_cleanup_init(void (*on_cleaned_up)(void))
{
	after_cleanup = on_cleaned_up;
}

bool
fib_cleanup_is_running(void)
{
	return listings_left > 0;
}

static bool
is_wanted(struct fib_id fib_id)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib->configured && fib->wanted_id.metric == fib_id.metric &&
		    kernel_table(fib->wanted_id.table) == fib_id.table)
			return true;
	return false;
}

/*
 * Do the ids of these next-hop objects derive from a table or metric other than
 * the Loc-RIB's present ones?
 */
static bool
has_former_ids(const struct owned *objects)
{
	return objects->fib_id.table != loc_rib_fib->fib_id.table ||
	    objects->fib_id.metric != loc_rib_fib->fib_id.metric;
}

/*
 * Claims each table and metric that the ownership file names and the
 * configuration does not. Returns whether there are routes or next-hop objects
 * to look for and remove.
 */
static bool
begin_cleanup(void)
{
	bool found = false;
	struct owned item;
	struct fib *fib;

	for (size_t at = SIZE_MAX; ownership_step(OWNED_ROUTES, &at, &item);) {
		if (is_wanted(item.fib_id))
			continue;
		fib = fib_create(0, false);
		fib->wanted_id = item.fib_id;
		fib_claim(fib);
		if (!fib->claimed) {
			fib_destroy(fib);
			ownership_remove(item);
			continue;
		}
		log_info(
		    "removing our former routes with metric %u from kernel table %u",
		    item.fib_id.metric, item.fib_id.table);
		found = fib->is_temporary = true;
	}
	for (size_t at = SIZE_MAX; ownership_step(OWNED_OBJECTS, &at, &item);) {
		if (has_former_ids(&item)) {
			kernel_object_claim_former(&item.fib_id);
			found = true;
		}
	}
	return found;
}

static void
end_cleanup(void)
{
	struct fib *fib, *next;
	struct owned item;

	TAILQ_FOREACH_SAFE(fib, &all_fibs, entry, next) {
		if (fib->is_temporary) {
			fib_release(fib);
			fib_destroy(fib);
		}
	}
	for (size_t at = SIZE_MAX; ownership_step(OWNED_OBJECTS, &at, &item);)
		if (has_former_ids(&item))
			ownership_remove(item);
	kernel_object_release_former();

	/*
	 * A fib that a reload has moved may be waiting for a table and metric
	 * that has just been released.
	 */
	fib_sync_wake();
}

bool
fib_cleanup_step(void)
{
	if (listings_left == 0 && !begin_cleanup()) {
		after_cleanup();
		return true;
	}
	listings_left = listings_left == 0 ? CLEANUP_LISTINGS :
					     listings_left - 1;
	if (listings_left == 0)
		end_cleanup();
	else
		fib_sync_list_again();
	return false;
}
