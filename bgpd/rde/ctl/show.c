/*
 * The tables are hash tables, but operators expect sorted output. So each table
 * is listed in two passes. The first gathers the keys of the matching entries
 * into a heap. The second takes the keys out in order, looks each up again, and
 * sends its routes as fast as the client reads them. Both passes work in time
 * slices, and the tables may change in between.
 */
#include "common/clock.h"
#include "common/control/show_filter.h"
#include "common/heap.h"
#include "common/wire/update.h"
#include "bgpd/ctl_commands.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/explain.h"
#include "bgpd/rde/ctl/inject.h"
#include "bgpd/rde/ctl/show.h"
#include "bgpd/rde/ctl/stats.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/damping.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/policy/filter.h"
#include "bgpd/rde/policy/otc.h"
#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/multipath.h"
#include "bgpd/rde/rib/pathid.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rpki/rov_aspa.h"

/* These flags select paths by the reason why they are not valid. */
#define SHOW_BY_STATUS (SHOW_DISQUALIFIED | SHOW_ERROR | SHOW_LEAKED)

/* Holds the progress of one `show rib` or `network show` request. */
struct listing {
	struct ctl_request request;

	/*
	 * For a request with SHOW_COMMUNITY, this is the community to look for,
	 * with our AS filled in for `local-as` and `neighbor-as`.
	 */
	struct community_mask community;
	struct client *client;

	/*
	 * The RIB is looked up again for each time slice, because a reload
	 * replaces it.
	 */
	struct rib_view *rib;

	struct rib_view_cache cache; /* valid only in a time slice */
	struct show_entry entry;  /* the entry whose rows are being visited */
	struct rib_cursor cursor; /* in the table that is being listed */

	/*
	 * This is set once all selected entries of the present table have been
	 * put in `keys`, from which they are then sent in sorted order.
	 */
	bool gathered;

	struct heap keys;
};

/*
 * The visit_*() functions call a row_fn for each route that the request
 * selects. gather() gives them NULL, because it only needs to know whether
 * there is such a route.
 */
typedef void row_fn(struct listing *, const struct show_row *);

static bool
peer_selected(const struct ctl_request *request, const struct peer *peer)
{
	if (request->command == CMD_NETWORK_SHOW)
		return peer_is_local(peer->id);
	return peer_is_selected(peer, &request->neighbor);
}

/* Returns the route's origin validation state by the present RPKI data. */
static enum ovs
ovs_of(const struct rib_table *t, uint32_t id, const struct attrset *r)
{
	struct prefix prefix = entry_prefix(t, id);

	if (t->family->safi == SAFI_FLOW)
		return OVS_NOT_FOUND;
	return rov_validate(rde.config, &prefix, rov_origin_as(rde.config, r));
}

/* Returns the ASPA state of the path as it was received. `p` may be NULL. */
static enum avs
avs_of(const struct rib_table *t, const struct path *p)
{
	const struct peer *peer;
	struct attrset r;

	if (p == NULL)
		return AVS_UNKNOWN;
	peer = peers[p->peer];
	attrset_unpack(p->received, &r);
	return aspa_verify(rde.config,
	    otc_role_toward(peer, &peer->conf, t->family),
	    peer->session.remote_as, t->family->af, r.attrs.part[PART_AS_PATH]);
}

static bool
attrset_selected(struct listing *l, uint32_t id, uint32_t attrset)
{
	const struct ctl_request *request = &l->request;
	struct attrset r;

	if (!(request->flags & (SHOW_BY_ATTRIBUTES | SHOW_OVS)))
		return true;
	attrset_unpack(attrset, &r);
	if ((request->flags & SHOW_OVS) &&
	    ovs_of(l->cursor.table, id, &r) != request->ovs)
		return false;
	return show_filter_attrs(request, &l->community, &r.attrs);
}

