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

/* One client's stream of routes. */
struct import_policy {
	bool deletes;
	struct update decoded;
	size_t refused;
	char first_refusal[160];
};

/* Returns what is wrong with the route, or NULL. */
static const char *
add_dynamic(struct import_policy *in, const struct ctl_route *c,
    struct span attrs)
{
	struct action prepend = { ACTION_PREPEND_SELF,
		.number = c->prepend_self };
	struct attrset r = { .weight = c->weight, .source = PEER_BGPCTL };
	struct span path;

	if (update_decode_attrs(&in->decoded, attrs, true) > VERDICT_DISCARD)
		return "its attributes are malformed";
	r.attrs = in->decoded.attrs;
	path = r.attrs.part[PART_AS_PATH];
	if (aspath_has_segment(path, AS_CONFED_SEQUENCE) ||
	    aspath_has_segment(path, AS_CONFED_SET))
		return "its AS path has a confederation segment";
	if (c->nexthop.af != AF_UNSPEC &&
	    (c->nexthop.af != c->prefix.af || !addr_valid(&c->nexthop) ||
		!addr_is_host(&c->nexthop)))
		return "its next hop is no host's address of its family";

	if (!(r.attrs.has & ATTRS_LOCAL_PREF))
		r.attrs.localpref = DEFAULT_LOCAL_PREF;
	r.attrs.part[PART_ORIGINATOR_ID] = r.attrs.part[PART_CLUSTER_LIST] =
	    (struct span){ 0 };
	if (c->nexthop.af != AF_UNSPEC)
		r.nexthop =
		    nexthop_intern(&peers[PEER_BGPCTL]->instance->nexthops,
			&c->nexthop);
	network_announce(&c->prefix, PEER_BGPCTL,
	    network_make_route(rde.config, &r, &prepend, c->prepend_self > 0,
		&c->prefix));
	nexthop_release(r.nexthop);
	return NULL;
}

static const char *
delete_any(const struct prefix *prefix)
{
	bool in_kernel = network_withdraw(prefix, PEER_KERNEL);
	bool in_file = network_withdraw(prefix, PEER_CONFIG);

	if (in_kernel || in_file)
		network_deleted_add(prefix, in_file, in_kernel);
	if (network_withdraw(prefix, PEER_BGPCTL) || in_kernel || in_file)
		return NULL;
	return "it is not announced";
}

static bool
take_route(struct client *client, struct imsg *msg, void *state)
{
	struct span body = cursor_rest(&msg->body);
	struct import_policy *in = state;
	struct ctl_route c;
	const char *problem;

	if (msg->type == CTL_ROUTES_END) {
		channel_flush(
		    rde.parent); /* so that the answer outlasts a crash */
		if (in->refused == 0)
			client_done(client);
		else if (in->refused == 1)
			client_fail(client, "%s", in->first_refusal);
		else
			client_fail(client, "%s; %zu more were refused",
			    in->first_refusal, in->refused - 1);
		return true;
	}
	if (!get_bytes(&msg->body, &c, sizeof(c)) || !prefix_valid(&c.prefix))
		return false;
	problem = in->deletes ? delete_any(&c.prefix) :
				add_dynamic(in, &c, cursor_rest(&msg->body));
	if (problem == NULL)
		channel_send(rde.parent, MSG_INJECTED,
		    in->deletes ? INJECTED_DELETE : INJECTED_ADD, body.data,
		    body.len);
	if (problem != NULL && in->refused++ == 0)
		snprintf(in->first_refusal, sizeof(in->first_refusal), "%s: %s",
		    PREFIX_TEXT(&c.prefix), problem);
	return true;
}

bool
inject_on_replay(struct imsg *msg, void *arg UNUSED)
{
	static struct import_policy in;
	const char *problem;
	struct ctl_route c;

	if (rde.config == NULL || !get_bytes(&msg->body, &c, sizeof(c)) ||
	    !prefix_valid(&c.prefix))
		return false;
	if (msg->id == INJECTED_SUPPRESS) {
		delete_any(&c.prefix);
		network_deleted_add(&c.prefix, false, false);
		return true;
	}
	if ((problem = add_dynamic(&in, &c, cursor_rest(&msg->body))) != NULL)
		log_warn("network %s, which bgpctl had added, is lost: %s",
		    PREFIX_TEXT(&c.prefix), problem);
	return true;
}

static void
end_intake(void *state)
{
	struct import_policy *in = state;

	update_free(&in->decoded);
	free(in);
}

static void
begin_intake(struct client *client, bool deletes)
{
	static const struct client_job job = { .receive = take_route,
		.release = end_intake };
	struct import_policy *in = xcalloc(1, sizeof(*in));

	in->deletes = deletes;
	client_start(client, &job, in);
	channel_send(client_channel(client), CTL_READY, 0, NULL, 0);
}

void
inject_add(struct client *client, const struct ctl_request *request UNUSED)
{
	begin_intake(client, false);
}

void
inject_delete(struct client *client, const struct ctl_request *request UNUSED)
{
	begin_intake(client, true);
}

static bool
flush_goes_on(struct client *client UNUSED, void *state UNUSED)
{
	return stale_count(peers[PEER_BGPCTL]) > 0 && walk_is_busy(WALK_PURGE);
}

void
inject_flush(struct client *client, const struct ctl_request *request UNUSED)
{
	static const struct client_job job = { .more = flush_goes_on };

	stale_mark(peers[PEER_BGPCTL], ALL_FAMILIES);
	stale_purge(peers[PEER_BGPCTL], ALL_FAMILIES);
	channel_send(rde.parent, MSG_INJECTED, INJECTED_FLUSH, NULL, 0);
	client_start(client, &job, NULL);
}
