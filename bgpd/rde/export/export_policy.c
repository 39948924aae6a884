#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/export/export_attrs.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/import/aggregate.h"
#include "bgpd/rde/import/reflect.h"
#include "bgpd/rde/policy/gshut.h"
#include "bgpd/rde/policy/otc.h"

void
export_cache_begin(struct export_cache *cache,
    const struct update_group_key *group_key)
{
	cache->group_key = group_key;
	cache->addpath_set = 0;
	for (size_t i = 0; i < EXPORT_FILTER_CACHES; i++)
		filter_cache_init(&cache->results[i], adjout_release);
	rib_view_cache_begin(&cache->view);
}

void
export_cache_end(struct export_cache *cache)
{
	for (size_t i = 0; i < EXPORT_FILTER_CACHES; i++)
		filter_cache_clear(&cache->results[i]);
	adjout_release(cache->addpath_set);
	rib_view_cache_end(&cache->view);
}

/* This is the state of the outbound policy for one prefix and update group. */
struct export_ctx {
	const struct update_group_key *group_key;
	const struct rib_entry *entry;
	uint32_t id;
	struct prefix prefix;

	/*
	 * The filters are given this attribute set first, which is normally the
	 * best path's. With `rde evaluate all`, other paths may follow.
	 */
	uint32_t best;

	/*
	 * These record how the filters' result depends on the prefix, so that
	 * the cache can tell which other prefixes get the same result.
	 */
	struct prefix_deps deps;

	/*
	 * This says why the last route that was tried cannot be sent. It is
	 * NULL if the route can be sent, or if only a filter rule denies it.
	 */
	const char *deny_reason;
};

/*
 * Keeps the result from being reused for another prefix, because it depends on
 * more than the attribute set and the filters' tests of the prefix.
 */
static void
mark_uncacheable(struct export_ctx *ctx)
{
	ctx->deps.count = PREFIX_DEPS_MAX + 1;
}

/*
 * Returns true if the prefix and its attributes fit in one UPDATE. A route that
 * does not fit is logged and not advertised (RFC 4271 section 9.2).
 */
static bool
fits_in_message(struct export_ctx *ctx, uint32_t attrset)
{
	static struct log_limit limit;
	static struct buf scratch;
	const struct update_group_key *p = ctx->group_key;
	const struct family *family = p->table->family;
	const uint8_t *key = entry_at(p->table, ctx->id)->key;
	size_t room = export_attrs_room(p, attrset);
	uint8_t whole[KEY_MAX];

	if (room >= export_attrs_nlri_max(p))
		return true;
	mark_uncacheable(ctx);
	scratch.len = 0;
	nlri_put(family, &scratch, attrset_nlri(attrset, family, key, whole));
	if (room + nlri_max(family) >= scratch.len + export_attrs_nlri_max(p))
		return true;
	ctx->deny_reason = "the route's attributes do not fit in an UPDATE";
	scratch.len = 0;
	key_describe(&scratch, family, key);
	if (!p->rib->runtime->is_dryrun && log_allowed(&limit))
		log_warn("%s is not advertised: its attributes do not fit in "
			 "an UPDATE of %u octets",
		    buf_string(&scratch), p->message_max);
	return false;
}

/*
 * Runs the outbound filters. Returns a reference, or 0 if the route is denied.
 */
static uint32_t
run_filter(struct export_ctx *ctx, const struct filter_ctx *filter_ctx,
    uint32_t attrset)
{
	return filter_run(ctx->group_key->program, filter_ctx, attrset,
	    &ctx->prefix, &ctx->deps);
}

/*
 * Implements `rde evaluate all`: tries the other paths, best first, until the
 * filters allow one. Returns a reference to the filters' result, or 0 if they
 * allow none. Sets *input to the attribute set that the result was made from.
 */
static uint32_t
next_best(struct export_ctx *ctx, const struct filter_ctx *filter_ctx,
    uint32_t *input)
{
	const struct path *p;
	uint32_t attrset = 0;

	mark_uncacheable(ctx);
	ranking_begin(ctx->entry,
	    &ctx->group_key->rib->runtime->config->global);
	while (attrset == 0 && (p = ranking_next()) != NULL)
		if ((*input = p->accepted) != ctx->best)
			attrset = run_filter(ctx, filter_ctx, *input);
	return attrset;
}

