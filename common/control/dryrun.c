#include "common/control/dryrun.h"
#include "common/text.h"

#define GET(c, record) \
	(get_bytes(c, record, sizeof(*(record))) && cursor_done(c))
#define NAMES_NEIGHBOR(r)                                                \
	(prefix_valid(&(r).address) && TEXT_TERMINATED((r).interface) && \
	    TEXT_TERMINATED((r).descr))

static bool
route_counts_valid(const struct ctl_route_count counts[DIFFERENCES])
{
	for (const struct ctl_route_count *t = counts; t < counts + DIFFERENCES;
	     t++) {
		if (t->count > INT64_MAX)
			return false;
		for (size_t i = 0; i < DRYRUN_EXAMPLES; i++)
			if (t->examples[i].af != AF_UNSPEC &&
			    !prefix_valid(&t->examples[i]))
				return false;
	}
	return true;
}

bool
dryrun_record_get(struct cursor *c, uint32_t type, union dryrun_record *f)
{
	switch (type) {
	case CTL_RESET:
		return GET(c, &f->reset) && NAMES_NEIGHBOR(f->reset) &&
		    TEXT_TERMINATED(f->reset.reason);
	case CTL_ROUTE_CHANGES:
		return GET(c, &f->effect) && NAMES_NEIGHBOR(f->effect) &&
		    route_counts_valid(f->effect.accepted) &&
		    route_counts_valid(f->effect.sent);
	case CTL_TOTALS:
		return GET(c, &f->totals) &&
		    route_counts_valid(f->totals.routes);
	default:
		return false;
	}
}
