#include "common/control/control.h"
#include "common/text.h"
#include "common/wire/aspath.h"

static bool
selector_valid(const struct selector *s)
{
	return s->kind < SELECT_KINDS && TEXT_TERMINATED(s->name) &&
	    (s->kind != SELECT_ADDRESS || prefix_valid(&s->prefix));
}

bool
control_get_request(struct cursor *c, struct ctl_request *r)
{
	return get_bytes(c, r, sizeof(*r)) && cursor_done(c) &&
	    r->command < CMD_COUNT && selector_valid(&r->neighbor) &&
	    r->community.kind < COMMUNITY_KINDS && r->match < LOOKUP_KINDS &&
	    (r->match == LOOKUP_NONE || prefix_valid(&r->prefix)) &&
	    r->as_place < AS_POSITION_COUNT &&
	    (r->af == AF_UNSPEC || af_size(r->af) > 0) &&
	    TEXT_TERMINATED(r->rib) && TEXT_TERMINATED(r->reason);
}

bool
selector_matches(const struct selector *s, const struct prefix *address,
    const char *interface, const char *descr, const char *group)
{
	switch (s->kind) {
	case SELECT_ADDRESS:
		return prefix_compare(&s->prefix, address) == 0 &&
		    (s->name[0] == '\0' || strcmp(s->name, interface) == 0);
	case SELECT_DESCR:
		return strcmp(s->name, descr) == 0;
	case SELECT_GROUP:
		return strcmp(s->name, group) == 0;
	default:
		return true;
	}
}
