/*
 * This file implements the matches of filter rules, such as `prefix`, `AS`,
 * `community` and `ovs`. Each kind of match has a function, and a row in the
 * table near the end.
 */
#include "common/wire/aspath.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/policy/filter_eval.h"
#include "bgpd/rde/rpki/rov_aspa.h"

static bool
in_prefix(const struct prefix_deps *deps UNUSED, const struct match *match,
    const struct prefix *prefix)
{
	return prefix->af != AF_UNSPEC &&
	    bounds_hold(&match->bounds, prefix->len) &&
	    (match->prefix.af == AF_UNSPEC ||
		prefix_covers(&match->prefix, prefix));
}

/*
 * Implements `prefix-set`. With `or-longer`, which sets `variant`, any covering
 * entry matches, whatever its range of lengths.
 */
static bool
in_prefix_set(const struct prefix_deps *deps, const struct match *match,
    const struct prefix *prefix)
{
	const struct config *config = deps->config;
	const struct set_entry *e;

	e = config_first_cover(config, &config->sets.items[match->set], prefix);
	for (; e != NULL; e = set_next(e))
		if (match->variant ||
		    (prefix->len >= e->min_len && prefix->len <= e->max_len))
			return true;
	return false;
}

static bool
in_origin_set(const struct prefix_deps *deps, const struct match *match,
    const struct prefix *prefix)
{
	return rov_validate_in_set(deps->config,
		   &deps->config->sets.items[match->set], prefix,
		   deps->origin_as) == OVS_VALID;
}

/*
 * Implements `ovs`, which matches on the origin validation state. A flowspec
 * route is always "not found".
 */
static bool
has_ovs(const struct prefix_deps *deps, const struct match *match,
    const struct prefix *prefix)
{
	if (families[deps->family].safi == SAFI_FLOW)
		return match->variant == OVS_NOT_FOUND;
	return rov_validate(deps->config, prefix, deps->origin_as) ==
	    match->variant;
}

/*
 * Implements `avs`. The ASPA state was worked out when the route was imported.
 */
static bool
has_avs(struct filter_eval *eval, const struct match *match)
{
	return attrset_avs(&eval->attrset) == match->variant;
}

static struct span
path_of(const struct filter_eval *eval)
{
	return eval->attrset.attrs.part[PART_AS_PATH];
}

/* This is the argument that has_as() passes to its callbacks. */
struct as_match_ctx {
	const struct filter_eval *eval;
	const struct match *match;
};

/*
 * Compares one AS of the path with the match's range, `local-as` or
 * `neighbor-as`. In a run for no particular neighbor, any AS that is compared
 * with `neighbor-as` is listed; see struct filter_ctx.
 */
static bool
as_in_bounds(uint32_t as, void *arg)
{
	const struct as_match_ctx *as_ctx = arg;
	const struct filter_ctx *ctx = as_ctx->eval->ctx;
	struct bounds bounds = as_ctx->match->bounds;

	if (as_ctx->match->source == FROM_LOCAL_AS) {
		bounds.low = bounds.high = ctx->local_as;
	} else if (as_ctx->match->source == FROM_NEIGHBOR_AS) {
		bounds.low = bounds.high = ctx->neighbor_as;
		if (ctx->neighbor_as == 0)
			VEC_PUSH(ctx->referenced_ases, as);
	}
	return bounds_hold(&bounds, as);
}

static bool
as_in_set(uint32_t as, void *arg)
{
	const struct as_match_ctx *as_ctx = arg;
	const struct config *config = as_ctx->eval->config;
	struct slice items = config->sets.items[as_ctx->match->set].items;

	return items.count > 0 &&
	    set_has_number(config->set_numbers.items + items.first, items.count,
		as);
}

/* Implements `AS`, `peer-as`, `source-as` and `transit-as`. */
static bool
has_as(struct filter_eval *eval, const struct match *match)
{
	bool (*fits)(uint32_t,
	    void *) = match->kind == MATCH_AS_SET ? as_in_set : as_in_bounds;
	struct as_match_ctx as_ctx = { eval, match };

	/*
	 * If the path names no neighboring AS, that AS is our own (RFC 4271
	 * section 9.1.2.2).
	 */
	if (match->variant == AS_PEER && aspath_neighbor(path_of(eval)) == 0)
		return fits(eval->config->global.as, &as_ctx);
	return aspath_any(path_of(eval), match->variant, fits, &as_ctx);
}

/*
 * Appends to `referenced_ases` each AS for which the pattern would match a
 * community of the route, if that AS were the neighbor's. `field` is the
 * position of `neighbor-as` in the pattern.
 */
static void
list_referenced_ases(struct filter_eval *eval,
    const struct community_pattern *pattern, int field)
{
	struct span set = eval->attrset.attrs.part[pattern->kind];
	size_t size = community_size(pattern->kind);
	struct community_mask mask;

	for (size_t at = 0; at < set.len; at += size) {
		uint32_t as = community_field(pattern->kind, set.data + at,
		    field);

		if (community_resolve(pattern, as, eval->ctx->local_as,
			&mask) &&
		    community_matches(&mask, set.data + at, size))
			VEC_PUSH(eval->ctx->referenced_ases, as);
	}
}

