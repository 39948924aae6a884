#include "common/wire/aspath.h"
#include "bgpctl/sieve.h"

#define BY_ATTRIBUTES (SHOW_AS | SHOW_EMPTY_AS | SHOW_COMMUNITY)

const char *
sieve_check(const struct ctl_request *f)
{
	for (size_t i = 0; i < nitems(f->community.source); i++)
		if (f->community.source[i] > FROM_ANY)
			return "neighbor-as and local-as have no meaning here";
	return NULL;
}

bool
sieve_neighbor(const struct ctl_request *f, const struct addr *address)
{
	return f->neighbor.kind != SELECT_ADDRESS ||
	    prefix_contains(&f->neighbor.prefix, address);
}

bool
sieve_prefix(const struct ctl_request *f, const struct prefix *prefix)
{
	if (f->af != AF_UNSPEC && f->af != prefix->af)
		return false;
	switch (f->match) {
	case MATCH_NONE:
		return true;
	case MATCH_EXACT:
		return prefix_compare(&f->prefix, prefix) == 0;
	case MATCH_OR_LONGER:
		return prefix_covers(&f->prefix, prefix);
	default:
		return prefix_covers(prefix, &f->prefix);
	}
}

static bool
is_as(uint32_t as, void *wanted)
{
	return as == *(uint32_t *)wanted;
}

static bool
has_community(const struct attrs *a, const struct community_pattern *pattern)
{
	struct cursor c = cursor_on(a->part[PART_COMMUNITIES + pattern->kind]);
	size_t size = community_size(pattern->kind);
	struct community_mask mask;

	if (!community_resolve(pattern, 0, 0, &mask))
		return false;
	while (c.left >= size)
		if (community_matches(&mask, get_span(&c, size).data, size))
			return true;
	return false;
}

bool
sieve_attrs(const struct ctl_request *f, const struct attrs *a)
{
	uint32_t as = f->as;
	struct span path;

	if (a == NULL)
		return !(f->flags & BY_ATTRIBUTES);
	path = a->part[PART_AS_PATH];
	if ((f->flags & SHOW_EMPTY_AS) && path.len > 0)
		return false;
	if ((f->flags & SHOW_AS) && !aspath_any(path, f->as_place, is_as, &as))
		return false;
	return !(f->flags & SHOW_COMMUNITY) || has_community(a, &f->community);
}

bool
sieve_wants_routes(const struct ctl_request *f)
{
	return f->match != MATCH_NONE || f->af != AF_UNSPEC ||
	    (f->flags & BY_ATTRIBUTES);
}
