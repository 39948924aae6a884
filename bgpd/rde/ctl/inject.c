#include "common/wire/aspath.h"
#include "common/wire/update.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/inject.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/import/network_deleted.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/rib/walk.h"

/* Holds the state of one client that is sending routes to add or delete. */
struct inject_stream {
	bool deletes;

	/* This is scratch space for decoding the attributes of a route. */
	struct update decoded;

	/*
	 * Counts the routes that could not be added or deleted. The client's
	 * further routes are still processed.
	 */
	size_t refused;
	char first_refusal[160];
};

/*
 * Announces a route from bgpctl. Returns NULL, or the reason for refusing it.
 */
static const char *
add_route(struct inject_stream *stream, const struct ctl_route *c,
    struct span attrs)
{
	struct action prepend = { ACTION_PREPEND_SELF,
		.number = c->prepend_self };
	struct attrset r = { .weight = c->weight, .source = PEER_BGPCTL };
	struct span path;

	if (update_decode_attrs(&stream->decoded, attrs, true) >
	    VERDICT_DISCARD)
		return "its attributes are malformed";
	r.attrs = stream->decoded.attrs;
	path = r.attrs.part[PART_AS_PATH];
	if (aspath_has_segment(path, AS_CONFED_SEQUENCE) ||
	    aspath_has_segment(path, AS_CONFED_SET))
		return "its AS path has a confederation segment";
	if (c->nexthop.af != AF_UNSPEC &&
	    (c->nexthop.af != c->prefix.af || !addr_valid(&c->nexthop) ||
		!addr_is_host(&c->nexthop)))
		return "its next hop is not a host address of the prefix's family";

	if (!(r.attrs.has & ATTRS_LOCAL_PREF))
		r.attrs.localpref = DEFAULT_LOCAL_PREF;
	r.attrs.part[PART_ORIGINATOR_ID] = r.attrs.part[PART_CLUSTER_LIST] =
	    (struct span){ 0 };
	if (c->nexthop.af != AF_UNSPEC)
		r.nexthop =
		    nexthop_intern(&peers[PEER_BGPCTL]->instance->nexthops,
			&c->nexthop);
	network_announce(&c->prefix, PEER_BGPCTL,
	    network_make_attrset(rde.config, &r, &prepend, c->prepend_self > 0,
		&c->prefix));
	nexthop_release(r.nexthop);
	return NULL;
}

/*
 * Withdraws our own routes to the prefix, whether they came from bgpctl, the
 * configuration or the kernel. Returns NULL, or the reason for refusing.
 */
static const char *
delete_route(const struct prefix *prefix)
{
	bool in_kernel = network_withdraw(prefix, PEER_KERNEL);
	bool in_file = network_withdraw(prefix, PEER_CONFIG);

	if (in_kernel || in_file)
		network_deleted_add(prefix, in_file, in_kernel);
	if (network_withdraw(prefix, PEER_BGPCTL) || in_kernel || in_file)
		return NULL;
	return "it is not announced";
}

/*
 * Handles one route of the stream, or its end. Returns false if the message is
 * malformed.
 */
static bool
on_route(struct client *client, struct imsg *msg, void *state)
{
	struct span body = cursor_rest(&msg->body);
	struct inject_stream *stream = state;
	struct ctl_route c;
	const char *problem;

	if (msg->type == CTL_ROUTES_END) {
		/*
		 * Write the changes to the parent before answering, so that
		 * what bgpctl is told still holds if the RDE crashes.
		 */
		channel_flush(rde.parent);
		if (stream->refused == 0)
			client_done(client);
		else if (stream->refused == 1)
			client_fail(client, "%s", stream->first_refusal);
		else
			client_fail(client, "%s; %zu more were refused",
			    stream->first_refusal, stream->refused - 1);
		return true;
	}
	if (!get_bytes(&msg->body, &c, sizeof(c)) || !prefix_valid(&c.prefix))
		return false;
	problem = stream->deletes ?
	    delete_route(&c.prefix) :
	    add_route(stream, &c, cursor_rest(&msg->body));
	if (problem == NULL)
		channel_send(rde.parent, MSG_INJECTED,
		    stream->deletes ? INJECTED_DELETE : INJECTED_ADD, body.data,
		    body.len);
	if (problem != NULL && stream->refused++ == 0)
		snprintf(stream->first_refusal, sizeof(stream->first_refusal),
		    "%s: %s", PREFIX_TEXT(&c.prefix), problem);
	return true;
}

bool
inject_on_replay(struct imsg *msg, void *arg UNUSED)
{
	static struct inject_stream stream;
	const char *problem;
	struct ctl_route c;

	if (rde.config == NULL || !get_bytes(&msg->body, &c, sizeof(c)) ||
	    !prefix_valid(&c.prefix))
		return false;
	if (msg->id == INJECTED_SUPPRESS) {
		delete_route(&c.prefix);
		network_deleted_add(&c.prefix, false, false);
		return true;
	}
	if ((problem = add_route(&stream, &c, cursor_rest(&msg->body))) != NULL)
		log_warn("network %s, which bgpctl had added, is lost: %s",
		    PREFIX_TEXT(&c.prefix), problem);
	return true;
}

static void
free_stream(void *state)
{
	struct inject_stream *stream = state;

	update_free(&stream->decoded);
	free(stream);
}

static void
begin_stream(struct client *client, bool deletes)
{
	static const struct client_job job = { .receive = on_route,
		.release = free_stream };
	struct inject_stream *stream = xcalloc(1, sizeof(*stream));

	stream->deletes = deletes;
	client_start(client, &job, stream);
	channel_send(client_channel(client), CTL_READY, 0, NULL, 0);
}

void
inject_add(struct client *client, const struct ctl_request *request UNUSED)
{
	begin_stream(client, false);
}

void
inject_delete(struct client *client, const struct ctl_request *request UNUSED)
{
	begin_stream(client, true);
}

/* Keeps the client waiting until the flushed routes have left the table. */
static bool
flush_in_progress(struct client *client UNUSED, void *state UNUSED)
{
	return stale_count(peers[PEER_BGPCTL]) > 0 && walk_is_busy(WALK_PURGE);
}

void
inject_flush(struct client *client, const struct ctl_request *request UNUSED)
{
	static const struct client_job job = { .more = flush_in_progress };

	stale_mark(peers[PEER_BGPCTL], ALL_FAMILIES);
	stale_purge(peers[PEER_BGPCTL], ALL_FAMILIES);
	channel_send(rde.parent, MSG_INJECTED, INJECTED_FLUSH, NULL, 0);
	client_start(client, &job, NULL);
}
