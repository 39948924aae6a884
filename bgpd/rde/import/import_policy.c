#include "common/wire/aspath.h"
#include "bgpd/rde/import/flowspec_validate.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/import/reflect.h"
#include "bgpd/rde/policy/gshut.h"
#include "bgpd/rde/policy/otc.h"
#include "bgpd/rde/rpki/rov_aspa.h"

void
import_cache_begin(struct import_cache *cache)
{
	filter_cache_init(&cache->results, attrset_release);
	cache->rib = NULL;
	cache->family = NULL;
	cache->refusal = REFUSED_BY_FILTER;
}

void
import_cache_end(struct import_cache *cache)
{
	filter_cache_clear(&cache->results);
}

/*
 * Returns the RIB's import policy for the peer, and compiles it at first use.
 */
static const struct import_policy *
policy_for(struct rib_view *rib, const struct peer *peer)
{
	struct import_policy *in = VEC_REACH(&rib->import_policies, peer->id);

	if (in->serial != peer->serial) {
		*in = (struct import_policy){ peer->serial,
			.conf = runtime_config_neighbor(rib->runtime, peer) };
		if (in->conf != NULL)
			in->program = policy_compile(rib->runtime->policy,
			    &(struct policy_target){ peer, in->conf, INBOUND,
				rib->index });
	}
	return in;
}

/*
 * Returns true if the AS_PATH shows a loop. With `local-as`, our other
 * neighbors still know us by the global AS, so that AS counts as a loop too,
 * unless this neighbor is itself in the global AS.
 */
static bool
has_our_as(const struct config *config, const struct peer *peer,
    const struct neighbor_conf *conf, struct span path)
{
	uint32_t global = config->global.as;

	return aspath_contains(path, conf->local_as) ||
	    (global != conf->local_as && global != peer->session.remote_as &&
		aspath_contains(path, global));
}

/*
 * Makes the checks that come before the filters. Returns PATH_ELIGIBLE if the
 * attributes pass, or else the reason for refusing the route.
 */
static enum path_status
import_checks(const struct rib_view *rib, const struct peer *peer,
    const struct neighbor_conf *conf, const struct attrs *a)
{
	struct span path = a->part[PART_AS_PATH];

	if (peer->ebgp && conf->enforce_neighbor_as &&
	    aspath_neighbor(path) != peer->session.remote_as)
		return REFUSED_NEIGHBOR_AS;
	if (conf->reject_as_set && aspath_has_segment(path, AS_SET))
		return REFUSED_AS_SET;
	if (conf->enforce_local_as &&
	    has_our_as(rib->runtime->config, peer, conf, path))
		return REFUSED_LOOP;
	return reflect_is_loop(rib->runtime->config, a) ? REFUSED_LOOP :
							  PATH_ELIGIBLE;
}

/*
 * Replaces the neighbor's AS by ours in the AS_PATH, for inbound `as-override`.
 * The new AS_PATH is valid until the next call.
 */
static void
override_as(struct attrset *r, const struct filter_ctx *filter)
{
	static struct buf path;

	path.len = 0;
	aspath_replace(&path, r->attrs.part[PART_AS_PATH], filter->neighbor_as,
	    filter->local_as);
	r->attrs.part[PART_AS_PATH] = buf_span(&path);
}

/*
 * Removes the non-transitive extended communities that must not enter our AS
 * over eBGP, and returns true if it removed any. If cost communities affect our
 * decision, even a route server removes them, so that its clients cannot steer
 * that decision.
 */
static bool
strip_ext_communities(const struct config *config,
    const struct neighbor_conf *conf, struct attrset *r)
{
	unsigned int kinds = attrset_ebgp_strip_kinds(conf->transparent_as);

	if (config->global.cost_community)
		kinds |= NON_TRANSITIVE_COST;
	return attrset_strip_nontransitive(r, kinds, (struct span){ 0 });
}

/* Holds the state of evaluating one route for one RIB. */
struct import_ctx {
	struct policy_target target;
	const struct family *family;
	const struct filter_program *program;
	struct filter_observer *observer;
	struct prefix_deps deps;
	enum path_status refusal;
};

/*
 * Checks a received route, and makes the changes that come before the filters.
 * Returns a reference to the attribute set that the filters are to see. If the
 * route is refused, this returns 0 and ctx->refusal says why.
 */
