/*
 * A fib holds what the RDE has sent under one id, and writes it to the place
 * that it has claimed. If a reload wants it elsewhere, or nowhere, it empties
 * and releases that place first, and then waits for the new one to be free. So
 * two can swap places, and no route ever has two owners.
 *
 * One that a reload has dropped goes on taking messages: some were under way,
 * and the RDE withdraws the rest in its own time. A later reload frees it.
 *
 * An earlier run may have left routes in a place that no fib wants. Once the
 * new routes are in, a temporary fib claims that place. The RDE sends it
 * nothing, so it removes every route of ours that a listing finds there.
 *
 * All share the next hops' targets, and one task that settles their routes.
 */
#include <sys/queue.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/ownership.h"
#include "bgpd/parent/kernel/fib_table.h"
#include "bgpd/parent/kernel/fib_nexthop.h"

/* One for each family, and so many routes of each before the next. */
#define FIB_FAMILIES	 2
#define ROUTES_PER_ROUND 4

/* Routes from the RDE whose cache misses overlap. */
#define PREFETCH_ROUTES 32

/*
 * The first listing finds an earlier run's routes, and the second the next-hop
 * objects that their removal has left unused.
 */
#define CLEANUP_LISTINGS 2

struct fib {
	struct fib_id fib_id; /* first, so that one is the other */
	struct fib_id wanted_id;
	TAILQ_ENTRY(fib) entry;
	uint32_t msg_id; /* of MSG_FIB, or of MSG_VPN_FIB */
	bool is_vpn;
	char rib[NAME_SIZE];
	struct fib_table tables[FIB_FAMILIES]; /* IPv4 and IPv6 */
	bool configured, coupled;
	bool enabled;  /* by `fib-update` */
	bool claimed;  /* `place` is ours */
	bool listed;   /* and it has been listed since coupling */
	bool recorded; /* `place` is in the ownership file */
	bool adopted;  /* it knows of every route of ours in `place` */
	bool is_temporary;
};

static bool write_some(void *);
static bool report_change(void *);

static TAILQ_HEAD(, fib) fibs = TAILQ_HEAD_INITIALIZER(fibs);
static struct fib *loc_fib; /* the Loc-RIB's */
static struct task writer = { .run = write_some };
static enum listing_scope listing;
static bool held;
static bool listed_all; /* the last listing was whole, and is up to date */

static unsigned int cleanup_listings; /* that are still to come */
static void (*after_cleanup)(void);

static struct task reporter = { .run = report_change };
static void (*on_change)(void);
static uint64_t refusals;

static struct fib *
find(uint32_t msg_id, bool is_vpn)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (fib->msg_id == msg_id && fib->is_vpn == is_vpn &&
		    !fib->is_temporary)
			break;
	return fib;
}

static struct fib *
create(uint32_t msg_id, bool is_vpn)
{
	struct fib *fib = xcalloc(1, sizeof(*fib));

	fib->msg_id = msg_id;
	fib->is_vpn = is_vpn;
	fib_table_init(&fib->tables[0], AF_INET, &fib->fib_id);
	fib_table_init(&fib->tables[1], AF_INET6, &fib->fib_id);
	TAILQ_INSERT_TAIL(&fibs, fib, entry);
	return fib;
}

static void
destroy(struct fib *fib)
{
	for (size_t i = 0; i < FIB_FAMILIES; i++)
		fib_table_shrink(&fib->tables[i]);
	TAILQ_REMOVE(&fibs, fib, entry);
	free(fib);
}

void
fib_init(void (*on_cleaned_up)(void))
{
	after_cleanup = on_cleaned_up;
	loc_fib = create(0, false);
}

struct fib_counts
fib_counts(void)
{
	struct fib_counts counts = { .refusals = refusals,
		.foreign_deletions = foreign_routes_deletions() };
	const struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry) {
		for (size_t i = 0; i < FIB_FAMILIES; i++) {
			const struct fib_table *table = &fib->tables[i];

			/* A review marks the unused ids too. */
			counts.pending += MIN(table->pending.count,
			    table->routes.count);
			counts.refused += table->refused.count;
		}
	}
	return counts;
}

void
fib_on_change(void (*callback)(void))
{
	on_change = callback;
}

static bool
report_change(void *arg UNUSED)
{
	if (on_change != NULL)
		on_change();
	return false;
}

static struct fib_table *
table_for(struct fib *fib, unsigned int af)
{
	return &fib->tables[af == AF_INET6];
}

static bool
has_wanted_id(const struct fib *fib)
{
	return fib->claimed && fib->configured &&
	    fib->fib_id.table == fib->wanted_id.table &&
	    fib->fib_id.metric == fib->wanted_id.metric;
}

