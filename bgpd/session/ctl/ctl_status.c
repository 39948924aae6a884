#include <string.h>

#include "common/clock.h"
#include "bgpd/session/rtr/rtr.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/bgp/deferral.h"
#include "bgpd/session/bgp/neighbor_table.h"

static struct parent_status parent;

bool
daemon_status_on_parent(struct imsg *msg, void *arg UNUSED)
{
	return IMSG_GET(msg, &parent);
}

void
daemon_status_get(struct ctl_status *s)
{
	memset(s, 0, sizeof(*s));
	s->now = clock_ms();
	s->parent = parent;
	strlcpy(s->version, VERSION, sizeof(s->version));
	deferral_describe(&s->deferral);
	for (struct neighbor *n = roster_first(); n != NULL;
	     n = roster_next(n)) {
		s->neighbors += !neighbor_is_template(n);
		s->established += n->session.id != 0;
	}
}

void
daemon_status_show(struct client *client, const struct ctl_request *request)
{
	struct ctl_status s;

	daemon_status_get(&s);
	channel_send(client_channel(client), CTL_STATUS, 0, &s, sizeof(s));
	cache_show(client, request);
}