/*
 * Puts the route through every step of the outbound policy, for the neighbor AS
 * in `filter_ctx`. Returns a reference to the attribute set to send, or 0 if
 * there is none.
 */
static uint32_t
export_attrset(struct export_ctx *ctx, const struct filter_ctx *filter_ctx)
{
	const struct update_group_key *group_key = ctx->group_key;
	uint32_t input = ctx->best, attrset;

	ctx->deny_reason = export_attrs_deny_reason(group_key, input);
	if (ctx->deny_reason != NULL && !group_key->options.evaluate_all)
		return 0;
	attrset = run_filter(ctx, filter_ctx, input);
	if (attrset == 0 && group_key->options.evaluate_all) {
		attrset = next_best(ctx, filter_ctx, &input);
		ctx->deny_reason = attrset != 0 ?
		    export_attrs_deny_reason(group_key, input) :
		    NULL;
	}
	if (attrset != 0 && !group_key->ebgp &&
	    (attrset_at(attrset)->flags & ATTRSET_INTERNAL))
		attrset = reflect_attrset(group_key->rib->runtime->config,
		    attrset);
	if (attrset != 0 && group_key->ebgp)
		attrset = export_attrs_finish_external(group_key, input,
		    attrset);
	if (attrset != 0 && group_key->options.role != ROLE_NONE)
		attrset = otc_export(group_key->options.role,
		    group_key->options.local_as, attrset);
	if (attrset != 0 && group_key->options.graceful_shutdown)
		attrset = gshut_apply(attrset);
	if (attrset != 0 && ctx->deny_reason == NULL &&
	    !export_attrs_has_nexthop(group_key, attrset))
		ctx->deny_reason =
		    group_key->table->family->keeps_nexthop_in_transit &&
			attrset_at(attrset)->nexthop != 0 ?
		    "the route's next hop can be neither passed on nor replaced by our address" :
		    "we have no address to be the route's next hop";
	if (attrset == 0 ||
	    (ctx->deny_reason == NULL && fits_in_message(ctx, attrset)))
		return attrset;
	attrset_release(attrset);
	return 0;
}

/*
 * Returns a reference to the Adj-RIB-Out value for one path. The filters are
 * run once for neighbors in general, and then again for each AS that a rule
 * named and that has a session. An AS with another result becomes an exception.
 */
static uint32_t
export_eval(struct export_ctx *ctx)
{
	static struct as_list referenced_ases;
	static VEC(struct adjout_item) list;
	struct filter_ctx filter_ctx = { ctx->group_key->neighbor_as,
		ctx->group_key->options.local_as,
		.referenced_ases = &referenced_ases,
		.family = ctx->group_key->table->family->id };
	uint32_t usual;

	referenced_ases.count = list.count = 0;
	usual = export_attrset(ctx, &filter_ctx);
	if (referenced_ases.count == 0)
		return usual;

	VEC_PUSH(&list, (struct adjout_item){ 0, usual });
	qsort(referenced_ases.items, referenced_ases.count,
	    sizeof(*referenced_ases.items), compare_u32);
	VEC_FOREACH(as, &referenced_ases) {
		uint32_t attrset;

		if (*as == filter_ctx.neighbor_as ||
		    peer_first_of_as(*as) == NULL)
			continue;
		filter_ctx.neighbor_as = *as;
		task_count_item();
		if ((attrset = export_attrset(ctx, &filter_ctx)) != usual)
			VEC_PUSH(&list, (struct adjout_item){ *as, attrset });
		else
			attrset_release(attrset);
	}
	return list.count > 1 ? adjout_intern(list.items, list.count) : usual;
}

/* Returns true if a `summary-only` aggregate suppresses the prefix. */
static bool
is_summarized(const struct update_group_key *group_key, uint32_t id)
{
	const struct config *config = group_key->rib->runtime->config;
	struct prefix prefix;

	if (config->aggregates.count == 0 || group_key->rib->index != 0 ||
	    !family_is_unicast(group_key->table->family))
		return false;
	prefix = entry_prefix(group_key->table, id);
	return aggregate_suppresses(config, &prefix);
}

/*
 * Returns the attribute set that the outbound filters are given for a prefix,
 * or 0 for none. That is the best path's, or our own for `export
 * default-route`. The caller gets no reference.
 */