static bool
may_install(const struct fib *fib)
{
	return fib->is_temporary || (fib->coupled && has_wanted_id(fib));
}

/* Dropped, withdrawn, and out of the kernel. */
static bool
is_empty_and_removed(const struct fib *fib)
{
	return !fib->configured && !fib->claimed &&
	    fib->tables[0].routes.count + fib->tables[1].routes.count == 0;
}

static void
review(struct fib *fib)
{
	for (size_t i = 0; i < FIB_FAMILIES; i++)
		fib_table_review(&fib->tables[i]);
	task_wake(&writer);
}

void
fib_review(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		review(fib);
}

void
fib_review_prefix(const struct prefix *prefix)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		fib_table_review_prefix(table_for(fib, prefix->af), prefix);
	task_wake(&writer);
}

void
fib_review_attached(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_review_attached(&fib->tables[i]);
	task_wake(&writer);
}

/* Every table and family gets a turn. Says whether any had work. */
static bool
sync_round(void)
{
	bool worked = false;
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry) {
		bool install = may_install(fib) && fib->listed;

		for (size_t i = 0; i < FIB_FAMILIES; i++)
			for (int n = 0; n < ROUTES_PER_ROUND &&
			     fib_table_sync_next(&fib->tables[i], install);
			     n++)
				worked = true;
	}
	return worked;
}

static void
claim(struct fib *fib)
{
	fib->fib_id = fib->wanted_id;
	fib->listed = fib->recorded = fib->adopted = false;
	fib->claimed = kernel_claim(&fib->fib_id);
	if (fib->claimed && fib == loc_fib) {
		kernel_object_claim(&fib->fib_id);
		nexthop_drop_fib_nhs();
	}
}

static void
claim_all(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (fib->configured && !fib->claimed)
			claim(fib);
}

/* The fib has removed the routes that it knows of. */
static void
release(struct fib *fib)
{
	kernel_release(&fib->fib_id);
	fib->claimed = false;
	if (fib->adopted)
		ownership_remove(owned_routes(fib->fib_id));
}

/* Only while no route is pending, so that the places to be left are empty. */
static void
change_claims(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry) {
		if (fib->claimed && !has_wanted_id(fib) && !fib->is_temporary)
			release(fib);
		if (is_empty_and_removed(fib))
			for (size_t i = 0; i < FIB_FAMILIES; i++)
				fib_table_shrink(&fib->tables[i]);
	}
	claim_all();
}

/* Only while no route is pending. A decoupled table may have older routes. */
static bool
have_current_protocol(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (fib->configured && !(may_install(fib) && fib->listed))
			return false;
	return listed_all;
}

/* A place is recorded before the first route is written to it. */
static void
record_claims(void)
{
	bool writes = false;
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry) {
		if (!may_install(fib) || fib->is_temporary)
			continue;
		if (!fib->recorded)
			ownership_add(owned_routes(fib->fib_id));
		writes = fib->recorded = true;
	}
	if (writes && loc_fib->claimed)
		ownership_add((struct owned){ OWNED_OBJECTS,
		    .fib_id = loc_fib->fib_id });
}

/* Only while no route is pending. */
static bool
new_routes_are_in(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (may_install(fib) && !fib->listed)
			return false;
	return listed_all;
}

static bool
is_wanted(struct fib_id fib_id)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (fib->configured && fib->wanted_id.metric == fib_id.metric &&
		    kernel_table(fib->wanted_id.table) == fib_id.table)
			return true;
	return false;
}

static bool
has_former_ids(const struct owned *objects)
{
	return objects->fib_id.table != loc_fib->fib_id.table ||
	    objects->fib_id.metric != loc_fib->fib_id.metric;
}