void
show_entry_begin(struct show_entry *entry, const struct rib_table *t,
    uint32_t id)
{
	const struct rib_entry *e = entry_at(t, id);

	entry->table = t;
	entry->id = id;
	entry->ecmp.count = entry->paths.count = 0;
	if (rde.config->global.multipath > 1 && family_is_unicast(t->family))
		multipath_choose(&entry->ecmp, e, rde.config->global.multipath);
	for (uint32_t path = e->paths; path != 0; path = path_at(path)->next)
		VEC_PUSH(&entry->paths,
		    (uint64_t)attrset_path_number(path_at(path)->received)
			    << 32 |
			path);
	if (entry->paths.count > 1)
		qsort(entry->paths.items, entry->paths.count,
		    sizeof(*entry->paths.items), compare_u64);
}

void
show_entry_free(struct show_entry *entry)
{
	VEC_FREE(&entry->paths);
}

uint32_t
show_entry_path(const struct show_entry *entry, uint32_t number)
{
	for (size_t low = 0, high = entry->paths.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		uint64_t item = entry->paths.items[middle];

		if (item >> 32 == number)
			return (uint32_t)item;
		if (item >> 32 < number)
			low = middle + 1;
		else
			high = middle;
	}
	return 0;
}

/*
 * Finds the ADD-PATH identifier with which the route was sent to the row's peer
 * or received from it. Returns false if there is none.
 */
static bool
find_path_id(const struct show_entry *entry, const struct show_row *row,
    uint32_t *path_id)
{
	uint32_t number = attrset_path_number(row->attrset);

	if (row->sent_path_id != 0)
		*path_id = row->sent_path_id;
	else if (attrset_at(row->attrset)->source == row->peer->id &&
	    peer_has_addpath(row->peer, entry->table->family, INBOUND))
		*path_id = pathid_get(show_entry_path(entry, number));
	else
		return false;
	return true;
}

/* Returns the status of the row's path. A route with no path counts as best. */
static enum path_status
row_status(const struct show_row *row)
{
	return row->path != NULL ? row->path->status : PATH_IS_BEST;
}

static bool
path_status_selected(uint32_t flags, enum path_status s)
{
	if ((flags & SHOW_DISQUALIFIED) &&
	    (path_status_is_valid(s) || s == REFUSED_BY_FILTER))
		return false;
	if ((flags & SHOW_ERROR) && s != REFUSED_NEIGHBOR_AS &&
	    s != REFUSED_AS_SET)
		return false;
	return !(flags & SHOW_LEAKED) || s == REFUSED_LEAK;
}

/* Returns true, after calling `emit`, if the request selects the route. */
static bool
visit_row(struct listing *l, uint32_t id, struct show_row row, row_fn *emit)
{
	uint32_t path_id;

	if (row.attrset == 0 || !peer_selected(&l->request, row.peer) ||
	    !attrset_selected(l, id, row.attrset))
		return false;
	if ((l->request.flags & SHOW_AVS) &&
	    avs_of(l->cursor.table, row.path) != l->request.avs)
		return false;
	if ((l->request.flags & SHOW_PATH_ID) &&
	    (!find_path_id(&l->entry, &row, &path_id) ||
		path_id != l->request.path_id))
		return false;
	if (!path_status_selected(l->request.flags, row_status(&row)))
		return false;
	if (emit != NULL)
		emit(l, &row);
	return true;
}

/*
 * Visits one path of a RIB. The request decides whether the attributes are
 * shown as received or as the inbound filters left them. Returns true if the
 * path is selected.
 */
static bool
visit_path(struct listing *l, uint32_t id, const struct path *p, row_fn *emit)
{
	uint32_t flags = l->request.flags;
	struct show_row row = { p->accepted, peers[p->peer], .path = p };
	bool denied = p->status == REFUSED_BY_FILTER;

	if ((flags & (SHOW_IN | SHOW_FILTERED)) ||
	    (p->accepted == 0 &&
		((flags & SHOW_BY_STATUS) ||
		    (denied && l->rib->stored &&
			rde.config->global.include_filtered))))
		row.attrset = p->received;
	if (row.peer->down ||
	    ((flags & SHOW_BEST) && p->status != PATH_IS_BEST) ||
	    ((flags & SHOW_FILTERED) && !denied) ||
	    ((flags & SHOW_DAMPED) && !p->suppressed) ||
	    ((flags & SHOW_STALE) && !path_is_stale(l->cursor.table, p)) ||
	    (p->status == INELIGIBLE_REPLACED &&
		l->request.command == CMD_NETWORK_SHOW))
		return false;
	return visit_row(l, id, row, emit);
}

