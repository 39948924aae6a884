/*
 * A dump walks the entries by id, in time slices and no faster than the writer
 * reads, while the tables go on changing. So a dump is not a snapshot. A path
 * that exists throughout is in it exactly once, and any other path is as the
 * walk found it. The peers are listed at the start, and the paths of a session
 * that comes up later are left for the next dump.
 */
#include "common/clock.h"
#include "common/wire/mrt_put.h"
#include "bgpd/ipc/dump.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/mrt_table.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/walk.h"

/* One message to the process that writes the file has at most this size. */
#define CHUNK_SIZE (64 * 1024UL)

/*
 * The dump waits this long before it retries an entry with an unresolved next
 * hop.
 */
#define NEXTHOP_WAIT_MS 1

enum dump_source { FROM_RIB, FROM_ADJ_RIB_IN, FROM_ADJ_RIB_OUT };

/* Gives the position of one peer in the dump's peer table. */
struct mrt_peer_index {
	/* This is the peer's `serial`, which unlike its id is never reused. */
	uint64_t serial;

	/*
	 * 0 means that the peer is not listed, since index 0 is this router.
	 */
	uint16_t index;
};

/* Holds the state of one dump in progress. */
struct dump {
	struct dump_conf conf;
	enum dump_source source;
	struct channel *writer;
	struct task task;

	/* This timer ends the wait of NEXTHOP_WAIT_MS. */
	struct event *retry;

	/*
	 * Lists this router, and then the sessions that existed at the start.
	 */
	VEC(struct mrt_endpoints) peer_table;

	VEC(struct mrt_peer_index) peer_indexes; /* indexed by peer id */

	struct rib_view_cache cache; /* valid only in a time slice */
	struct rib_cursor cursor;    /* at the last entry that was written */
	struct mrt_table_writer mrt;

	/*
	 * This is clock_seconds() at the wall-clock time `mrt.now`. The two
	 * convert a path's age into a timestamp.
	 */
	uint32_t uptime;

	/* Counts the paths that were left out because MRT cannot hold them. */
	size_t too_long;
};

/* Each function appends one path, and returns false if the path is too long. */
static bool (*const formats[])(struct mrt_table_writer *,
    const struct mrt_path *) = {
	[DUMP_TABLE_V2] = mrt_put_rib_entry,
	[DUMP_TABLE_MP] = mrt_put_bgp4mp_entry,
	[DUMP_TABLE] = mrt_put_table_dump,
};

static void
build_peer_table(struct dump *d)
{
	const struct global_conf *global = &rde.config->global;
	const struct peer *peer;

	VEC_PUSH(&d->peer_table,
	    (struct mrt_endpoints){ .remote_as = global->as,
		.local_as = global->as,
		.bgpid = global->router_id });
	LIST_FOREACH(peer, &live_peers, link) {
		const struct msg_session *s = &peer->session;
		size_t index = VEC_PUSH(&d->peer_table,
		    (struct mrt_endpoints){ s->remote,
			s->local[s->remote.af == AF_INET6], s->remote_as,
			s->local_as, s->bgpid });

		*VEC_REACH(&d->peer_indexes,
		    peer->id) = (struct mrt_peer_index){ peer->serial, index };
	}
}

/*
 * Sets *index to the peer's position in the peer table, which is 0 for our own
 * routes. Returns false if the peer's paths are to be left out, because its
 * session began after the dump did, or has ended.
 */
static bool
find_peer_index(const struct dump *d, const struct peer *peer, uint16_t *index)
{
	*index = 0;
	if (peer->id < d->peer_indexes.count &&
	    d->peer_indexes.items[peer->id].serial == peer->serial)
		*index = d->peer_indexes.items[peer->id].index;
	return peer_is_local(peer->id) || (*index != 0 && !peer->down);
}

/*
 * Appends one route of the entry. `attrset` may be 0, for which nothing is
 * written. `path` gives the route's age, and may be NULL.
 */
static void
put_path(struct dump *d, uint32_t id, const struct peer *peer, uint32_t attrset,
    const struct path *path)
{
	const struct rib_table *t = d->cursor.table;
	struct attrset r;
	struct mrt_path p = { t->family, entry_at(t, id)->key,
		.originated = d->mrt.now, .nexthop.af = t->family->af,
		.attrs = &r.attrs };

	if (attrset == 0 || !find_peer_index(d, peer, &p.peer_index))
		return;
	p.ends = &d->peer_table.items[p.peer_index];
	attrset_unpack(attrset, &r);
	if (d->source == FROM_RIB)
		r.attrs.has |= ATTRS_LOCAL_PREF;
	if (r.nexthop != 0)
		p.nexthop = nexthop_at(r.nexthop)->addr;
	if (path != NULL)
		p.originated -= d->uptime - path->since;
	d->too_long += !formats[d->conf.format](&d->mrt, &p);
}

/* Appends what each peer's Adj-RIB-Out has for the entry. */
static void
put_adj_rib_out(struct dump *d, uint32_t id)
{
	const struct rib_entry *e = entry_at(d->cursor.table, id);
	const struct peer *peer;

	LIST_FOREACH(peer, &live_peers, link) {
		const struct update_subgroup *g =
		    peer->af_out[d->cursor.table->family->id].group;

		if (g == NULL)
			continue;
		ADDPATH_FOREACH(w, adj_rib_out_get(&g->adj_rib_out, id)) {
			struct adjout_entry sent = adjout_unpack(w.to);
			uint32_t attrset = adjout_for(&sent, peer);

			put_path(d, id, peer, attrset, rib_path_of(e, attrset));
		}
	}
}

