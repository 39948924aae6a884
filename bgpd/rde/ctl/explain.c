/*
 * This file has no routing logic of its own, so its answers cannot differ from
 * what the daemon does. It runs the real import, decision and export code again
 * with an observer attached, and reports what happens.
 */
#include "common/control/explain.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/explain.h"
#include "bgpd/rde/ctl/filter_trace.h"
#include "bgpd/rde/ctl/show.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/walk.h"

/*
 * Holds the progress of one `explain` request. The table may change between
 * time slices, so the state has keys and path numbers instead of pointers to
 * entries and paths.
 */
struct explain_state {
	struct ctl_request request;
	struct rib_table *table; /* NULL until the route is found */
	struct prefix prefix;
	uint8_t key[KEY_MAX];

	/*
	 * This is the position of search_by_text() in its search for a route
	 * that is not unicast.
	 */
	struct rib_cursor search_cursor;

	/* Lists the attrset_path_number() of each path, best first. */
	VEC(uint32_t) path_numbers;

	/* This is the index in `path_numbers` of the next path to explain. */
	size_t next_path;

	/* The reply has covered the established peers up to this id. */
	uint32_t last_peer_id;

	/*
	 * The reply has already covered these neighbors, whose sessions are up.
	 */
	VEC(struct neighbor_key) established;

	/*
	 * This is the index of the next configured neighbor to check, so that
	 * the reply can list those that have no session.
	 */
	size_t next_configured;

	/* This is set once the reply has covered any neighbor. */
	bool any_neighbor;
};

/*
 * Appends the reason why a path took no part in the decision process, if it
 * took none. Nothing is appended for INELIGIBLE_NO_EVALUATE.
 */
static void
format_ineligible_reason(struct buf *why, const struct path *p,
    const struct filter_trace *trace)
{
	static const char *const reasons[PATH_STATUS_COUNT] = {
		[INELIGIBLE_REPLACED] = "another of our networks replaces it",
		[INELIGIBLE_SESSION_DOWN] = "its session has ended",
		[INELIGIBLE_DAMPED] =
		    "it has flapped too often, and is damped (route flap damping)",
		[REFUSED_LOOP] =
		    "it is a routing loop: its AS path has our AS, or its ORIGINATOR_ID is our router ID",
		[REFUSED_NEIGHBOR_AS] =
		    "its AS path does not begin with the neighbor's AS (enforce neighbor-as)",
		[REFUSED_AS_SET] = "its AS path has an AS_SET (reject as-set)",
		[REFUSED_LEAK] =
		    "it is a route leak: it is marked Only-To-Customer (OTC), and we are not the neighbor's customer",
		[REFUSED_FLOW_DESTINATION] =
		    "no unicast route covers its destination (validate flowspec)",
		[REFUSED_FLOW_ORIGINATOR] =
		    "the best route to its destination has another originator (validate flowspec)",
		[REFUSED_FLOW_SPECIFICS] =
		    "part of its destination is reached through another AS (validate flowspec)",
	};

	if (p->status == REFUSED_LOOP && !peers[p->peer]->ebgp &&
	    rde.config->global.reflects)
		buf_printf(why,
		    "it is a routing loop: its AS path has our AS, its CLUSTER_LIST has our cluster ID, or its ORIGINATOR_ID is our router ID");
	else if (p->status == REFUSED_BY_FILTER)
		filter_trace_denial(trace, why);
	else if (p->status == INELIGIBLE_NEXTHOP)
		buf_printf(why,
		    "the kernel has no usable route to its next hop, %s",
		    ADDR_TEXT(&nexthop_at(attrset_at(p->accepted)->nexthop)
				   ->addr));
	else if (reasons[p->status] != NULL)
		buf_printf(why, "%s", reasons[p->status]);
}

/* Sends the CTL_DECISION that says why a path lost or was not eligible. */
static void
send_verdict(struct channel *channel, const struct decision_record *decision,
    const struct path *p, const struct filter_trace *trace)
{
	struct ctl_decision verdict = { 0 };
	struct buf why = { 0 };
	struct loss_reason reason;

	if (decide_explain(decision, p, &reason)) {
		verdict.winner = peers[reason.winner->peer]->session.remote;
		strlcpy(verdict.value, reason.value.s, sizeof(verdict.value));
		strlcpy(verdict.winner_value, reason.winner_value.s,
		    sizeof(verdict.winner_value));
	}
	format_ineligible_reason(&why, p, trace);
	strlcpy(verdict.why, buf_string(&why), sizeof(verdict.why));
	channel_send(channel, CTL_DECISION, 0, &verdict, sizeof(verdict));
	buf_free(&why);
}