/*
 * Visits what each selected peer's Adj-RIB-Out has for the entry. Returns true
 * if any route is selected.
 */
static bool
visit_adj_rib_out(struct listing *l, uint32_t id, row_fn *emit)
{
	const struct rib_entry *e = entry_at(l->cursor.table, id);
	struct peer *peer;
	bool any = false;

	LIST_FOREACH(peer, &live_peers, link) {
		const struct update_subgroup *g =
		    peer->af_out[l->cursor.table->family->id].group;

		if (g == NULL || !peer_selected(&l->request, peer))
			continue;
		ADDPATH_FOREACH(w, adj_rib_out_get(&g->adj_rib_out, id)) {
			struct adjout_entry sent = adjout_unpack(w.to);
			uint32_t attrset = adjout_for(&sent, peer);

			any |= visit_row(l, id,
			    (struct show_row){ attrset, peer,
				rib_path_of(e, attrset), w.path_id },
			    emit);
		}
	}
	return any;
}

/*
 * Visits the entry's routes, and returns true if any is selected. The paths of
 * a RIB are emitted best first, which is not worth the cost if `emit` is NULL.
 */
static bool
visit_entry(struct listing *l, uint32_t id, row_fn *emit)
{
	const struct path *ranked;
	const struct rib_entry *e;
	bool any = false;

	if (emit != NULL || (l->request.flags & SHOW_PATH_ID))
		show_entry_begin(&l->entry, l->cursor.table, id);
	if (l->request.flags & SHOW_OUT)
		return visit_adj_rib_out(l, id, emit);
	if ((e = rib_view_entry(&l->cache, l->rib, l->cursor.table, id)) ==
	    NULL)
		return false;
	if (emit != NULL)
		for (ranking_begin(e, &rde.config->global);
		     (ranked = ranking_next()) != NULL;)
			any |= visit_path(l, id, ranked, emit);
	PATH_FOREACH(p, e)
		if (emit == NULL || !path_status_is_valid(p->status))
			any |= visit_path(l, id, p, emit);
	return any;
}

static uint32_t
row_flags(const struct show_row *row, const struct attrset *r)
{
	enum path_status status = row_status(row);

	return (status == PATH_IS_BEST ? PATH_BEST : 0) |
	    (path_status_is_valid(status) ? PATH_VALID : 0) |
	    (status == REFUSED_BY_FILTER ? PATH_FILTERED : 0) |
	    (status > REFUSED_BY_FILTER ? PATH_REFUSED : 0) |
	    (r->flags & ATTRSET_INTERNAL ? PATH_INTERNAL : 0) |
	    (peer_is_local(r->source) ? PATH_ANNOUNCED : 0) |
	    (r->source == PEER_BGPCTL ? PATH_DYNAMIC : 0) |
	    (r->source == PEER_KERNEL ? PATH_KERNEL : 0) |
	    (r->source == PEER_AGGREGATE ? PATH_AGGREGATE : 0);
}

/* Returns how close a path with this status came to being the best. */
static enum path_rank
rank_of(enum path_status s)
{
	if (s == PATH_IS_BEST || !path_status_is_valid(s))
		return s == PATH_IS_BEST ? RANK_BEST : RANK_INVALID;
	if (s == LOST_IGP_METRIC || s == LOST_COST_IGP)
		return RANK_AS_WIDE;
	return s >= LOST_AGE ? RANK_EQUAL : RANK_VALID;
}

/* Returns true if the path is one of several that share the traffic (ECMP). */
static bool
is_ecmp_path(const struct multipath *m, const struct path *p)
{
	for (size_t i = 0; m->count > 1 && i < m->count; i++)
		if (m->paths[i] == p)
			return true;
	return false;
}