static uint32_t
export_candidate(const struct update_group_key *group_key, uint32_t id,
    const struct rib_entry *e)
{
	static uint32_t own_default;

	if (group_key->options.export_mode == EXPORT_NONE)
		return 0;
	if (group_key->options.export_mode != EXPORT_DEFAULT_ROUTE)
		return is_summarized(group_key, id) ? 0 : entry_best(e);
	if (own_default == 0)
		own_default = attrset_intern(&(struct attrset){
		    .attrs.localpref = DEFAULT_LOCAL_PREF,
		    .source = PEER_CONFIG });
	return id == DEFAULT_ENTRY &&
		family_is_unicast(group_key->table->family) ?
	    own_default :
	    0;
}

/*
 * Returns the Adj-RIB-Out value for one path, and runs the policy only if the
 * cache lacks the value. The value is valid until the cache next changes.
 */
static inline uint32_t
export_cached(const struct update_group_key *group_key, uint32_t id,
    const struct rib_entry *e, uint32_t attrset, struct filter_cache *cache)
{
	struct prefix prefix = entry_prefix(group_key->table, id);
	uint32_t adjout;

	if (!filter_cache_find(cache, attrset, &prefix, &adjout)) {
		struct export_ctx ctx = { group_key, e, id, prefix,
			.best = attrset };

		adjout = export_eval(&ctx);
		filter_cache_add(cache, attrset, &ctx.deps, adjout);
	}
	return adjout;
}

/* This is the state for collecting the paths of one prefix under ADD-PATH. */
struct addpath_set_builder {
	struct export_cache *cache;
	uint32_t id;
	const struct rib_entry *entry;

	/*
	 * The outbound filters have run on this many paths of the prefix. The
	 * Nth path of every prefix uses the Nth cache of filter results, so
	 * that the paths of one prefix do not evict each other's results.
	 */
	size_t tried;
};

/*
 * This collects the paths to advertise for one prefix under ADD-PATH. The first
 * item is not a path, but has the key ADDPATH_SET_HEAD.
 */
static VEC(struct adjout_item) addpath_set;

/*
 * Runs the outbound policy for one path, and adds the path to the ADD-PATH set
 * if any peer is to have it. Returns true if the path was added.
 */
static bool
add_to_addpath_set(struct addpath_set_builder *builder, uint32_t attrset)
{
	uint32_t adjout = export_cached(builder->cache->group_key, builder->id,
	    builder->entry, attrset,
	    &builder->cache->results[builder->tried++ % EXPORT_FILTER_CACHES]);

	task_count_item();
	adjout_hold(adjout);
	if (adjout != 0)
		VEC_PUSH(&addpath_set,
		    (struct adjout_item){ attrset_path_number(attrset),
			adjout });
	return adjout != 0;
}

/*
 * Returns true if an ADD-PATH mode other than `all` selects a path with this
 * status, without counting on the extra paths of `plus`.
 */
static bool
is_among_best(enum add_path_mode mode, enum path_status s)
{
	if (s == PATH_IS_BEST || mode == ADD_PATH_BEST)
		return s == PATH_IS_BEST;
	return s >= LOST_AGE ||
	    (mode == ADD_PATH_AS_WIDE_BEST &&
		(s == LOST_IGP_METRIC || s == LOST_COST_IGP));
}

/*
 * Adds the paths that the ADD-PATH mode selects and then the backup paths of
 * `plus`, up to `max` in all. A path that the policy denies to every peer
 * counts toward neither limit.
 */
static void
add_best_paths(struct addpath_set_builder *builder)
{
	const struct update_group_key *group_key = builder->cache->group_key;
	size_t max_paths = group_key->options.add_path_send.max != 0 ?
	    group_key->options.add_path_send.max :
	    SIZE_MAX;
	size_t backups = group_key->options.add_path_send.plus;
	const struct path *p;

	ranking_begin(builder->entry, &group_key->rib->runtime->config->global);
	while (addpath_set.count <= max_paths && (p = ranking_next()) != NULL) {
		if (is_among_best(group_key->add_path, p->status))
			add_to_addpath_set(builder, p->accepted);
		else if (backups > 0)
			backups -= add_to_addpath_set(builder, p->accepted);
		else if (group_key->add_path == ADD_PATH_BEST)
			break;
	}
}

/*
 * Returns true if the parent has yet to say whether a path's next hop is
 * reachable. Export waits for the answer, so that a path which moves to a new
 * next hop is not withdrawn and then announced again.
 */
