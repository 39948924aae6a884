#include "bgpd/session/observe/malformed.h"
#include "bgpd/session/ctl/ctl_show.h"
#include "bgpd/session/observe/monitor.h"

struct offence {
	struct ctl_malformed head;
	size_t len;
	uint8_t body[];
};

void
offence_note(struct relay_session *s, struct span body)
{
	struct neighbor *n = s->conn->owner;
	struct offence *o = xcalloc(1, sizeof(*o) + body.len);

	watch_event(&o->head.event, n, s->conn, INBOUND);
	o->head.count = 1 + (n->offence != NULL ? n->offence->head.count : 0);
	o->len = body.len;
	memcpy(o->body, body.data, body.len);
	free(n->offence);
	n->offence = o;
}

static void
send_record(struct client *client, const struct neighbor *n)
{
	struct buf *out;
	size_t start;

	if (n->offence == NULL)
		return;
	out = channel_begin(client_channel(client), CTL_MALFORMED, 0);
	put_bytes(out, &n->offence->head, sizeof(n->offence->head));
	start = message_begin(out, BGP_UPDATE);
	put_bytes(out, n->offence->body, n->offence->len);
	message_end(out, start);
	channel_end(client_channel(client));
}

void
offence_show(struct client *client, const struct ctl_request *request)
{
	status_list(client, &request->neighbor, send_record);
}