/*
 * Appends the entry's paths, as accepted into the RIB or as received. Returns
 * false, and appends nothing, if the parent has yet to resolve a next hop.
 */
static bool
put_rib_paths(struct dump *d, struct rib_view *rib, uint32_t id)
{
	const struct rib_entry *e = rib_view_entry(&d->cache, rib,
	    d->cursor.table, id);

	if (e == NULL)
		return false;
	PATH_FOREACH(p, e)
		if (p->status != INELIGIBLE_REPLACED)
			put_path(d, id, peers[p->peer],
			    d->source == FROM_RIB ? p->accepted : p->received,
			    p);
	return true;
}

static void
send_to_writer(struct dump *d)
{
	struct buf *out = &d->mrt.out;

	for (size_t at = 0; at < out->len; at += CHUNK_SIZE)
		channel_send(d->writer, MSG_DUMP_BYTES, 0, out->data + at,
		    MIN(CHUNK_SIZE, out->len - at));
	out->len = 0;
}

/*
 * Dumps entries for one time slice. Returns true if another slice can follow at
 * once, and false if the dump is complete or has to wait.
 */
static bool
dump_entries(struct dump *d, struct rib_view *rib)
{
	while (rib_cursor_next(&d->cursor)) {
		if (d->source == FROM_ADJ_RIB_OUT) {
			put_adj_rib_out(d, d->cursor.id);
		} else if (!put_rib_paths(d, rib, d->cursor.id)) {
			rib_cursor_repeat(&d->cursor);
			loop_after(d->retry, NEXTHOP_WAIT_MS);
			return false;
		}
		mrt_put_prefix_end(&d->mrt);
		if (d->mrt.out.len >= CHUNK_SIZE)
			send_to_writer(d);
		if (channel_is_full(d->writer))
			return false;
		if (task_should_yield())
			return true;
	}
	send_to_writer(d);
	channel_send(d->writer, MSG_DUMP_END, 0, NULL, 0);
	if (d->too_long > 0)
		log_warn(
		    "dump %s: %zu paths are left out, as they are too long for an MRT record",
		    d->conf.file, d->too_long);
	return false;
}

static void
close_dump(struct dump *d)
{
	channel_close(d->writer);
	task_cancel(&d->task);
	event_free(d->retry);
	VEC_FREE(&d->peer_table);
	VEC_FREE(&d->peer_indexes);
	buf_free(&d->mrt.out);
	free(d);
}

static void
read_clocks(struct dump *d)
{
	d->mrt.now = clock_unix_us() / 1000000;
	d->uptime = clock_seconds();
}

static bool
run_slice(void *arg)
{
	struct dump *d = arg;
	struct rib_view *rib = runtime_config_rib(rde.runtime,
	    d->source == FROM_RIB ? d->conf.rib : "");
	bool more;

	if (rib == NULL) { /* a reload has removed the RIB */
		close_dump(d);
		return false;
	}
	if (rib_cursor_is_at_end(&d->cursor) || channel_is_full(d->writer))
		return false;
	read_clocks(d);
	rib_view_cache_begin(&d->cache);
	more = dump_entries(d, rib);
	rib_view_cache_end(&d->cache);
	return more;
}

static void
resume(void *arg)
{
	task_wake(&((struct dump *)arg)->task);
}

static void
on_retry(int fd UNUSED, short what UNUSED, void *arg)
{
	resume(arg);
}

/*
 * Ends the dump when the writer closes its socket. The writer has either
 * written the whole table or failed, and it reports that to the parent itself.
 */
static void
on_writer_ended(const char *error UNUSED, void *arg)
{
	close_dump(arg);
}

bool
mrt_table_on_request(struct imsg *msg, void *arg UNUSED)
{
	static const struct handler none[] = { { 0 } };
	static const struct channel_ops ops = { none, on_writer_ended,
		.drained = resume };
	struct dump_conf conf;
	struct dump *d;

	if (!IMSG_GET(msg, &conf) || conf.format >= nitems(formats) ||
	    rde.runtime == NULL)
		return false;
	if (msg->fd == -1)
		return true;
	d = xcalloc(1, sizeof(*d));
	d->conf = conf;
	d->cursor = rib_cursor_on(&default_instance,
	    families_of_safi(SAFI_UNICAST));
	d->source = strcmp(conf.rib, ADJ_RIB_IN) == 0 ? FROM_ADJ_RIB_IN :
	    strcmp(conf.rib, ADJ_RIB_OUT) == 0	      ? FROM_ADJ_RIB_OUT :
							FROM_RIB;
	d->writer = channel_open(msg->fd, &ops, d);
	d->task = (struct task){ .run = run_slice, .arg = d };
	d->retry = loop_event(-1, 0, on_retry, d);
	msg->fd = -1;

	build_peer_table(d);
	read_clocks(d);
	if (conf.format == DUMP_TABLE_V2)
		mrt_put_peer_index(&d->mrt, rde.config->global.router_id,
		    conf.rib, d->peer_table.items, d->peer_table.count);
	resume(d);
	return true;
}