static bool
awaits_nexthop(const struct rib_entry *e)
{
	PATH_FOREACH(p, e)
		if (p->status == INELIGIBLE_NEXTHOP &&
		    nexthop_at(attrset_at(p->accepted)->nexthop)->reach ==
			REACH_PENDING)
			return true;
	return false;
}

/*
 * Sets *adjout to the set of paths to advertise under ADD-PATH, or to 0 if it
 * is empty. The export cache holds the reference. Returns false if a next hop
 * is not yet resolved.
 */
static bool
build_addpath_set(struct addpath_set_builder *builder, uint32_t best,
    uint32_t *adjout)
{
	const struct update_group_key *group_key = builder->cache->group_key;

	if (awaits_nexthop(builder->entry))
		return false;
	addpath_set.count = 0;
	VEC_PUSH(&addpath_set, (struct adjout_item){ ADDPATH_SET_HEAD, 0 });
	if (group_key->options.export_mode == EXPORT_DEFAULT_ROUTE)
		add_to_addpath_set(builder, best);
	else if (group_key->add_path != ADD_PATH_ALL)
		add_best_paths(builder);
	else
		PATH_FOREACH(p, builder->entry)
			if (path_status_is_valid(p->status))
				add_to_addpath_set(builder, p->accepted);
	qsort(addpath_set.items + 1, addpath_set.count - 1,
	    sizeof(*addpath_set.items), compare_u32);
	*adjout = addpath_set.count > 1 ?
	    adjout_intern(addpath_set.items, addpath_set.count) :
	    0;
	adjout_release(builder->cache->addpath_set);
	builder->cache->addpath_set = *adjout;
	return true;
}

bool
export_policy_apply(struct export_cache *cache, uint32_t id, uint32_t *adjout)
{
	const struct update_group_key *group_key = cache->group_key;
	const struct rib_entry *e = rib_view_entry(&cache->view, group_key->rib,
	    group_key->table, id);
	uint32_t best = e != NULL ? export_candidate(group_key, id, e) : 0;

	*adjout = 0;
	if (best == 0)
		return e != NULL;
	if (group_key->add_path != ADD_PATH_NO)
		return build_addpath_set(&(struct addpath_set_builder){ cache,
					     id, e, 0 },
		    best, adjout);
	*adjout = export_cached(group_key, id, e, best, cache->results);
	return true;
}

/* Returns a sentence for `explain` on why the filters are given no route. */
static const char *
why_no_candidate(const struct update_group_key *group_key, uint32_t id)
{
	if (group_key->options.export_mode == EXPORT_NONE)
		return "the neighbor is sent nothing (export none)";
	if (group_key->options.export_mode == EXPORT_DEFAULT_ROUTE)
		return "the neighbor is sent only a default route (export default-route)";
	if (is_summarized(group_key, id))
		return "the prefix is suppressed by a summary-only aggregate";
	return group_key->rib->stored ?
	    "no path is usable" :
	    "no path is usable in the neighbor's RIB";
}

uint32_t
export_policy_explain(const struct update_group_key *group_key, uint32_t id,
    const struct peer *peer, struct filter_observer *observer,
    const char **deny_reason)
{
	static const char own[] = "the route is the neighbor's own";
	struct filter_ctx filter_ctx = { peer->session.remote_as,
		group_key->options.local_as, .observer = observer,
		.family = group_key->table->family->id };
	struct export_ctx ctx = { group_key, .id = id,
		.prefix = entry_prefix(group_key->table, id) };
	struct rib_view_cache view;
	uint32_t attrset = 0;

	rib_view_cache_begin(&view);
	ctx.entry = rib_view_entry(&view, group_key->rib, group_key->table, id);
	if (ctx.entry == NULL ||
	    (ctx.best = export_candidate(group_key, id, ctx.entry)) == 0)
		ctx.deny_reason = why_no_candidate(group_key, id);
	else if (attrset_at(ctx.best)->source == peer->id &&
	    !group_key->options.evaluate_all)
		ctx.deny_reason = own;
	else
		attrset = export_attrset(&ctx, &filter_ctx);
	if (attrset != 0 && attrset_at(attrset)->source == peer->id) {
		attrset_assign(&attrset, 0);
		ctx.deny_reason = own;
	}
	*deny_reason = ctx.deny_reason;
	rib_view_cache_end(&view);
	return attrset;
}
