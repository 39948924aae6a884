/*
 * The filter language as its manual states it: every rule in turn, for one
 * neighbor and one route, with no index, cache or sharing.
 */
#pragma once

#include "common/control/rib.h"
#include "common/wire/aspath.h"
#include "bgpd/config/model/config.h"

#define PLAIN_MAX 512

struct plain_neighbor {
	struct addr addr;
	uint32_t as;
	const char *group;
};

struct plain_route {
	struct prefix prefix;
	const struct plain_neighbor *from;
	uint32_t path[PLAIN_MAX], hops;
	uint8_t communities[COMMUNITY_KINDS][PLAIN_MAX][COMMUNITY_MAX];
	uint32_t counts[COMMUNITY_KINDS];
	uint32_t localpref, med, weight, origin, nexthop_mode;
	struct addr nexthop;
};

struct plain_run {
	const struct config *config;
	const struct plain_neighbor *neighbor;
	struct plain_route *attrset;
};

static bool
plain_concerns(const struct plain_run *run,
    const struct peer_selector *selector)
{
	const struct plain_neighbor *n = run->neighbor;
	bool internal = n->as == run->config->global.as;

	return selector->kind == PEERS_ANY ||
	    (selector->kind == PEERS_IBGP && internal) ||
	    (selector->kind == PEERS_EBGP && !internal) ||
	    (selector->kind == PEERS_AS && selector->as == n->as) ||
	    (selector->kind == PEERS_GROUP &&
		strcmp(selector->name, n->group) == 0) ||
	    (selector->kind == PEERS_NEIGHBOR &&
		prefix_contains(&selector->prefix, &n->addr));
}

static bool
plain_in_set(const struct plain_run *run, const struct match *t)
{
	const struct prefix *p = &run->attrset->prefix;

	SLICE_FOREACH(e, &run->config->set_entries,
	    run->config->sets.items[t->set].items)
		if (prefix_covers(&e->prefix, p) &&
		    (t->variant ||
			(p->len >= e->min_len && p->len <= e->max_len)))
			return true;
	return false;
}

static enum ovs
plain_validate(const struct plain_run *run, uint32_t set)
{
	const struct plain_route *r = run->attrset;
	bool covered = false;

	SLICE_FOREACH(e, &run->config->set_entries,
	    run->config->sets.items[set].items) {
		if (!prefix_covers(&e->prefix, &r->prefix))
			continue;
		if (e->as == r->path[r->hops - 1] &&
		    r->prefix.len <= e->max_len)
			return OVS_VALID;
		covered = true;
	}
	return covered ? OVS_INVALID : OVS_NOT_FOUND;
}

static bool
plain_as_fits(const struct plain_run *run, const struct match *t, uint32_t as)
{
	struct bounds b = t->bounds;

	if (t->kind == MATCH_AS_SET) {
		SLICE_FOREACH(n, &run->config->set_numbers,
		    run->config->sets.items[t->set].items)
			if (*n == as)
				return true;
		return false;
	}
	if (t->source != FROM_VALUE)
		b.low = b.high = t->source == FROM_LOCAL_AS ?
		    run->config->global.as :
		    run->neighbor->as;
	return bounds_hold(&b, as);
}

static bool
plain_has_as(const struct plain_run *run, const struct match *t)
{
	const struct plain_route *r = run->attrset;
	size_t first = t->variant == AS_SOURCE ? r->hops - 1 : 0;
	size_t end = t->variant == AS_PEER ?
	    1 :
	    r->hops - (t->variant == AS_TRANSIT);

	for (size_t i = first; i < end; i++)
		if (plain_as_fits(run, t, r->path[i]))
			return true;
	return false;
}

static uint32_t
plain_longest_run(const struct plain_route *r)
{
	uint32_t longest = 0;

	for (uint32_t i = 0; i < r->hops; i++)
		for (uint32_t j = i; j < r->hops && r->path[j] == r->path[i];
		     j++)
			longest = MAX(longest, j - i + 1);
	return longest;
}

/* Where the route has a community that fits the pattern, or -1. */
static int
plain_find(const struct plain_run *run, const struct community_pattern *p)
{
	struct community_mask mask;

	if (!community_resolve(p, run->neighbor->as, run->config->global.as,
		&mask))
		return -1;
	for (uint32_t i = 0; i < run->attrset->counts[p->kind]; i++)
		if (community_matches(&mask,
			run->attrset->communities[p->kind][i],
			community_size(p->kind)))
			return (int)i;
	return -1;
}