/* Says whether the ownership file names routes or objects to be removed. */
static bool
begin_cleanup(void)
{
	bool found = false;
	struct owned item;
	struct fib *fib;

	for (size_t at = SIZE_MAX; ownership_step(OWNED_ROUTES, &at, &item);) {
		if (is_wanted(item.fib_id))
			continue;
		fib = create(0, false);
		fib->wanted_id = item.fib_id;
		claim(fib);
		if (!fib->claimed) {
			destroy(fib);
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

	TAILQ_FOREACH_SAFE(fib, &fibs, entry, next) {
		if (fib->is_temporary) {
			release(fib);
			destroy(fib);
		}
	}
	for (size_t at = SIZE_MAX; ownership_step(OWNED_OBJECTS, &at, &item);)
		if (has_former_ids(&item))
			ownership_remove(item);
	kernel_object_release_former();

	/* A reload may be waiting for one of those places. */
	task_wake(&writer);
}

/* Takes the next step in removing what the configuration no longer names. */
static void
clean_up(void)
{
	if (cleanup_listings == 0 && !begin_cleanup()) {
		after_cleanup();
		if (have_current_protocol())
			ownership_drop_former_protocols();
		return;
	}
	cleanup_listings = cleanup_listings == 0 ? CLEANUP_LISTINGS :
						   cleanup_listings - 1;
	if (cleanup_listings == 0) {
		end_cleanup();
	} else {
		listed_all = false;
		kernel_refresh(LIST_ALL);
	}
}

static bool
write_some(void *arg UNUSED)
{
	bool more;

	task_wake(&reporter);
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
		change_claims();
		if (new_routes_are_in())
			clean_up();
	}
	return more;
}

void
fib_hold(bool hold)
{
	held = hold;
	if (hold)
		kernel_flush();
	else
		task_wake(&writer);
}

/* A next hop keeps its target only while some table has a use for targets. */
static void
drop_idle_fib_nhs(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (fib->configured && fib->coupled)
			return;
	nexthop_drop_fib_nhs();
}

void
fib_couple(struct fib *fib, bool couple)
{
	const char *state = couple ? "coupled" : "decoupled";

	if (couple == fib->coupled)
		return;
	fib->coupled = couple;
	if (couple) {
		fib->listed = false;
		kernel_refresh(LIST_ALL);
	} else {
		drop_idle_fib_nhs();
		review(fib);
	}
	if (fib == loc_fib)
		log_info("kernel routing table %s", state);
	else
		log_info("kernel routing table %u %s", fib->msg_id, state);
}

bool
fib_is_disabled(const struct fib *fib)
{
	return !fib->coupled && !fib->enabled;
}

static void
assign(struct fib *fib, const char *rib, struct fib_id wanted_id)
{
	bool had_wanted_id = has_wanted_id(fib);

	strlcpy(fib->rib, rib, sizeof(fib->rib));
	fib->wanted_id = wanted_id;
	fib->configured = true;

	/* If a move is called off, some routes have left already. */
	if (!had_wanted_id || !has_wanted_id(fib))
		review(fib);
}

static bool
is_named(const struct config *conf, const struct fib *fib)
{
	VEC_FOREACH(rib, &conf->ribs)
		if (!fib->is_vpn && rib->rtable == fib->msg_id)
			return true;
	VEC_FOREACH(vpn, &conf->vpns)
		if (fib->is_vpn && vpn->rtable == fib->msg_id)
			return true;
	return fib == loc_fib;
}

static void
drop_unnamed(const struct config *conf)
{
	struct fib *fib, *next;

	TAILQ_FOREACH_SAFE(fib, &fibs, entry, next) {
		if (fib->is_temporary || is_named(conf, fib))
			continue;
		if (is_empty_and_removed(fib)) {
			destroy(fib);
		} else {
			fib->configured = false;
			fib_couple(fib, false);
			task_wake(&writer);
		}
	}
}

static void
configure_one(const struct global_conf *global, const char *name,
    uint32_t rtable, bool is_vpn, bool enabled)
{
	struct fib *fib = find(rtable, is_vpn);

	if (rtable == 0)
		return;
	if (fib == NULL)
		fib = create(rtable, is_vpn);
	if (!fib->configured || fib->enabled != enabled)
		fib_couple(fib, enabled);
	fib->enabled = enabled;
	assign(fib, name, (struct fib_id){ rtable, global->fib_priority });
}

void
fib_configure(const struct config *conf)
{
	const struct global_conf *global = &conf->global;

	loc_fib->enabled = global->fib_update;
	assign(loc_fib, "Loc-RIB",
	    (struct fib_id){ global->rtable, global->fib_priority });
	drop_unnamed(conf);
	VEC_FOREACH(rib, &conf->ribs)
		configure_one(global, rib->name, rib->rtable, false,
		    config_fills_table(global, rib->fib_update,
			rib->overrides_global));
	VEC_FOREACH(vpn, &conf->vpns)
		configure_one(global, vpn->name, vpn->rtable, true,
		    config_fills_table(global, vpn->fib_update,
			vpn->overrides_global));
}

void
fib_change_protocol(void)
{
	fib_nexthop_set_protocol(ownership_protocols()->current);
	nexthop_drop_retained();
	nexthop_drop_fib_nhs();
	listed_all = false;
	kernel_refresh(LIST_ALL);
	fib_review();
}

uint32_t
fib_metric(void)
{
	return loc_fib->wanted_id.metric;
}

struct fib *
fib_table(uint32_t rtable)
{
	struct fib *fib;

	if (rtable == 0 || rtable == kernel_table(loc_fib->wanted_id.table))
		return loc_fib;
	for (fib = NULL;
	     (fib = fib_next(fib)) != NULL && fib->msg_id != rtable;)
		continue;
	return fib;
}

struct fib *
fib_next(struct fib *fib)
{
	do
		fib = fib == NULL ? TAILQ_FIRST(&fibs) : TAILQ_NEXT(fib, entry);
	while (fib != NULL && !fib->configured);
	return fib;
}

struct ctl_table
fib_describe(const struct fib *fib)
{
	struct ctl_table out = { .rtable = fib->wanted_id.table,
		.coupled = fib->coupled,
		.overridden = fib->coupled != fib->enabled };

	strlcpy(out.rib, fib->rib, sizeof(out.rib));
	return out;
}

void
fib_forget(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_forget(&fib->tables[i]);
}

void
fib_close(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		fib->coupled = false;
	nexthop_drop_retained();
	nexthop_drop_fib_nhs();
	fib_review();
	while (sync_round())
		continue;
	kernel_flush();
	TAILQ_FOREACH(fib, &fibs, entry)
		if (fib->claimed)
			release(fib);
}

static bool
read_route(struct cursor *c, struct msg_fib *in)
{
	return get_bytes(c, in, sizeof(*in)) && prefix_valid(&in->prefix) &&
	    in->label >> LABEL_BITS == 0 &&
	    (in->via == VIA_NOTHING || in->via == VIA_BLACKHOLE ||
		in->via == VIA_REJECT || nexthop_at(in->via) != NULL);
}

static bool
read_routes(struct fib *fib, struct cursor *c)
{
	struct msg_fib in[PREFETCH_ROUTES], *end = in;

	for (; end < in + nitems(in) && c->left > 0; end++) {
		if (!read_route(c, end))
			return false;
		fib_table_prefetch(table_for(fib, end->prefix.af),
		    &end->prefix);
	}
	for (const struct msg_fib *r = in; r < end; r++)
		fib_table_put(table_for(fib, r->prefix.af), &r->prefix, r->via,
		    r->label);
	return true;
}

bool
fib_on_routes(struct imsg *msg, void *arg UNUSED)
{
	struct fib *fib = find(msg->id, msg->type == MSG_VPN_FIB);

	if (fib == NULL)
		return false;
	while (msg->body.left > 0)
		if (!read_routes(fib, &msg->body))
			return false;
	task_wake(&writer);
	return true;
}

bool
fib_find(struct fib *fib, const struct prefix *prefix, struct fib_route *route)
{
	struct fib_table *table = table_for(fib, prefix->af);
	bool refused;
	uint32_t via = fib_table_get(table, prefix, &refused);

	*route = (struct fib_route){ *prefix, via,
		refused && listing != LIST_ALL, fib_table_yields(table, prefix),
		kernel_is_taken(&fib->fib_id, prefix),
		fib_table_excludes(prefix), fib_table_written(table, prefix) };
	return via != VIA_NOTHING;
}

bool
fib_step(struct fib *fib, unsigned int af, uint32_t *position,
    struct prefix *prefix)
{
	return fib_table_step(table_for(fib, af), position, prefix);
}

static bool
fills_table(uint32_t table)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry)
		if (may_install(fib) &&
		    kernel_table(fib->fib_id.table) == kernel_table(table))
			return true;
	return false;
}

