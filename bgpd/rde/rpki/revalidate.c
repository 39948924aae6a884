/*
 * The tables are hash tables, so the only way to find the routes within a
 * prefix is to walk over all their keys. One walk therefore serves many
 * changes. Changes that are reported during a walk are kept for the next one.
 */
#include "common/wire/aspath.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rpki/revalidate.h"

/*
 * If more ROA and ASPA changes than this are waiting, every route is validated
 * again.
 */
#define CHANGES_MAX 10000

/* Lists the changes of RPKI data that one walk over the RIB deals with. */
struct changes {
	/*
	 * These are the prefixes of the added or removed ROAs. They are kept as
	 * set entries, so that set_first() can search them.
	 */
	VEC(struct set_entry) prefixes;
	VEC(uint32_t) customers; /* the ASes whose ASPA has changed */

	/*
	 * This is set if the changes exceeded CHANGES_MAX, so that every route
	 * counts as affected.
	 */
	bool everything;
};

static bool run_slice(void *);

static struct task task = { .run = run_slice };
static struct changes pending; /* for the next walk over the RIB */
static struct changes current; /* for the walk in progress */
static struct rib_cursor cursor;

/*
 * Schedules a walk over the RIB for one more RPKI change. Returns false if
 * `pending` is full, in which case the walk will cover every route.
 */
static bool
note_change(void)
{
	if (pending.prefixes.count + pending.customers.count == CHANGES_MAX)
		pending.everything = true;
	task_wake(&task);
	return !pending.everything;
}

void
revalidate_prefix(const struct prefix *prefix)
{
	if (note_change())
		VEC_PUSH(&pending.prefixes,
		    (struct set_entry){ .prefix = *prefix });
}

void
revalidate_customer(uint32_t as)
{
	if (note_change())
		VEC_PUSH(&pending.customers, as);
}

static bool
is_changed_customer(uint32_t as, void *arg UNUSED)
{
	return set_has_number(current.customers.items, current.customers.count,
	    as);
}

/*
 * Returns true if the RPKI changes in `current` may affect a path of RIB entry
 * `id`. ASPAs matter only to paths from neighbors that have a BGP role.
 */
static bool
is_affected(const struct rib_table *t, uint32_t id)
{
	struct prefix prefix = entry_prefix(t, id);
	struct attrset r;

	if (current.everything ||
	    set_first(current.prefixes.items, current.prefixes.count,
		&prefix) != NULL)
		return true;
	if (current.customers.count == 0)
		return false;
	PATH_FOREACH(p, entry_at(t, id)) {
		if (peers[p->peer]->conf.role == ROLE_NONE)
			continue;
		attrset_unpack(p->received, &r);
		if (aspath_any(r.attrs.part[PART_AS_PATH], AS_ANYWHERE,
			is_changed_customer, NULL))
			return true;
	}
	return false;
}

/* Returns the FAMILY_BIT()s of the families to which RPKI data applies. */
static uint32_t
rpki_families(void)
{
	uint32_t bits = 0;

	FAMILY_FOREACH(f, ALL_FAMILIES)
		if (!f->is_vpn)
			bits |= FAMILY_BIT(f->id);
	return bits;
}

/*
 * Takes the pending changes, sorts them for searching, and puts the cursor at
 * the start of the tables. Returns false if there were no changes.
 */
static bool
begin_walk(void)
{
	VEC_FREE(&current.prefixes);
	VEC_FREE(&current.customers);
	current = pending;
	pending = (struct changes){ 0 };
	current.prefixes.count = set_build(current.prefixes.items,
	    current.prefixes.count);
	if (current.customers.count > 0)
		qsort(current.customers.items, current.customers.count,
		    sizeof(*current.customers.items), compare_u32);
	if (current.prefixes.count + current.customers.count == 0)
		return false;
	cursor = rib_cursor_on(NULL, rpki_families());
	return true;
}

/*
 * Marks the routes that RPKI changes affect, for one time slice. Returns false
 * when no work is left.
 */
static bool
run_slice(void *arg UNUSED)
{
	if (rib_cursor_is_at_end(&cursor) && !begin_walk())
		return false;
	while (rib_cursor_next(&cursor)) {
		if (entry_at(cursor.table, cursor.id)->paths != 0 &&
		    is_affected(cursor.table, cursor.id))
			walk_entry(WALK_VALIDATE, cursor.table, cursor.id);
		if (task_should_yield())
			break;
	}
	return true;
}

bool
revalidate_is_idle(void)
{
	return rib_cursor_is_at_end(&cursor) &&
	    pending.prefixes.count + pending.customers.count == 0;
}