static bool
plain_test(const struct plain_run *run, const struct match *t)
{
	const struct plain_route *r = run->attrset;

	switch (t->kind) {
	case MATCH_PREFIX:
		return (t->prefix.af == AF_UNSPEC ||
			   prefix_covers(&t->prefix, &r->prefix)) &&
		    bounds_hold(&t->bounds, r->prefix.len);
	case MATCH_PREFIX_SET:
		return plain_in_set(run, t);
	case MATCH_ORIGIN_SET:
		return plain_validate(run, t->set) == OVS_VALID;
	case MATCH_OVS:
		return plain_validate(run, run->config->global.roa_set - 1) ==
		    t->variant;
	case MATCH_COMMUNITY:
		return plain_find(run, &t->community) >= 0;
	case MATCH_MAX_AS_LEN:
		return r->hops > t->limit;
	case MATCH_MAX_AS_SEQ:
		return plain_longest_run(r) > t->limit;
	case MATCH_MAX_COMMUNITIES:
		return r->counts[t->variant] > t->limit;
	case MATCH_NEXTHOP:
		return addr_equal(&r->nexthop,
		    t->addr.af != AF_UNSPEC ? &t->addr : &r->from->addr);
	default:
		return plain_has_as(run, t);
	}
}

static void
plain_adjust(uint32_t *value, const struct action *a)
{
	if (a->sign == 0)
		*value = a->number;
	else if (a->sign < 0)
		*value -= MIN(*value, a->number);
	else
		*value += MIN(UINT32_MAX - *value, a->number);
}

static void
plain_prepend(struct plain_route *r, uint32_t as, uint32_t times)
{
	for (; times > 0; times--) {
		memmove(r->path + 1, r->path, r->hops++ * sizeof(*r->path));
		r->path[0] = as;
	}
}

static void
plain_edit_communities(const struct plain_run *run, const struct action *a)
{
	uint8_t(*list)[COMMUNITY_MAX] =
	    run->attrset->communities[a->community.kind];
	uint32_t *count = &run->attrset->counts[a->community.kind];
	struct community_mask added = { 0 };

	for (int at; (at = plain_find(run, &a->community)) >= 0;)
		memmove(list[at], list[--*count], COMMUNITY_MAX);
	if (a->kind == ACTION_COMMUNITY_ADD &&
	    community_resolve(&a->community, run->neighbor->as,
		run->config->global.as, &added))
		memcpy(list[(*count)++], added.value, COMMUNITY_MAX);
}

static void
plain_act(const struct plain_run *run, const struct action *a)
{
	struct plain_route *r = run->attrset;

	switch (a->kind) {
	case ACTION_LOCALPREF:
		plain_adjust(&r->localpref, a);
		break;
	case ACTION_MED:
		plain_adjust(&r->med, a);
		break;
	case ACTION_WEIGHT:
		plain_adjust(&r->weight, a);
		break;
	case ACTION_ORIGIN:
		r->origin = a->number;
		break;
	case ACTION_PREPEND_SELF:
		plain_prepend(r, run->config->global.as, a->number);
		break;
	case ACTION_PREPEND_NEIGHBOR:
		plain_prepend(r, r->from->as, a->number);
		break;
	case ACTION_NEXTHOP:
		if (a->addr.af == r->prefix.af) {
			r->nexthop = a->addr;
			r->nexthop_mode = NEXTHOP_PLAIN;
		}
		break;
	case ACTION_NEXTHOP_MODE:
		r->nexthop_mode = a->number;
		break;
	default:
		plain_edit_communities(run, a);
	}
}

/* Changes the route, and says whether it is allowed. */
static bool
plain_filter(const struct plain_run *run, enum direction direction)
{
	bool allowed = false;

	VEC_FOREACH(rule, &run->config->rules) {
		bool matches = rule->direction == direction &&
		    plain_concerns(run, &rule->selector);

		SLICE_FOREACH(t, &run->config->matches, rule->matches)
			matches = matches && plain_test(run, t);
		if (!matches)
			continue;
		SLICE_FOREACH(a, &run->config->actions, rule->actions)
			plain_act(run, a);
		if (rule->verdict != RULE_MATCH)
			allowed = rule->verdict == RULE_ALLOW;
		if (rule->quick)
			break;
	}
	return allowed;
}