void
show_send_path(struct channel *channel, const struct show_entry *entry,
    const struct show_row *row)
{
	const struct rib_table *t = entry->table;
	uint32_t id = entry->id;
	struct span diag_attr =
	    diag_attr_elements(diag_attr_of_path(show_entry_path(entry,
		attrset_path_number(row->attrset))));
	const uint8_t *key = entry_at(t, id)->key;
	struct ctl_path out = { .prefix = key_inner_prefix(t->family, key),
		.family = t->family->id,
		.diagnostic_len = diag_attr.len,
		.neighbor = row->peer->session.remote,
		.bgpid = row->peer->session.bgpid };
	uint8_t whole[KEY_MAX];
	struct buf *body;
	struct attrset r;

	attrset_unpack(row->attrset, &r);
	out.flags = row_flags(row, &r);
	if (row->path != NULL && !peer_is_local(row->path->peer) &&
	    path_is_stale(t, row->path))
		out.flags |= PATH_STALE;
	if (find_path_id(entry, row, &out.path_id))
		out.flags |= PATH_NUMBERED;
	if (is_ecmp_path(&entry->ecmp, row->path))
		out.flags |= PATH_MULTIPATH;
	out.rank = rank_of(row_status(row));
	out.ovs = ovs_of(t, id, &r);
	out.avs = avs_of(t, row->path);
	out.weight = r.weight;
	out.localpref = r.attrs.localpref;
	if (r.nexthop != 0) {
		const struct nexthop *nh = nexthop_at(r.nexthop);

		out.nexthop = nh->addr;
		if (nh->reach == REACH_VALID)
			out.true_nexthop = nh->gateway;
	}
	strlcpy(out.descr, row->peer->conf.descr, sizeof(out.descr));
	if (row->path != NULL)
		out.age = clock_seconds() - row->path->since;
	if (row->path != NULL &&
	    damping_applies(peers[row->path->peer], t->family))
		out.damping = damping_state(peers[row->path->peer],
		    &out.prefix);
	if (!(out.flags & PATH_BEST) && row->path != NULL)
		strlcpy(out.lost_at, path_status_name(row->path->status),
		    sizeof(out.lost_at));

	body = channel_begin(channel, CTL_PATH, 0);
	put_bytes(body, &out, sizeof(out));
	put_span(body, diag_attr);
	if (!family_is_unicast(t->family))
		nlri_put(t->family, body,
		    attrset_nlri(row->attrset, t->family, key, whole));
	attrs_encode(body, &r.attrs, NULL, true);
	channel_end(channel);
}

static void
send_row(struct listing *l, const struct show_row *row)
{
	show_send_path(client_channel(l->client), &l->entry, row);
}

/*
 * If the request selects a route of RIB entry `id`, adds the entry's key to
 * `l->keys` for sending in sorted order, and returns true. `id` may be 0.
 */
static bool
gather(struct listing *l, uint32_t id)
{
	if (id == 0 || !visit_entry(l, id, NULL))
		return false;
	heap_push(&l->keys, entry_at(l->cursor.table, id)->key);
	return true;
}

/*
 * Calls gather() for the requested prefix or the prefixes that cover it. They
 * are found by one lookup for each length, so the table is not walked.
 */
static void
gather_covers(struct listing *l)
{
	const struct ctl_request *request = &l->request;
	struct addr addr = prefix_addr(&request->prefix);
	int shortest = request->match == LOOKUP_EXACT ? request->prefix.len : 0;

	for (int len = request->prefix.len; len >= shortest; len--) {
		struct prefix cover = prefix_make(&addr, len);

		if (gather(l, rib_find_prefix(l->cursor.table, &cover)) &&
		    request->match == LOOKUP_LONGEST)
			break;
	}
}

/*
 * Returns true if the request is for this family. A search for a prefix covers
 * only unicast, unless the request names other families.
 */
static bool
family_selected(const struct ctl_request *request, const struct family *f)
{
	if (request->af != AF_UNSPEC && request->af != f->af)
		return false;
	if (request->families != 0)
		return request->families & FAMILY_BIT(f->id);
	if (request->match != LOOKUP_NONE)
		return f == family_unicast(request->prefix.af);
	return request->command != CMD_NETWORK_SHOW || f->safi != SAFI_FLOW;
}

/*
 * Collects the keys of the table's selected entries in `l->keys`, for one time
 * slice. Returns true once it has them all.
 */