/* Sends a path, the inbound rules that match it, and its verdict. */
static void
explain_path(struct channel *channel, const struct show_entry *entry,
    const struct decision_record *decision, const struct path *p)
{
	const struct rib_table *t = entry->table;
	const struct peer *peer = peers[p->peer];
	struct prefix prefix = entry_prefix(t, entry->id);
	struct filter_trace trace = { 0 };

	show_send_path(channel, entry,
	    &(struct show_row){ p->accepted != 0 ? p->accepted : p->received,
		peer, .path = p });
	if (!peer_is_local(peer->id)) {
		struct policy_target target = { peer, &peer->conf,
			.direction = INBOUND };

		import_policy_trace(&rde.runtime->ribs[0], t->family, &target,
		    filter_trace_begin(&trace, &target, channel),
		    &trace.observer, p->received, &prefix);
	}
	send_verdict(channel, decision, p, &trace);
	filter_trace_end(&trace);
}

/*
 * Runs the export policy for one peer again. Returns a reference to the
 * attribute set that the peer should have, or else 0, with the reason appended
 * to `why`. The rules that match are sent to `rules`, unless that is NULL.
 */
static uint32_t
trace_export(const struct peer_af_out *m, uint32_t id, struct channel *rules,
    struct buf *why)
{
	struct update_group_key group_key = m->group->group_key;
	struct policy_target target = { m->peer, &m->peer->conf,
		.direction = OUTBOUND };
	struct filter_trace trace;
	const char *deny_reason;
	uint32_t expected;

	group_key.program = filter_trace_begin(&trace, &target, rules);
	expected = export_policy_explain(&group_key, id, m->peer,
	    &trace.observer, &deny_reason);
	if (deny_reason != NULL)
		buf_printf(why, "%s", deny_reason);
	else if (expected == 0)
		filter_trace_denial(&trace, why);
	filter_trace_end(&trace);
	return expected;
}

/*
 * Returns the attribute set that the peer's Adj-RIB-Out has for the same path
 * as `expected`, or 0. It takes no reference, and `expected` may be 0. With
 * ADD-PATH, the number of other paths in the Adj-RIB-Out is added to *others.
 */
static uint32_t
find_sent(const struct peer_af_out *m, uint32_t id, uint32_t expected,
    uint32_t *others)
{
	uint32_t found = 0;

	ADDPATH_FOREACH(w, adj_rib_out_get(&m->group->adj_rib_out, id)) {
		struct adjout_entry adjout = adjout_unpack(w.to);
		uint32_t attrset = adjout_for(&adjout, m->peer);

		if (w.path_id == 0 ||
		    (expected != 0 &&
			w.path_id == attrset_path_number(expected)))
			found = attrset;
		else
			*others += attrset != 0;
	}
	return found;
}

/* Returns the words that complete "an UPDATE is waiting ...". */
static const char *
delay_reason(const struct update_subgroup *g, uint32_t id)
{
	if (selection_deferral_is_active())
		return "for our graceful restart to end";
	return bitmap_has(&g->mrai.waiting, id) ?
	    "for the advertisement or origination interval (MRAI)" :
	    "to be sent";
}

/*
 * Sends the CTL_EXPORT_STATUS for an established peer: whether it has been sent
 * the route, and with which attributes, or why not. If the request selects
 * neighbors, the outbound rules that match follow.
 */
static void
explain_export(struct channel *channel, const struct explain_state *s,
    uint32_t id, const struct peer *peer)
{
	const struct peer_af_out *m = &peer->af_out[s->table->family->id];
	struct ctl_export_status out = { .neighbor = peer->session.remote,
		.prefix = s->prefix };
	struct buf why = { 0 }, attrs = { 0 }, *body;
	uint32_t expected = 0;

	if (m->group == NULL) {
		buf_printf(&why, "the session does not carry %s",
		    s->table->family->name);
	} else {
		uint32_t sent;

		expected = trace_export(m, id, NULL, &why);
		sent = find_sent(m, id, expected, &out.other_paths);
		out.sent = expected != 0 && sent == expected;
		if (sent != expected)
			buf_printf(&why, "%san UPDATE is waiting %s",
			    why.len > 0 ? "; " : "",
			    delay_reason(m->group, id));
	}
	if (expected != 0) {
		struct nexthop_ctx nh_ctx = export_nexthop_ctx(peer,
		    s->table->family);
		struct update_group_key as4_key = m->group->group_key;
		struct routes routes;

		/* bgpctl always decodes AS numbers as four octets. */
		as4_key.as4 = true;
		export_attrs_nexthop(&as4_key, &nh_ctx, expected, &routes);
		export_attrs_encode(&as4_key, expected, &attrs);
		if (s->table->family->safi != SAFI_FLOW)
			out.nexthop = addr_is_zero(&routes.nexthop) ?
			    routes.link_local :
			    routes.nexthop;
		attrset_release(expected);
	}
	strlcpy(out.descr, peer->conf.descr, sizeof(out.descr));
	strlcpy(out.why, buf_string(&why), sizeof(out.why));
	body = channel_begin(channel, CTL_EXPORT_STATUS, 0);
	put_bytes(body, &out, sizeof(out));
	put_span(body, buf_span(&attrs));
	channel_end(channel);

	if (m->group != NULL && s->request.neighbor.kind != SELECT_ALL)
		attrset_release(trace_export(m, id, channel, &why));
	buf_free(&why);
	buf_free(&attrs);
}

