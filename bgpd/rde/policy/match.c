/* What a filter can test, one row each. */
#include "common/wire/aspath.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/policy/filter_eval.h"
#include "bgpd/rde/rpki/rov_aspa.h"

static bool
in_prefix(const struct prefix_deps *deps UNUSED, const struct match *t,
    const struct prefix *prefix)
{
	return prefix->af != AF_UNSPEC &&
	    bounds_hold(&t->bounds, prefix->len) &&
	    (t->prefix.af == AF_UNSPEC || prefix_covers(&t->prefix, prefix));
}

static bool
in_prefix_set(const struct prefix_deps *deps, const struct match *t,
    const struct prefix *prefix)
{
	const struct config *config = deps->config;
	const struct set_entry *e;

	e = config_first_cover(config, &config->sets.items[t->set], prefix);
	for (; e != NULL; e = set_next(e))
		if (t->variant ||
		    (prefix->len >= e->min_len && prefix->len <= e->max_len))
			return true;
	return false;
}

static bool
in_origin_set(const struct prefix_deps *deps, const struct match *t,
    const struct prefix *prefix)
{
	return rov_origin_in(deps->config, &deps->config->sets.items[t->set],
		   prefix, deps->origin_as) == OVS_VALID;
}

static bool
has_ovs(const struct prefix_deps *deps, const struct match *t,
    const struct prefix *prefix)
{
	if (families[deps->family].safi == SAFI_FLOW)
		return t->variant == OVS_NOT_FOUND;
	return rov_origin(deps->config, prefix, deps->origin_as) == t->variant;
}

static bool
has_avs(struct filter_eval *run, const struct match *t)
{
	return attrset_avs(&run->attrset) == t->variant;
}

static struct span
path_of(const struct filter_eval *run)
{
	return run->attrset.attrs.part[PART_AS_PATH];
}

struct as_question {
	const struct filter_eval *run;
	const struct match *match;
};

static bool
as_in_bounds(uint32_t as, void *arg)
{
	const struct as_question *q = arg;
	const struct filter_ctx *subject = q->run->subject;
	struct bounds bounds = q->match->bounds;

	if (q->match->source == FROM_LOCAL_AS) {
		bounds.low = bounds.high = subject->local_as;
	} else if (q->match->source == FROM_NEIGHBOR_AS) {
		bounds.low = bounds.high = subject->neighbor_as;
		if (subject->neighbor_as == 0)
			VEC_PUSH(subject->named, as);
	}
	return bounds_hold(&bounds, as);
}

static bool
as_in_set(uint32_t as, void *arg)
{
	const struct as_question *q = arg;
	const struct config *config = q->run->config;
	struct slice items = config->sets.items[q->match->set].items;

	return items.count > 0 &&
	    set_has_number(config->set_numbers.items + items.first, items.count,
		as);
}

static bool
has_as(struct filter_eval *run, const struct match *t)
{
	bool (*fits)(uint32_t, void *) = t->kind == MATCH_AS_SET ? as_in_set :
								   as_in_bounds;
	struct as_question q = { run, t };

	/* RFC 4271 section 9.1.2.2: then the neighboring AS is our own. */
	if (t->variant == AS_PEER && aspath_neighbor(path_of(run)) == 0)
		return fits(run->config->global.as, &q);
	return aspath_any(path_of(run), t->variant, fits, &q);
}

/* Lists each AS for which the route has a community that fits the pattern. */
static void
name_ases(struct filter_eval *run, const struct community_pattern *pattern,
    int field)
{
	struct span set = run->attrset.attrs.part[pattern->kind];
	size_t size = community_size(pattern->kind);
	struct community_mask mask;

	for (size_t at = 0; at < set.len; at += size) {
		uint32_t as = community_field(pattern->kind, set.data + at,
		    field);

		if (community_resolve(pattern, as, run->subject->local_as,
			&mask) &&
		    community_matches(&mask, set.data + at, size))
			VEC_PUSH(run->subject->named, as);
	}
}

bool
filter_eval_resolve(struct filter_eval *run,
    const struct community_pattern *pattern, struct community_mask *mask)
{
	const struct filter_ctx *s = run->subject;

	for (int i = 0; s->neighbor_as == 0 && i < (int)nitems(pattern->source);
	     i++) {
		if (pattern->source[i] == FROM_NEIGHBOR_AS) {
			name_ases(run, pattern, i);
			return false;
		}
	}
	return community_resolve(pattern, s->neighbor_as, s->local_as, mask);
}

