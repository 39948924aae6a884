#include "common/control/show_filter.h"
#include "common/wire/aspath.h"

bool
show_filter_prefix(const struct ctl_request *f, const struct prefix *prefix)
{
	switch (f->match) {
	case LOOKUP_NONE:
		return true;
	case LOOKUP_EXACT:
		return prefix_compare(&f->prefix, prefix) == 0;
	case LOOKUP_OR_LONGER:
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
has_community(const struct attrs *a, enum community_kind kind,
    const struct community_mask *mask)
{
	struct cursor c = cursor_on(a->part[PART_COMMUNITIES + kind]);
	size_t size = community_size(kind);

	while (c.left >= size)
		if (community_matches(mask, get_span(&c, size).data, size))
			return true;
	return false;
}

bool
show_filter_attrs(const struct ctl_request *f,
    const struct community_mask *mask, const struct attrs *a)
{
	struct span path = a->part[PART_AS_PATH];
	uint32_t as = f->as;

	if ((f->flags & SHOW_EMPTY_AS) && path.len > 0)
		return false;
	if ((f->flags & SHOW_AS) && !aspath_any(path, f->as_place, is_as, &as))
		return false;
	return !(f->flags & SHOW_COMMUNITY) ||
	    has_community(a, f->community.kind, mask);
}
