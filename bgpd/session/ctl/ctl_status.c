#include <string.h>

#include "common/clock.h"
#include "bgpd/session/bgp/awaited.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/rtr/rtr_client.h"

static struct parent_status parent;

bool
ctl_status_on_parent(struct imsg *msg, void *arg UNUSED)
{
	return IMSG_GET(msg, &parent);
}

void
ctl_status_get(struct ctl_status *s)
{
	memset(s, 0, sizeof(*s));
	s->now = clock_ms();
	s->parent = parent;
	strlcpy(s->version, VERSION, sizeof(s->version));
	awaited_describe(&s->deferral);
	for (struct neighbor *n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n)) {
		s->neighbors += !neighbor_is_template(n);
		s->established += n->session.id != 0;
	}
}

void
ctl_status_show(struct client *client, const struct ctl_request *request)
{
	struct ctl_status s;

	ctl_status_get(&s);
	channel_send(client_channel(client), CTL_STATUS, 0, &s, sizeof(s));
	rtr_client_show(client, request);
}