bool
filter_eval_resolve(struct filter_eval *eval,
    const struct community_pattern *pattern, struct community_mask *mask)
{
	const struct filter_ctx *s = eval->ctx;

	for (int i = 0; s->neighbor_as == 0 && i < (int)nitems(pattern->source);
	     i++) {
		if (pattern->source[i] == FROM_NEIGHBOR_AS) {
			list_referenced_ases(eval, pattern, i);
			return false;
		}
	}
	return community_resolve(pattern, s->neighbor_as, s->local_as, mask);
}

/*
 * Returns true if the community's second field is the private AS number that
 * stands for the neighbor's AS (see optimize_rs_alias.h). If `neighbor_as` is
 * 0, appends the AS that the field stands for to `referenced_ases`.
 */
static bool
has_neighbor_alias(const struct filter_eval *eval, const uint8_t *community)
{
	uint32_t as = rs_alias_owner(eval->aliases,
	    community_field(COMMUNITY_BASIC, community, 1));

	if (as != 0 && eval->ctx->neighbor_as == 0)
		VEC_PUSH(eval->ctx->referenced_ases, as);
	return as != 0 && as == eval->ctx->neighbor_as;
}

static bool
has_community(struct filter_eval *eval, const struct match *match)
{
	struct span set = eval->attrset.attrs.part[match->community.kind];
	size_t size = community_size(match->community.kind);
	struct community_mask mask;

	if (set.len == 0 ||
	    !filter_eval_resolve(eval, &match->community, &mask))
		return false;
	for (size_t at = 0; at < set.len; at += size)
		if (community_matches(&mask, set.data + at, size) &&
		    (match->variant != NEIGHBOR_ALIAS ||
			has_neighbor_alias(eval, set.data + at)))
			return true;
	return false;
}

static bool
path_too_long(struct filter_eval *eval, const struct match *match)
{
	return aspath_length(path_of(eval)) > match->limit;
}

/*
 * Implements `max-as-seq`, which limits how often an AS is repeated in a row.
 */
static bool
as_repeated_too_often(struct filter_eval *eval, const struct match *match)
{
	return aspath_longest_run(path_of(eval)) > match->limit;
}

static bool
too_many_communities(struct filter_eval *eval, const struct match *match)
{
	return eval->attrset.attrs.part[match->variant].len /
	    community_size(match->variant) >
	    match->limit;
}

/*
 * Implements `nexthop`. For `nexthop neighbor` the neighbor is the one that the
 * route came from, even in an outbound rule.
 */
static bool
has_nexthop(struct filter_eval *eval, const struct match *match)
{
	const struct addr *wanted = &match->addr, *actual;

	if (eval->attrset.nexthop == 0)
		return false;
	if (wanted->af == AF_UNSPEC)
		wanted = &peers[eval->attrset.source]->session.remote;
	actual = &nexthop_at(eval->attrset.nexthop)->addr;
	return actual->af == wanted->af &&
	    memcmp(actual->bytes, wanted->bytes, sizeof(actual->bytes)) == 0;
}

static bool
is_of_family(struct filter_eval *eval, const struct match *match)
{
	return families[eval->ctx->family].safi == match->variant;
}

/*
 * Each kind of match has exactly one of these functions. An `of_prefix`
 * function may use only the prefix and struct prefix_deps, because
 * prefix_deps_match() calls it again for other prefixes.
 */
static const struct {
	bool (*of_prefix)(const struct prefix_deps *, const struct match *,
	    const struct prefix *);
	bool (*of_attrs)(struct filter_eval *, const struct match *);
} matches[MATCH_KINDS] = {
	[MATCH_PREFIX] = { .of_prefix = in_prefix },
	[MATCH_PREFIX_SET] = { .of_prefix = in_prefix_set },
	[MATCH_ORIGIN_SET] = { .of_prefix = in_origin_set },
	[MATCH_OVS] = { .of_prefix = has_ovs },
	[MATCH_AVS] = { .of_attrs = has_avs },
	[MATCH_AS] = { .of_attrs = has_as },
	[MATCH_AS_SET] = { .of_attrs = has_as },
	[MATCH_COMMUNITY] = { .of_attrs = has_community },
	[MATCH_MAX_AS_LEN] = { .of_attrs = path_too_long },
	[MATCH_MAX_AS_SEQ] = { .of_attrs = as_repeated_too_often },
	[MATCH_MAX_COMMUNITIES] = { .of_attrs = too_many_communities },
	[MATCH_NEXTHOP] = { .of_attrs = has_nexthop },
	[MATCH_FAMILY] = { .of_attrs = is_of_family },
};

bool
filter_eval_match(struct filter_eval *eval, const struct match *match)
{
	struct prefix_deps *deps = eval->deps;
	bool result;

	if (matches[match->kind].of_attrs != NULL)
		return matches[match->kind].of_attrs(eval, match);
	result = matches[match->kind].of_prefix(deps, match, eval->prefix);
	for (size_t i = 0; i < MIN(deps->count, PREFIX_DEPS_MAX); i++)
		if (deps->matches[i] == match)
			return result; /* recorded in a run for another AS */
	if (deps->count < PREFIX_DEPS_MAX) {
		deps->matches[deps->count] = match;
		deps->results |= (uint32_t)result << deps->count;
	}
	deps->count++;
	return result;
}

bool
prefix_deps_match(const struct prefix_deps *deps, const struct prefix *prefix)
{
	if (deps->count > PREFIX_DEPS_MAX)
		return false;
	for (size_t i = 0; i < deps->count; i++) {
		const struct match *match = deps->matches[i];

		if (matches[match->kind].of_prefix(deps, match, prefix) !=
		    (deps->results >> i & 1))
			return false;
	}
	return true;
}
