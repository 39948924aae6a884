#include "bgpd/session/bgp/neighbor_select.h"
#include "bgpd/session/observe/malformed.h"
#include "bgpd/session/observe/monitor.h"

struct malformed_update {
	struct ctl_malformed head;
	size_t len;
	uint8_t body[];
};

static void
on_malformed(struct neighbor *n, struct span body)
{
	struct malformed_update *o = xcalloc(1, sizeof(*o) + body.len);

	monitor_fill_event(&o->head.event, n, n->session.conn, INBOUND);
	o->head.count = 1 +
	    (n->malformed != NULL ? n->malformed->head.count : 0);
	o->len = body.len;
	memcpy(o->body, body.data, body.len);
	free(n->malformed);
	n->malformed = o;
}

static void
send_record(struct client *client, const struct neighbor *n)
{
	struct buf *out;
	size_t start;

	if (n->malformed == NULL)
		return;
	out = channel_begin(client_channel(client), CTL_MALFORMED, 0);
	put_bytes(out, &n->malformed->head, sizeof(n->malformed->head));
	start = message_begin(out, BGP_UPDATE);
	put_bytes(out, n->malformed->body, n->malformed->len);
	message_end(out, start);
	channel_end(client_channel(client));
}

void
malformed_show(struct client *client, const struct ctl_request *request)
{
	neighbor_select_list(client, &request->neighbor, send_record);
}

static void
on_release(struct neighbor *n)
{
	free(n->malformed);
}

const struct observer malformed_observer = {
	.malformed = on_malformed,
	.release = on_release,
};