/*
 * Returns true if the reply has already covered the neighbor as one whose
 * session is up.
 */
static bool
was_explained(const struct explain_state *s, const struct neighbor_key *key)
{
	VEC_FOREACH(k, &s->established)
		if (prefix_compare(&k->prefix, &key->prefix) == 0 &&
		    strcmp(k->interface, key->interface) == 0)
			return true;
	return false;
}

static void
send_no_session(struct channel *channel, struct explain_state *s,
    const struct prefix *address, const char *descr)
{
	struct ctl_export_status out = { prefix_addr(address),
		.prefix = s->prefix, .why = "the session is not established" };

	strlcpy(out.descr, descr, sizeof(out.descr));
	channel_send(channel, CTL_EXPORT_STATUS, 0, &out, sizeof(out));
	s->any_neighbor = true;
}

/*
 * Tells bgpctl if a configured neighbor that the request selects has no
 * session. A template is not a neighbor itself, so it is left out of a request
 * for all neighbors.
 */
static void
explain_if_down(struct channel *channel, struct explain_state *s,
    const struct neighbor_conf *n)
{
	const struct selector *selector = &s->request.neighbor;
	const struct prefix *address = &n->key.prefix;

	if (selector->kind == SELECT_ALL &&
	    address->len < af_size(address->af) * 8)
		return;
	if (selector_matches(selector, address, n->key.interface, n->descr,
		n->group) &&
	    !was_explained(s, &n->key))
		send_no_session(channel, s, address, n->descr);
}

/*
 * Makes this entry the one to explain, and lists its paths: the valid ones from
 * best to worst, and then the others.
 */
static void
select_entry(struct explain_state *s, struct rib_table *t, uint32_t id)
{
	const struct rib_entry *e = entry_at(t, id);
	const struct path *ranked;

	s->table = t;
	s->prefix = entry_prefix(t, id);
	memcpy(s->key, e->key, t->family->key_size);
	for (ranking_begin(e, &rde.config->global);
	     (ranked = ranking_next()) != NULL;)
		VEC_PUSH(&s->path_numbers,
		    attrset_path_number(ranked->received));
	PATH_FOREACH(p, e)
		if (!path_status_is_valid(p->status))
			VEC_PUSH(&s->path_numbers,
			    attrset_path_number(p->received));
}

/*
 * Returns true if the entry has a path, and bgpctl prints its NLRI as `wanted`.
 */
static bool
is_shown_as(const struct rib_table *t, uint32_t id, const char *wanted)
{
	static struct buf text;

	if (entry_at(t, id)->paths == 0)
		return false;
	text.len = 0;
	key_describe(&text, t->family, entry_at(t, id)->key);
	return strcmp(buf_string(&text), wanted) == 0;
}

/*
 * Searches for the entry for one time slice. A route that is not unicast, such
 * as a VPN or flowspec route, is requested by the text that bgpctl shows for
 * it, which is in `request.reason`. Returns false, and fails the request, if
 * there is no such route.
 */
static bool
search_by_text(struct client *client, struct explain_state *s)
{
	struct rib_cursor *c = &s->search_cursor;

	while (rib_cursor_next(c)) {
		if (is_shown_as(c->table, c->id, s->request.reason))
			select_entry(s, c->table, c->id);
		if (s->table != NULL || task_should_yield())
			return true;
	}
	client_fail(client, "there is no route \"%s\"", s->request.reason);
	return false;
}

/*
 * Explains the next paths of the entry, for one time slice. A path that has
 * been withdrawn since the request came is left out.
 */