void
fib_update(const struct kernel_route *route, enum route_event event)
{
	struct fib *fib = (struct fib *)route->place;

	if (route->origin == ROUTE_OTHER_BGP && event != ROUTE_DELETED &&
	    fills_table(route->table))
		foreign_routes_check_copy(route);
	if (fib == NULL || !may_install(fib))
		return;
	fib_table_update(table_for(fib, route->prefix.af), route, event);
	if (event == ROUTE_DELETED)
		task_wake(&writer);
}

void
fib_refused(const struct fib_id *fib_id, const struct prefix *prefix)
{
	fib_table_refused(table_for((struct fib *)fib_id, prefix->af), prefix);
	refusals++;
	task_wake(&reporter);
}

void
fib_listing_begin(enum listing_scope scope)
{
	struct fib *fib;

	listing = scope;
	if (scope != LIST_ALL)
		return;
	listed_all = false;
	TAILQ_FOREACH(fib, &fibs, entry) {
		fib->listed = true;
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_listing_begin(&fib->tables[i]);
	}
}

void
fib_listing_end(bool complete)
{
	bool listed = cleanup_listings > 0;
	struct fib *fib;

	TAILQ_FOREACH(fib, &fibs, entry) {
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_listing_end(&fib->tables[i]);
		if (fib->listed && may_install(fib)) {
			listed = true;
			fib->adopted |= complete && listing == LIST_ALL;
		}
	}
	if (complete && listed && listing == LIST_ALL)
		kernel_object_tidy();
	listed_all |= complete && listing == LIST_ALL;
	listing = LIST_NOTHING;
	fib_review();
}
