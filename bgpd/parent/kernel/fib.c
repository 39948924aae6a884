/*
 * A fib holds the routes that the RDE sends under one message id. They are
 * written under the fib_id, a kernel table and a metric, that the fib has
 * claimed.
 *
 * A fib that a reload has removed goes on taking messages: some were already
 * under way, and the RDE withdraws the remaining routes in its own time. A
 * later reload frees the fib.
 */
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib_cleanup.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/fib_private.h"
#include "bgpd/parent/kernel/fib_sync.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/ownership.h"

/*
 * Routes from the RDE are read in batches, so that their cache misses overlap.
 */
#define PREFETCH_ROUTES 32

static bool report_change(void *);

struct fib_list all_fibs = TAILQ_HEAD_INITIALIZER(all_fibs);
struct fib *loc_rib_fib;

static struct task reporter = { .run = report_change };
static void (*on_change)(void);
static uint64_t refusals;

static struct fib *
find(uint32_t msg_id, bool is_vpn)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		if (fib->msg_id == msg_id && fib->is_vpn == is_vpn &&
		    !fib->is_temporary)
			break;
	return fib;
}

struct fib *
fib_create(uint32_t msg_id, bool is_vpn)
{
	struct fib *fib = xcalloc(1, sizeof(*fib));

	fib->msg_id = msg_id;
	fib->is_vpn = is_vpn;
	fib_table_init(&fib->tables[0], AF_INET, &fib->fib_id);
	fib_table_init(&fib->tables[1], AF_INET6, &fib->fib_id);
	TAILQ_INSERT_TAIL(&all_fibs, fib, entry);
	return fib;
}

void
fib_destroy(struct fib *fib)
{
	for (size_t i = 0; i < FIB_FAMILIES; i++)
		fib_table_shrink(&fib->tables[i]);
	TAILQ_REMOVE(&all_fibs, fib, entry);
	free(fib);
}

void
fib_init(void (*on_cleaned_up)(void))
{
	fib_cleanup_init(on_cleaned_up);
	loc_rib_fib = fib_create(0, false);
}