static bool
names_subject(const struct filter_eval *run, const uint8_t *community)
{
	uint32_t as = rs_alias_owner(run->aliases,
	    community_field(COMMUNITY_BASIC, community, 1));

	if (as != 0 && run->subject->neighbor_as == 0)
		VEC_PUSH(run->subject->named, as);
	return as != 0 && as == run->subject->neighbor_as;
}

static bool
has_community(struct filter_eval *run, const struct match *t)
{
	struct span set = run->attrset.attrs.part[t->community.kind];
	size_t size = community_size(t->community.kind);
	struct community_mask mask;

	if (set.len == 0 || !filter_eval_resolve(run, &t->community, &mask))
		return false;
	for (size_t at = 0; at < set.len; at += size)
		if (community_matches(&mask, set.data + at, size) &&
		    (t->variant != NEIGHBOR_ALIAS ||
			names_subject(run, set.data + at)))
			return true;
	return false;
}

static bool
path_too_long(struct filter_eval *run, const struct match *t)
{
	return aspath_length(path_of(run)) > t->limit;
}

static bool
run_too_long(struct filter_eval *run, const struct match *t)
{
	return aspath_longest_run(path_of(run)) > t->limit;
}

static bool
too_many_communities(struct filter_eval *run, const struct match *t)
{
	return run->attrset.attrs.part[t->variant].len /
	    community_size(t->variant) >
	    t->limit;
}

/* "The neighbor" is the one that the route came from, in either direction. */
static bool
has_nexthop(struct filter_eval *run, const struct match *t)
{
	const struct addr *wanted = &t->addr, *actual;

	if (run->attrset.nexthop == 0)
		return false;
	if (wanted->af == AF_UNSPEC)
		wanted = &peers[run->attrset.source]->session.remote;
	actual = &nexthop_at(run->attrset.nexthop)->addr;
	return actual->af == wanted->af &&
	    memcmp(actual->bytes, wanted->bytes, sizeof(actual->bytes)) == 0;
}

static bool
is_of_family(struct filter_eval *run, const struct match *t)
{
	return families[run->subject->family].safi == t->variant;
}

/* A test looks either at the prefix, and is traced, or at the route. */
static const struct {
	bool (*of_prefix)(const struct prefix_deps *, const struct match *,
	    const struct prefix *);
	bool (*of_route)(struct filter_eval *, const struct match *);
} matches[MATCH_KINDS] = {
	[MATCH_PREFIX] = { .of_prefix = in_prefix },
	[MATCH_PREFIX_SET] = { .of_prefix = in_prefix_set },
	[MATCH_ORIGIN_SET] = { .of_prefix = in_origin_set },
	[MATCH_OVS] = { .of_prefix = has_ovs },
	[MATCH_AVS] = { .of_route = has_avs },
	[MATCH_AS] = { .of_route = has_as },
	[MATCH_AS_SET] = { .of_route = has_as },
	[MATCH_COMMUNITY] = { .of_route = has_community },
	[MATCH_MAX_AS_LEN] = { .of_route = path_too_long },
	[MATCH_MAX_AS_SEQ] = { .of_route = run_too_long },
	[MATCH_MAX_COMMUNITIES] = { .of_route = too_many_communities },
	[MATCH_NEXTHOP] = { .of_route = has_nexthop },
	[MATCH_FAMILY] = { .of_route = is_of_family },
};

bool
filter_eval_match(struct filter_eval *run, const struct match *t)
{
	struct prefix_deps *deps = run->deps;
	bool result;

	if (matches[t->kind].of_route != NULL)
		return matches[t->kind].of_route(run, t);
	result = matches[t->kind].of_prefix(deps, t, run->prefix);
	for (size_t i = 0; i < MIN(deps->count, PREFIX_DEPS_MAX); i++)
		if (deps->matches[i] == t)
			return result; /* from a run for another AS */
	if (deps->count < PREFIX_DEPS_MAX) {
		deps->matches[deps->count] = t;
		deps->results |= (uint32_t)result << deps->count;
	}
	deps->count++;
	return result;
}

bool
prefix_deps_hold(const struct prefix_deps *deps, const struct prefix *prefix)
{
	if (deps->count > PREFIX_DEPS_MAX)
		return false;
	for (size_t i = 0; i < deps->count; i++) {
		const struct match *t = deps->matches[i];

		if (matches[t->kind].of_prefix(deps, t, prefix) !=
		    (deps->results >> i & 1))
			return false;
	}
	return true;
}