static void
explain_paths(struct client *client, struct explain_state *s, uint32_t id)
{
	struct decision_record decision = { 0 };
	struct show_entry entry = { 0 };

	show_entry_begin(&entry, s->table, id);
	decision_replay(&decision, entry_at(s->table, id), &rde.config->global);
	do {
		const struct path *p = path_at(show_entry_path(&entry,
		    s->path_numbers.items[s->next_path++]));

		if (p != NULL)
			explain_path(client_channel(client), &entry, &decision,
			    p);
	} while (s->next_path < s->path_numbers.count &&
	    !client_should_yield(client));
	decision_record_free(&decision);
	show_entry_free(&entry);
}

/*
 * Sends the next part of the answer, and returns false when it is complete. A
 * call deals with only one neighbor, because that may have many rules.
 */
static bool
explain_more(struct client *client, void *state)
{
	struct explain_state *s = state;
	struct channel *channel = client_channel(client);
	uint32_t id;

	if (s->table == NULL)
		return search_by_text(client, s);
	if ((id = rib_find(s->table, s->key)) == 0)
		return false;
	if (s->next_path < s->path_numbers.count) {
		explain_paths(client, s, id);
		return true;
	}
	while (s->last_peer_id < SESSION_ID_MAX) {
		const struct peer *peer = peers[++s->last_peer_id];

		if (peer != NULL && !peer->down && !peer->gr_helper &&
		    peer_is_selected(peer, &s->request.neighbor)) {
			explain_export(channel, s, id, peer);
			VEC_PUSH(&s->established, peer->conf.key);
			return s->any_neighbor = true;
		}
	}
	if (s->next_configured < rde.config->neighbors.count) {
		explain_if_down(channel, s,
		    &rde.config->neighbors.items[s->next_configured++]);
		return true;
	}

	/* The address may be that of a template's neighbor with no session. */
	if (!s->any_neighbor && s->request.neighbor.kind == SELECT_ADDRESS)
		send_no_session(channel, s, &s->request.neighbor.prefix, "");
	return false;
}

static void
free_state(void *state)
{
	struct explain_state *s = state;

	VEC_FREE(&s->path_numbers);
	VEC_FREE(&s->established);
	free(s);
}

/*
 * Returns true if a selected neighbor is sent this entry. That can be so even
 * if the entry has no path: for the default route of `export default-route`, or
 * while a withdrawal is still waiting.
 */
static bool
is_exported(const struct rib_table *t, uint32_t id,
    const struct selector *selector)
{
	const struct peer *peer;

	LIST_FOREACH(peer, &live_peers, link) {
		const struct update_subgroup *g =
		    peer->af_out[t->family->id].group;

		if (g != NULL && peer_is_selected(peer, selector) &&
		    (adj_rib_out_get(&g->adj_rib_out, id) != 0 ||
			(id == DEFAULT_ENTRY &&
			    g->group_key.options.export_mode ==
				EXPORT_DEFAULT_ROUTE)))
			return true;
	}
	return false;
}

/*
 * Returns the id of the entry to explain, or 0. An entry qualifies if it has a
 * path or is sent to a selected neighbor. For an address, the longest such
 * prefix is chosen.
 */
static uint32_t
find_entry(const struct rib_table *t, const struct ctl_request *request)
{
	struct addr addr = prefix_addr(&request->prefix);
	int shortest = request->match == LOOKUP_LONGEST ? 0 :
							  request->prefix.len;

	for (int len = request->prefix.len; len >= shortest; len--) {
		struct prefix cover = prefix_make(&addr, len);
		uint32_t id = rib_find_prefix(t, &cover);

		if (id != 0 &&
		    (entry_at(t, id)->paths != 0 ||
			is_exported(t, id, &request->neighbor)))
			return id;
	}
	return 0;
}

void
explain(struct client *client, const struct ctl_request *request)
{
	static const struct client_job job = { explain_more,
		.release = free_state };
	struct explain_state *s = xcalloc(1, sizeof(*s));
	struct rib_table *t;
	uint32_t id;

	s->request = *request;
	if (request->families == 0)
		s->request.families = ~families_of_safi(SAFI_UNICAST);
	s->search_cursor = rib_cursor_on(&default_instance,
	    s->request.families);
	client_start(client, &job, s);
	if (!peer_is_configured(&request->neighbor)) {
		client_fail(client, "no such neighbor");
		return;
	}
	if (request->match == LOOKUP_NONE)
		return;
	t = instance_unicast(&default_instance, request->prefix.af);
	if ((id = find_entry(t, request)) != 0)
		select_entry(s, t, id);
	else
		client_fail(client,
		    "no neighbor has announced %s%s, and it is not one of our networks",
		    request->match == LOOKUP_LONGEST ? "a route to " : "",
		    PREFIX_TEXT(&request->prefix));
}
