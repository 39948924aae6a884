#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/multipath.h"

/*
 * A local route takes no part in ECMP. Nor does a blackhole or reject route, or
 * one with an rtlabel, because in the kernel those have only one next hop.
 */
static bool
is_ecmp_eligible(const struct path *p)
{
	const struct packed_attrset *set = attrset_at(p->accepted);

	return !peer_is_local(p->peer) &&
	    set->nexthop_mode != NEXTHOP_BLACKHOLE &&
	    set->nexthop_mode != NEXTHOP_REJECT &&
	    attrset_extras(p->accepted).rtlabel == 0;
}

static uint32_t
nexthop_of(const struct path *p)
{
	return attrset_at(p->accepted)->nexthop;
}

/* Adds a path, unless a path with the same next hop has been selected. */
static void
add(struct multipath *m, const struct path *p)
{
	for (size_t i = 0; i < m->count; i++)
		if (nexthop_of(m->paths[i]) == nexthop_of(p))
			return;
	m->paths[m->count++] = p;
}

/*
 * If there are too many paths, those that lost at the latest steps are taken.
 */
void
multipath_choose(struct multipath *m, const struct rib_entry *e,
    size_t max_paths)
{
	m->count = 0;
	PATH_FOREACH(p, e)
		if (p->status == PATH_IS_BEST && p->accepted == e->best &&
		    is_ecmp_eligible(p))
			add(m, p);
	for (int step = LOST_ADDRESS; m->count > 0 && step >= LOST_AGE; step--)
		PATH_FOREACH(p, e)
			if (p->status == step && m->count < max_paths &&
			    is_ecmp_eligible(p))
				add(m, p);
}

uint32_t
multipath_attrset(const struct rib_entry *e, size_t max_paths)
{
	uint32_t members[MULTIPATH_MAX], attrset;
	struct attrset ecmp = { 0 };
	struct multipath m;

	multipath_choose(&m, e, max_paths);
	if (m.count < 2)
		return attrset_hold(entry_best(e));
	for (size_t i = 0; i < m.count; i++)
		members[i] = nexthop_of(m.paths[i]);
	qsort(members + 1, m.count - 1, sizeof(*members), compare_u32);
	ecmp.nexthop = nexthop_group(members, m.count);
	attrset = attrset_intern(&ecmp);
	nexthop_release(ecmp.nexthop);
	return attrset;
}