struct fib_counts
fib_counts(void)
{
	struct fib_counts counts = { .refusals = refusals,
		.foreign_deletions = foreign_routes_deletions() };
	const struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry) {
		for (size_t i = 0; i < FIB_FAMILIES; i++) {
			const struct fib_table *table = &fib->tables[i];

			/*
			 * `pending` can overcount, since fib_review() also sets
			 * the bits of unused route ids.
			 */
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

void
fib_counts_changed(void)
{
	task_wake(&reporter);
}

static void
review(struct fib *fib)
{
	for (size_t i = 0; i < FIB_FAMILIES; i++)
		fib_table_review(&fib->tables[i]);
	fib_sync_wake();
}

void
fib_review(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		review(fib);
}

void
fib_review_prefix(const struct prefix *prefix)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		fib_table_review_prefix(fib_family(fib, prefix->af), prefix);
	fib_sync_wake();
}

void
fib_review_attached(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_review_attached(&fib->tables[i]);
	fib_sync_wake();
}

void
fib_claim(struct fib *fib)
{
	fib->fib_id = fib->wanted_id;
	fib->listed = fib->recorded = fib->adopted = false;
	fib->claimed = kernel_claim(&fib->fib_id);
	if (fib->claimed && fib == loc_rib_fib) {
		kernel_object_claim(&fib->fib_id);
		nexthop_drop_fib_nhs();
	}
}

void
fib_release(struct fib *fib)
{
	kernel_release(&fib->fib_id);
	fib->claimed = false;
	if (fib->adopted)
		ownership_remove(owned_routes(fib->fib_id));
}

/* Frees the FIB next hops if no table is coupled, since nothing needs them. */
static void
drop_idle_fib_nhs(void)
{
	struct fib *fib;

	TAILQ_FOREACH(fib, &all_fibs, entry)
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
	if (fib == loc_rib_fib)
		log_info("kernel routing table %s", state);
	else
		log_info("kernel routing table %u %s", fib->msg_id, state);
}

bool
fib_is_disabled(const struct fib *fib)
{
	return !fib->coupled && !fib->enabled;
}

/* Gives a fib its RIB's name, and the table and metric that it is to use. */
static void
assign(struct fib *fib, const char *rib, struct fib_id wanted_id)
{
	bool had_wanted_id = fib_has_wanted_id(fib);

	strlcpy(fib->rib, rib, sizeof(fib->rib));
	fib->wanted_id = wanted_id;
	fib->configured = true;

	/*
	 * A fib that changes its table or metric must remove its routes. If a
	 * reload undoes that change, the routes already removed must be added
	 * again.
	 */
	if (!had_wanted_id || !fib_has_wanted_id(fib))
		review(fib);
}

/* Does the configuration have the RIB or VPN that fills this fib? */
static bool
is_named(const struct config *conf, const struct fib *fib)
{
	VEC_FOREACH(rib, &conf->ribs)
		if (!fib->is_vpn && rib->rtable == fib->msg_id)
			return true;
	VEC_FOREACH(vpn, &conf->vpns)
		if (fib->is_vpn && vpn->rtable == fib->msg_id)
			return true;
	return fib == loc_rib_fib;
}

static void
drop_unnamed(const struct config *conf)
{
	struct fib *fib, *next;

	TAILQ_FOREACH_SAFE(fib, &all_fibs, entry, next) {
		if (fib->is_temporary || is_named(conf, fib))
			continue;
		if (fib_is_empty_and_removed(fib)) {
			fib_destroy(fib);
		} else {
			fib->configured = false;
			fib_couple(fib, false);
			fib_sync_wake();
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
		fib = fib_create(rtable, is_vpn);
	if (!fib->configured || fib->enabled != enabled)
		fib_couple(fib, enabled);
	fib->enabled = enabled;
	assign(fib, name, (struct fib_id){ rtable, global->fib_priority });
}

void
fib_configure(const struct config *conf)
{
	const struct global_conf *global = &conf->global;

	loc_rib_fib->enabled = global->fib_update;
	assign(loc_rib_fib, "Loc-RIB",
	    (struct fib_id){ global->rtable, global->fib_priority });
	drop_unnamed(conf);
	VEC_FOREACH(rib, &conf->ribs)
		configure_one(global, rib->name, rib->rtable, false,
		    config_updates_fib(global, rib->fib_update,
			rib->overrides_global));
	VEC_FOREACH(vpn, &conf->vpns)
		configure_one(global, vpn->name, vpn->rtable, true,
		    config_updates_fib(global, vpn->fib_update,
			vpn->overrides_global));
}

void
fib_change_protocol(void)
{
	fib_nexthop_set_protocol(ownership_protocols()->current);
	nexthop_drop_retained();
	nexthop_drop_fib_nhs();
	fib_sync_list_again();
	fib_review();
}

uint32_t
fib_metric(void)
{
	return loc_rib_fib->wanted_id.metric;
}

struct fib *
fib_by_rtable(uint32_t rtable)
{
	struct fib *fib;

	if (rtable == 0 || rtable == kernel_table(loc_rib_fib->wanted_id.table))
		return loc_rib_fib;
	for (fib = NULL;
	     (fib = fib_next(fib)) != NULL && fib->msg_id != rtable;)
		continue;
	return fib;
}

struct fib *
fib_next(struct fib *fib)
{
	do
		fib = fib == NULL ? TAILQ_FIRST(&all_fibs) :
				    TAILQ_NEXT(fib, entry);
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

	TAILQ_FOREACH(fib, &all_fibs, entry)
		for (size_t i = 0; i < FIB_FAMILIES; i++)
			fib_table_forget(&fib->tables[i]);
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
		fib_table_prefetch(fib_family(fib, end->prefix.af),
		    &end->prefix);
	}
	for (const struct msg_fib *r = in; r < end; r++)
		fib_table_put(fib_family(fib, r->prefix.af), &r->prefix, r->via,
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
	fib_sync_wake();
	return true;
}

bool
fib_find(struct fib *fib, const struct prefix *prefix, struct fib_route *route)
{
	struct fib_table *table = fib_family(fib, prefix->af);
	bool refused;
	uint32_t via = fib_table_get(table, prefix, &refused);

	*route = (struct fib_route){ *prefix, via,
		refused && !fib_sync_is_listing_all(),
		fib_table_yields(table, prefix),
		kernel_has_foreign_route(&fib->fib_id, prefix),
		fib_table_excludes(prefix), fib_table_written(table, prefix) };
	return via != VIA_NOTHING;
}

bool
fib_step(struct fib *fib, unsigned int af, uint32_t *position,
    struct prefix *prefix)
{
	return fib_table_step(fib_family(fib, af), position, prefix);
}

void
fib_refused(const struct fib_id *fib_id, const struct prefix *prefix)
{
	fib_table_refused(fib_family((struct fib *)fib_id, prefix->af), prefix);
	refusals++;
	fib_counts_changed();
}
