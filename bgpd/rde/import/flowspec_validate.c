/*
 * The unicast table is a hash table, so finding the routes that are more
 * specific than a flow's destination takes a scan of the whole table. One scan
 * serves all flows of an address family. It is repeated when a flow has a new
 * destination, and when a unicast route changes that overlaps any destination.
 */
#include "common/clock.h"
#include "common/wire/aspath.h"
#include "bgpd/rde/import/flowspec_validate.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/walk.h"

/*
 * After a scan of the unicast table, the next one must wait this many times as
 * long as that scan took.
 */
#define PAUSE_FACTOR 4

/*
 * Says from which neighboring ASes we have the best unicast routes that are
 * more specific than a flow's destination prefix.
 */
struct more_specifics {
	enum { NO_AS, ONE_AS, SEVERAL_ASES } through;
	uint32_t as; /* for ONE_AS */
};

/*
 * Holds the destination prefixes of the FlowSpec routes, and what a scan of the
 * unicast table found about the more specific routes of each.
 */
struct destinations {
	VEC(struct set_entry) set;

	/* This array has one element for each entry of `set`. */
	struct more_specifics *within;
};

/* Holds the state of FlowSpec validation for one unicast table. */
struct flow_scan {
	struct rib_table *flows, *routes;

	struct rib_subscriber subscriber;
	struct event *pause_timer;

	/* This is the result of the last finished scan. */
	struct destinations known;

	/*
	 * The scan of the tables that is in progress collects its result here.
	 */
	struct destinations building;

	/*
	 * This has the ids of the unicast entries that overlap a destination.
	 * They are remembered because a withdrawn entry may no longer have its
	 * prefix.
	 */
	struct bitmap overlapping;

	enum { IDLE, SCANNING_FLOWS, SCANNING_ROUTES } stage;

	/*
	 * The cursor goes over the flows first, and then over the unicast
	 * routes.
	 */
	struct rib_cursor cursor;

	/* This is the time at which the last scan began, in clock_ms(). */
	uint64_t began;

	/*
	 * This is true if `known` may be out of date, so that the tables must
	 * be scanned again.
	 */
	bool outdated;
};

/* Returns the neighboring AS, which is the leftmost in the set's AS_PATH. */
static uint32_t
neighbor_as(uint32_t attrset)
{
	struct attrset r;

	attrset_unpack(attrset, &r);
	return aspath_neighbor(r.attrs.part[PART_AS_PATH]);
}

/*
 * Returns true if two attribute sets have the same originator. If either has an
 * ORIGINATOR_ID, BGP identifiers are compared, and otherwise peer addresses.
 */
static bool
same_originator(uint32_t first, uint32_t second)
{
	uint32_t ids[2];
	bool reflected = false;
	struct attrset r[2];

	attrset_unpack(first, &r[0]);
	attrset_unpack(second, &r[1]);
	for (size_t i = 0; i < nitems(r); i++) {
		struct span id = r[i].attrs.part[PART_ORIGINATOR_ID];

		reflected |= id.len > 0;
		ids[i] = id.len > 0 ? load32(id.data) :
				      peers[r[i].source]->session.bgpid;
	}
	return reflected ? ids[0] == ids[1] :
			   addr_equal(&peers[r[0].source]->session.remote,
			       &peers[r[1].source]->session.remote);
}

/*
 * Returns the best path's attribute set as it was received, or 0 if the entry
 * has no best path. The filters may have changed the AS_PATH of the accepted
 * set.
 */
static uint32_t
best_as_received(const struct rib_entry *e)
{
	const struct path *p = rib_path_of(e, entry_best(e));

	return p != NULL ? p->received : 0;
}

/*
 * Returns true if the prefix covers, or is covered by, any of the destinations.
 */
