#include "bgpd/rde/import/config_diff.h"

#define VEC_EQUAL(a, b) \
	span_equal(SPAN_OF((a).items, (a).count), SPAN_OF((b).items, (b).count))

static bool
globals_equal(struct global_conf old, const struct global_conf *new)
{
	/* These fields say how the process began, and where two sets are. */
	old.start = new->start;
	old.roa_set = new->roa_set;
	old.aspa_set = new->aspa_set;
	return span_equal(SPAN_OF(&old, 1), SPAN_OF(new, 1));
}

static bool
roas_equal(struct policy_comparison *c)
{
	uint32_t old = c->old->global.roa_set, new = c->new->global.roa_set;

	if (old == 0 || new == 0)
		return old == new;
	return policy_sets_equal(c, old - 1, new - 1);
}

/* Steps to the next `set nexthop` with an address. Returns NULL at the end. */
static const struct addr *
next_nexthop(const struct config *c, size_t *index)
{
	while (*index < c->actions.count) {
		const struct action *a = &c->actions.items[(*index)++];

		if (a->kind == ACTION_NEXTHOP)
			return &a->addr;
	}
	return NULL;
}

/*
 * The next hops that filters set are pinned all together, and can be released
 * only when all routes are filtered again.
 */
static bool
set_nexthops_equal(const struct config *old, const struct config *new)
{
	const struct addr *a, *b;
	size_t i = 0, j = 0;

	do {
		a = next_nexthop(old, &i);
		b = next_nexthop(new, &j);
	} while (a != NULL && b != NULL && addr_equal(a, b));
	return a == NULL && b == NULL;
}

/* Export depends on which aggregates there are, but not on their actions. */
static bool
aggregates_equal(const struct config *old, const struct config *new)
{
	if (old->aggregates.count != new->aggregates.count)
		return false;
	for (size_t i = 0; i < new->aggregates.count; i++) {
		const struct aggregate_conf *a = &old->aggregates.items[i],
					    *b = &new->aggregates.items[i];

		if (prefix_compare(&a->prefix, &b->prefix) != 0 ||
		    a->summary_only != b->summary_only)
			return false;
	}
	return true;
}

struct config_diff
config_diff_begin(const struct runtime_config *old,
    const struct runtime_config *new)
{
	struct config_diff d = { old, new, .affects_all = true };
	const struct config *a, *b = new->config;

	if (old == NULL)
		return d;
	a = old->config;
	d.policies = (struct policy_comparison){ a, .new = b };
	d.affects_all = !globals_equal(a->global, &b->global) ||
	    !VEC_EQUAL(a->ribs, b->ribs) || !VEC_EQUAL(a->aspas, b->aspas) ||
	    !roas_equal(&d.policies) || !aggregates_equal(a, b) ||
	    !set_nexthops_equal(a, b);
	return d;
}

void
config_diff_end(struct config_diff *d)
{
	policy_comparison_free(&d->policies);
}

bool
config_diff_has_options(const struct config_diff *d, const struct peer *peer)
{
	const struct neighbor_conf *old, *new;
	struct neighbor_conf copy;

	if (d->affects_all)
		return true;
	old = runtime_config_neighbor(d->old, peer);
	new = runtime_config_neighbor(d->new, peer);
	if (old == NULL || new == NULL)
		return old != new;
	memcpy(&copy, old, sizeof(copy));
	memcpy(copy.descr, new->descr, sizeof(copy.descr));
	copy.keys = new->keys;
	copy.md5_serial = new->md5_serial;
	return !span_equal(SPAN_OF(&copy, 1), SPAN_OF(new, 1));
}

static const struct filter_program *
import_program(const struct runtime_config *runtime, const struct peer *peer,
    uint32_t rib)
{
	const struct neighbor_conf *conf = runtime_config_neighbor(runtime,
	    peer);

	return conf != NULL ?
	    policy_compile(runtime->policy,
		&(struct policy_target){ peer, conf, INBOUND, rib }) :
	    NULL;
}

bool
config_diff_has_import(struct config_diff *d, const struct peer *peer)
{
	if (config_diff_has_options(d, peer))
		return true;
	for (uint32_t rib = 0; rib <= d->new->config->ribs.count; rib++)
		if (!policy_programs_equal(&d->policies,
			import_program(d->old, peer, rib),
			import_program(d->new, peer, rib)))
			return true;
	return false;
}