static uint32_t
prepare_for_filters(const struct rib_view *rib, struct import_ctx *ctx,
    const struct filter_ctx *filter, uint32_t received)
{
	const struct neighbor_conf *conf = ctx->target.conf;
	enum role role = otc_role_toward(ctx->target.peer, conf, ctx->family);
	bool changed = false;
	struct attrset r;

	attrset_unpack(received, &r);
	if ((ctx->refusal = import_checks(rib, ctx->target.peer, conf,
		 &r.attrs)) != PATH_ELIGIBLE)
		return 0;
	ctx->refusal = REFUSED_LEAK;
	if (otc_is_leak(role, filter->neighbor_as, &r.attrs))
		return 0;
	ctx->refusal = REFUSED_BY_FILTER;
	changed |= otc_import(role, filter->neighbor_as, &r.attrs);
	r.flags |= aspa_verify(rib->runtime->config, role, filter->neighbor_as,
		       ctx->family->af, r.attrs.part[PART_AS_PATH])
	    << ATTRSET_AVS_SHIFT;
	changed |= attrset_avs(&r) != AVS_UNKNOWN;
	if (r.attrs.part[PART_EXT_COMMUNITIES].len > 0 &&
	    ctx->target.peer->ebgp)
		changed |= strip_ext_communities(rib->runtime->config, conf,
		    &r);
	if (conf->as_override == AS_OVERRIDE_IN) {
		override_as(&r, filter);
		changed = true;
	}
	return changed ? attrset_intern(&r) : attrset_hold(received);
}

/*
 * Runs the checks, the filters and graceful shutdown (RFC 8326) on a route.
 * Returns a reference to the accepted attribute set. If the route is refused,
 * this returns 0 and ctx->refusal says why.
 */
static uint32_t
import_eval(const struct rib_view *rib, struct import_ctx *ctx,
    uint32_t received, const struct prefix *prefix)
{
	const struct neighbor_conf *conf = ctx->target.conf;
	struct filter_ctx filter = { ctx->target.peer->session.remote_as,
		.observer = ctx->observer, .family = ctx->family->id };
	uint32_t input, accepted;

	ctx->refusal = INELIGIBLE_SESSION_DOWN;
	if (conf == NULL)
		return 0;
	filter.local_as = conf->local_as;
	if ((input = prepare_for_filters(rib, ctx, &filter, received)) == 0)
		return 0;
	accepted = filter_run(ctx->program, &filter, input, prefix, &ctx->deps);
	attrset_release(input);
	if (accepted != 0 &&
	    (conf->graceful_shutdown ||
		(conf->honor_graceful_shutdown &&
		    gshut_has_community(accepted))))
		return gshut_apply(accepted);
	return accepted;
}

/* Evaluates a route that is not in the cache. The cache owns the result. */
static uint32_t
eval_and_cache(struct import_cache *cache, struct rib_view *rib,
    const struct peer *peer, uint32_t received, const struct prefix *prefix)
{
	const struct import_policy *in = policy_for(rib, peer);
	struct import_ctx ctx = { { peer, in->conf, INBOUND, rib->index },
		cache->family, .program = in->program };
	uint32_t accepted = import_eval(rib, &ctx, received, prefix);

	cache->refusal = ctx.refusal;
	filter_cache_add(&cache->results, received, &ctx.deps, accepted);
	return accepted;
}

void
import_policy_trace(const struct rib_view *rib, const struct family *family,
    const struct policy_target *target, const struct filter_program *program,
    struct filter_observer *observer, uint32_t received,
    const struct prefix *prefix)
{
	struct import_ctx ctx = { *target, family, program,
		.observer = observer };

	attrset_release(import_eval(rib, &ctx, received, prefix));
}

/*
 * Returns PATH_ELIGIBLE if a FlowSpec route is valid or the neighbor's flows
 * are not validated, or else the reason for refusing the route.
 */
static enum path_status
check_flow(struct rib_view *rib, const struct peer *peer, uint32_t received,
    const struct prefix *destination)
{
	const struct neighbor_conf *conf = policy_for(rib, peer)->conf;

	return conf != NULL && conf->validate_flows ?
	    flowspec_validate(peer->instance, received, destination) :
	    PATH_ELIGIBLE;
}

uint32_t
import_policy_apply(struct import_cache *cache, struct rib_view *rib,
    const struct family *family, const struct peer *peer, uint32_t received,
    const struct prefix *prefix, enum path_status *refusal)
{
	uint32_t accepted;

	if (family->safi == SAFI_FLOW &&
	    (*refusal = check_flow(rib, peer, received, prefix)) !=
		PATH_ELIGIBLE)
		return 0;
	if (rib != cache->rib || family != cache->family)
		filter_cache_clear(&cache->results);
	cache->rib = rib;
	cache->family = family;
	if (!filter_cache_find(&cache->results, received, prefix, &accepted))
		accepted = eval_and_cache(cache, rib, peer, received, prefix);
	*refusal = cache->refusal;
	return accepted;
}