static bool
overlaps(const struct destinations *list, const struct prefix *prefix)
{
	size_t low = 0;

	for (size_t high = list->set.count; low < high;) {
		size_t middle = (low + high) / 2;

		if (prefix_compare(&list->set.items[middle].prefix, prefix) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return (low < list->set.count &&
		   prefix_covers(prefix, &list->set.items[low].prefix)) ||
	    set_first(list->set.items, list->set.count, prefix) != NULL;
}

/*
 * Records a unicast route's neighboring AS for each flow's destination prefix
 * that is less specific than the route.
 */
static void
scan_route(struct flow_scan *s, uint32_t id)
{
	uint32_t attrset = best_as_received(entry_at(s->routes, id));
	struct prefix prefix = entry_prefix(s->routes, id);

	bitmap_clear(&s->overlapping, id);
	if (attrset == 0 || !overlaps(&s->building, &prefix))
		return;
	bitmap_set(&s->overlapping, id);
	for (const struct set_entry *e = set_first(s->building.set.items,
		 s->building.set.count, &prefix);
	     e != NULL; e = set_next(e)) {
		struct more_specifics *d =
		    &s->building.within[e - s->building.set.items];

		if (e->prefix.len == prefix.len)
			continue;
		if (d->through == NO_AS)
			*d = (struct more_specifics){ ONE_AS,
				neighbor_as(attrset) };
		else if (d->as != neighbor_as(attrset))
			d->through = SEVERAL_ASES;
	}
}

/* Adds a flow's destination prefix, if it has one, to the running scan. */
static void
scan_flow(struct flow_scan *s, uint32_t id)
{
	struct set_entry e = { .prefix = entry_prefix(s->flows, id) };

	if (e.prefix.af != AF_UNSPEC)
		VEC_PUSH(&s->building.set, e);
}

/*
 * Calls `visit` for each remaining entry that has a path. Returns true at the
 * end of the table, or false if the task must yield first.
 */
static bool
scan_table(struct flow_scan *s, void (*visit)(struct flow_scan *, uint32_t))
{
	while (rib_cursor_next(&s->cursor)) {
		if (entry_at(s->cursor.table, s->cursor.id)->paths != 0)
			visit(s, s->cursor.id);
		if (task_should_yield())
			return false;
	}
	return true;
}

/*
 * Goes through the unicast entries that have changed, and sets `outdated` if
 * any of them overlaps a flow's destination prefix.
 */
static void
take_changes(struct flow_scan *s)
{
	while (s->subscriber.dirty.count > 0 && !task_should_yield()) {
		uint32_t id = bitmap_take(&s->subscriber.dirty);
		struct prefix prefix = entry_prefix(s->routes, id);

		s->outdated |= bitmap_has(&s->overlapping, id) ||
		    (entry_at(s->routes, id)->paths != 0 &&
			overlaps(&s->known, &prefix));
	}
}

/*
 * Makes the finished scan's result the `known` one, and has all flows validated
 * again.
 */
static void
finish_scan(struct flow_scan *s)
{
	VEC_FREE(&s->known.set);
	free(s->known.within);
	s->known = s->building;
	s->building = (struct destinations){ 0 };
	s->stage = IDLE;
	walk_table(WALK_VALIDATE, s->flows);
	loop_after(s->pause_timer, PAUSE_FACTOR * (clock_ms() - s->began));
}

static bool
run(void *arg)
{
	struct flow_scan *s = arg;

	if (s->stage == IDLE) {
		take_changes(s);
		if (!s->outdated ||
		    event_pending(s->pause_timer, EV_TIMEOUT, NULL))
			return s->subscriber.dirty.count > 0;
		s->outdated = false;
		s->began = clock_ms();
		s->stage = SCANNING_FLOWS;
		s->cursor = rib_cursor_on_table(s->flows);
	}
	if (s->stage == SCANNING_FLOWS && scan_table(s, scan_flow)) {
		s->building.set.count = set_build(s->building.set.items,
		    s->building.set.count);
		s->building.within = xcalloc(s->building.set.count,
		    sizeof(*s->building.within));
		s->stage = SCANNING_ROUTES;
		s->cursor = rib_cursor_on_table(s->routes);
	}
	if (s->stage == SCANNING_ROUTES && scan_table(s, scan_route))
		finish_scan(s);
	return true;
}

static void
on_pause_over(int fd UNUSED, short what UNUSED, void *scan)
{
	task_wake(&((struct flow_scan *)scan)->subscriber.task);
}

/* Returns a unicast table's validation state, which is created at first use. */
static struct flow_scan *
scan_of(struct rib_table *unicast)
{
	struct flow_scan *s = unicast->flow_scan;

	if (s != NULL)
		return s;
	s = unicast->flow_scan = xcalloc(1, sizeof(*s));
	s->flows = instance_table(unicast->instance,
	    family_of(unicast->family->af, SAFI_FLOW));
	s->routes = unicast;
	s->pause_timer = loop_event(-1, 0, on_pause_over, s);
	s->subscriber.task = (struct task){ .run = run, .arg = s };
	rib_subscribe(s->routes, &s->subscriber);
	return s;
}

/*
 * Returns what the last scan of the unicast table found about the routes more
 * specific than `destination`. If that scan did not know the destination, this
 * asks for a new scan and returns NULL.
 */
static const struct more_specifics *
more_specifics_of(struct flow_scan *s, const struct prefix *destination)
{
	const struct set_entry *e = set_first(s->known.set.items,
	    s->known.set.count, destination);

	if (e != NULL && e->prefix.len == destination->len)
		return &s->known.within[e - s->known.set.items];
	s->outdated = true;
	task_wake(&s->subscriber.task);
	return NULL;
}

/*
 * Returns the received attribute set of the longest unicast route that covers
 * the destination, or 0 if there is none.
 */
static uint32_t
best_match(struct flow_scan *s, const struct prefix *destination)
{
	const struct rib_table *t = s->routes;
	struct addr addr = prefix_addr(destination);
	uint32_t attrset = 0;

	for (int len = destination->len; attrset == 0 && len >= 0; len--) {
		struct prefix cover = prefix_make(&addr, len);
		uint32_t id = rib_find_prefix(t, &cover);

		if (id != 0 &&
		    (attrset = best_as_received(entry_at(t, id))) != 0)
			bitmap_set(&s->overlapping, id);
	}
	return attrset;
}

enum path_status
flowspec_validate(struct instance *instance, uint32_t received,
    const struct prefix *destination)
{
	bool from_our_as = attrset_at(received)->hops == 0 &&
	    (attrset_at(received)->flags & ATTRSET_INTERNAL);
	const struct more_specifics *found;
	struct flow_scan *s;
	uint32_t match;

	if (destination->af == AF_UNSPEC)
		return REFUSED_FLOW_DESTINATION;
	s = scan_of(instance_unicast(instance, destination->af));
	found = more_specifics_of(s, destination);
	if ((match = best_match(s, destination)) == 0)
		return from_our_as ? PATH_ELIGIBLE : REFUSED_FLOW_DESTINATION;
	if (!from_our_as &&
	    (!same_originator(match, received) ||
		neighbor_as(match) != neighbor_as(received)))
		return REFUSED_FLOW_ORIGINATOR;
	if (found == NULL || found->through == SEVERAL_ASES ||
	    (found->through == ONE_AS && found->as != neighbor_as(match)))
		return REFUSED_FLOW_SPECIFICS;
	return PATH_ELIGIBLE;
}

bool
flowspec_validation_is_up_to_date(void)
{
	RIB_TABLE_FOREACH(t)
		if (t->flow_scan != NULL &&
		    (t->flow_scan->outdated || t->flow_scan->stage != IDLE))
			return false;
	return true;
}