static bool
gather_table(struct listing *l)
{
	const struct ctl_request *request = &l->request;
	const struct rib_table *t = l->cursor.table;

	l->keys.size = t->family->key_size;
	if (!family_selected(request, t->family))
		return true;
	if (request->match != LOOKUP_NONE &&
	    request->match != LOOKUP_OR_LONGER &&
	    t->family == family_unicast(request->prefix.af)) {
		gather_covers(l);
		return true;
	}
	while (rib_cursor_next_in_table(&l->cursor)) {
		struct prefix prefix = key_inner_prefix(t->family,
		    entry_at(t, l->cursor.id)->key);

		/*
		 * In a VPN table, an address finds every prefix that covers it,
		 * and not only the longest.
		 */
		if (show_filter_prefix(request, &prefix))
			gather(l, l->cursor.id);
		if (task_should_yield())
			return false;
	}
	return true;
}

/*
 * Continues the listing for one slice. Returns true if there is more to list.
 */
static bool
list_tables(struct listing *l)
{
	uint8_t key[KEY_MAX];

	for (; !rib_cursor_is_at_end(&l->cursor);
	     rib_cursor_next_table(&l->cursor)) {
		const struct rib_table *t = l->cursor.table;

		if (!l->gathered && !(l->gathered = gather_table(l)))
			return true;
		while (heap_pop(&l->keys, key)) {
			uint32_t id = rib_find(t, key);

			if (id != 0)
				visit_entry(l, id, send_row);
			if (client_should_yield(l->client))
				return true;
		}
		l->gathered = false;
	}
	return false;
}

static bool
list_more(struct client *client, void *state)
{
	struct listing *l = state;
	bool more;

	if ((l->rib = runtime_config_rib(rde.runtime, l->request.rib)) ==
	    NULL) {
		client_fail(client, "no such RIB");
		return false;
	}
	rib_view_cache_begin(&l->cache);
	more = list_tables(l);
	rib_view_cache_end(&l->cache);
	return more;
}

static void
free_listing(void *state)
{
	struct listing *l = state;

	show_entry_free(&l->entry);
	buf_free(&l->keys.items);
	free(l);
}

void
show_rib(struct client *client, const struct ctl_request *request)
{
	static const struct client_job job = { list_more,
		.release = free_listing };
	uint32_t as = rde.config->global.as;
	struct listing *l;

	if (!peer_is_configured(&request->neighbor)) {
		client_fail(client, "no such neighbor");
		return;
	}
	l = xcalloc(1, sizeof(*l));
	l->request = *request;
	l->client = client;
	l->cursor = rib_cursor_on(&default_instance, ALL_FAMILIES);
	if (strcmp(request->rib, "Adj-RIB-In") == 0 ||
	    strcmp(request->rib, "Adj-RIB-Out") == 0) {
		l->request.flags |= strcmp(request->rib, "Adj-RIB-In") == 0 ?
		    SHOW_IN :
		    SHOW_OUT;
		l->request.rib[0] = '\0';
	}
	client_start(client, &job, l);
	if ((request->flags & SHOW_COMMUNITY) &&
	    !community_resolve(&request->community, as, as, &l->community))
		client_fail(client, "our AS does not fit in such a community");
}

/* These are all the bgpctl commands that the RDE answers. */
const struct client_command rde_commands[] = {
	{ CMD_SHOW_RIB, show_rib, ANY_SOCKET },
	{ CMD_SHOW_MEMORY, stats_memory, ANY_SOCKET },
	{ CMD_SHOW_SETS, stats_sets, ANY_SOCKET },
	{ CMD_EXPLAIN, explain, UNRESTRICTED_ONLY },
	{ CMD_NETWORK_SHOW, show_rib, ANY_SOCKET },
	{ CMD_NETWORK_ADD, inject_add, UNRESTRICTED_ONLY },
	{ CMD_NETWORK_DELETE, inject_delete, UNRESTRICTED_ONLY },
	{ CMD_NETWORK_FLUSH, inject_flush, UNRESTRICTED_ONLY },
	{ CMD_DAMPING_CLEAR, damping_clear, UNRESTRICTED_ONLY },
	{ 0 },
};
