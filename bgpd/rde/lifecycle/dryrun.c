/*
 * A dry run applies a new configuration to the stored routes, beside the one in
 * force. It uses the same policy code as a reload, but counts the differences
 * instead of acting on them.
 *
 * It has three stages, each done in time slices. It builds the new
 * configuration's `network` routes, then compares the accepted routes, and then
 * compares the routes that would be sent. The last stage runs once for each set
 * of peers that share an update group now and would still share one
 * afterwards.
 */
#include "common/control/reload.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/lifecycle/dryrun.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/walk.h"

/*
 * This many entries are evaluated together for one update group key, so that
 * they share the cache of filter results.
 */
#define BATCH_SIZE 64

/*
 * Holds a copy of a peer and the differences that were found for it. A copy is
 * needed because the session may end during the dry run.
 */
struct peer_snapshot {
	struct peer peer;
	struct ctl_route_changes effect;

	/* The peer had been sent this many prefixes when the dry run began. */
	uint64_t sent;
};

/*
 * Lists the peers that have the update group key `before` now, and would have
 * `after` following the reload. The two keys may be equal.
 */
struct key_pair {
	struct update_group_key before, after;
	VEC(struct peer_snapshot *) members;
};

/*
 * Says how one step of a stage ended. WAITING means that the parent has yet to
 * resolve a next hop, and that the step must be repeated.
 */
enum progress { STEPPED, WAITING, FINISHED };

static bool run(void *);

static struct task task = { .run = run };

/* Holds the dry run in progress. `runtime` is NULL if there is none. */
static struct {
	struct runtime_config *runtime;
	VEC(struct msg_network) kernel_networks;
	VEC(struct peer_snapshot *) snapshots; /* indexed by peer id */
	VEC(struct key_pair) key_pairs;
	struct ctl_totals totals;

	/*
	 * These bitmaps have the ids of the RIB entries already counted in
	 * `totals`, so that a prefix counts once per kind of difference.
	 */
	struct bitmap counted[DIFFERENCES][FAMILY_COUNT];

	/*
	 * Holds the last RIB entry computed under the new configuration. It is
	 * valid only during a time slice.
	 */
	struct rib_view_cache cache;

	size_t stage;
	struct network_walk networks;

	/*
	 * This is the position in `kernel_networks` during step_networks(), and
	 * in `key_pairs` during step_sent().
	 */
	size_t index;

	struct rib_cursor cursor;
} dryrun;

/* Counts a route, and keeps its prefix as an example if there is room. */
static void
count_route(struct ctl_route_count *counter, const struct rib_table *t,
    uint32_t id)
{
	if (counter->count < DRYRUN_EXAMPLES)
		counter->examples[counter->count] = entry_prefix(t, id);
	counter->count++;
}

/*
 * Counts a route whose attribute set would change from `before` to `after`,
 * where 0 means no route. The totals count a prefix once for each kind of
 * difference. `own` is one neighbor's counters, or NULL.
 */
static void
count_difference(struct ctl_route_count *own, const struct rib_table *t,
    uint32_t id, uint32_t before, uint32_t after)
{
	enum difference d = before == 0 ? ROUTE_GAINED :
	    after == 0			? ROUTE_LOST :
					  ROUTE_CHANGED;
	struct bitmap *counted = &dryrun.counted[d][t->family->id];

	if (own != NULL)
		count_route(&own[d], t, id);
	if (!bitmap_has(counted, id))
		count_route(&dryrun.totals.routes[d], t, id);
	bitmap_set(counted, id);
}

/*
 * Adds a network of the new configuration to `maps`, which has one map for each
 * family. If two statements name one prefix, the first one is used.
 */
static void
add_network(struct prefix_map *maps, const struct network_item *item,
    uint16_t source)
{
	struct prefix_map *map = &maps[item->table->family->id];
	uint32_t attrset = network_attrset(dryrun.runtime->config, item,
		     source),
		 id;

	if (attrset == 0)
		return;
	id = rib_find_or_add(map->table, item->key);
	if (prefix_map_get(map, id) == 0)
		prefix_map_set(map, id, attrset);
	attrset_release(attrset);
}

/*
 * Adds the next route that the new configuration would originate. Those that it
 * names come before redistributed kernel routes.
 */
static enum progress
step_networks(void)
{
	const struct config *config = dryrun.runtime->config;
	const struct msg_network *k;
	struct network_item item;

	if (network_next(config, &dryrun.networks, &item)) {
		add_network(dryrun.runtime->configured, &item, PEER_CONFIG);
		return STEPPED;
	}
	if (dryrun.index == dryrun.kernel_networks.count)
		return FINISHED;
	k = &dryrun.kernel_networks.items[dryrun.index++];
	network_item_for(config, &config->networks.items[k->network],
	    &k->prefix, &item);
	add_network(dryrun.runtime->kernel, &item, PEER_KERNEL);
	return STEPPED;
}

/*
 * Returns the accepted attribute set of the entry's path that was received as
 * `received`, or 0 if that path is refused or absent.
 */
static uint32_t
accepted_for(const struct rib_entry *e, uint32_t received)
{
	const struct path *p = rib_path_of(e, received);

	return p != NULL ? p->accepted : 0;
}

/*
 * Returns the peer's counters of differences in accepted routes. Returns NULL
 * for a local peer, and for a session that came up during the dry run.
 */
static struct ctl_route_count *
accepted_counts(uint16_t peer)
{
	struct peer_snapshot *snapshot = peer < dryrun.snapshots.count ?
	    dryrun.snapshots.items[peer] :
	    NULL;

	return snapshot != NULL &&
		snapshot->peer.serial == peers[peer]->serial ?
	    snapshot->effect.accepted :
	    NULL;
}

/*
 * Counts how the new configuration would change the accepted paths and the best
 * path of the next RIB entry.
 */
static enum progress
step_accepted(void)
{
	const struct rib_entry *before, *after;
	struct rib_table *t;
	uint32_t id;

	if (!rib_cursor_next(&dryrun.cursor))
		return FINISHED;
	t = dryrun.cursor.table;
	id = dryrun.cursor.id;
	before = entry_at(t, id);
	after = rib_view_entry(&dryrun.cache, &dryrun.runtime->ribs[0], t, id);
	if (after == NULL) {
		rib_cursor_repeat(&dryrun.cursor);
		return WAITING;
	}

	PATH_FOREACH(p, before) {
		uint32_t proposed = accepted_for(after, p->received);

		if (p->accepted != proposed && !peers[p->peer]->down)
			count_difference(accepted_counts(p->peer), t, id,
			    p->accepted, proposed);
	}
	if (entry_best(before) != entry_best(after))
		count_difference(NULL, t, id, entry_best(before),
		    entry_best(after));
	return STEPPED;
}

/*
 * Returns true if the peer would see a difference between the current and the
 * proposed attribute set, once each is encoded for it.
 */
static bool
differs_for_peer(const struct key_pair *c, const struct peer *peer,
    uint32_t current, uint32_t proposed)
{
	struct nexthop_ctx ctx = export_nexthop_ctx(peer,
	    c->before.table->family);

	if (current == 0 || proposed == 0)
		return current != proposed;
	return !export_attrs_same_nexthop(&c->before, current, &c->after,
		   proposed, &ctx) ||
	    !export_attrs_same_encoding(&c->before, current, &c->after,
		proposed);
}

/*
 * Compares the current (`from`) and the proposed (`to`) Adj-RIB-Out entry of
 * one path, and counts the difference for each peer in `c->members` that would
 * see one.
 */
static void
compare_adjouts(const struct key_pair *c, uint32_t id, uint32_t from,
    uint32_t to)
{
	struct adjout_entry current = adjout_unpack(from),
			    proposed = adjout_unpack(to);

	if (from == to &&
	    (to == 0 || update_group_key_same_encoding(&c->before, &c->after)))
		return;
	VEC_FOREACH(snapshot, &c->members) {
		uint32_t before = adjout_for(&current, &(*snapshot)->peer);
		uint32_t after = adjout_for(&proposed, &(*snapshot)->peer);

		if (differs_for_peer(c, &(*snapshot)->peer, before, after))
			count_difference((*snapshot)->effect.sent,
			    c->before.table, id, before, after);
	}
}

/*
 * Fills `adjouts` with a reference to the Adj-RIB-Out entry for each of `ids`.
 * Returns false if any of them waits for a next hop to be resolved. The caller
 * releases the references in either case.
 */
static bool
compute_adjouts(const struct update_group_key *group_key, const uint32_t *ids,
    uint32_t *adjouts, uint32_t count)
{
	struct export_cache cache;
	bool known = true;

	export_cache_begin(&cache, group_key);
	for (uint32_t i = 0; i < count; i++) {
		known &= export_policy_apply(&cache, ids[i], &adjouts[i]);
		adjout_hold(adjouts[i]);
	}
	export_cache_end(&cache);
	return known;
}

/*
 * Compares what would be sent for the next batch of entries. The baseline is
 * what the current policy yields and not what has been sent, so that the lag of
 * a slow neighbor does not count as a difference.
 */
static enum progress
step_sent(void)
{
	uint32_t ids[BATCH_SIZE], from[BATCH_SIZE], to[BATCH_SIZE], count = 0;
	struct rib_cursor cursor = dryrun.cursor;
	const struct key_pair *c;
	bool known;

	if (dryrun.index == dryrun.key_pairs.count)
		return FINISHED;
	c = &dryrun.key_pairs.items[dryrun.index];
	if (rib_cursor_is_at_end(&cursor))
		cursor = rib_cursor_on_table(c->before.table);
	while (count < BATCH_SIZE && rib_cursor_next(&cursor))
		ids[count++] = cursor.id;
	known = compute_adjouts(&c->before, ids, from, count);
	known &= compute_adjouts(&c->after, ids, to, count);
	for (uint32_t i = 0; i < count; i++) {
		for (struct addpath_set_walk path =
			 addpath_set_walk(from[i], to[i]);
		     known && addpath_set_next(&path);)
			compare_adjouts(c, ids[i], path.from, path.to);
		adjout_release(from[i]);
		adjout_release(to[i]);
	}
	if (!known)
		return WAITING;
	dryrun.cursor = cursor;
	if (rib_cursor_is_at_end(&cursor))
		dryrun.index++;
	return STEPPED;
}

static void
send_record(enum control_type type, const void *record, size_t size)
{
	channel_send(rde.parent, MSG_DRYRUN_RECORD, type, record, size);
}

static bool
is_affected(const struct ctl_route_changes *e)
{
	for (size_t d = 0; d < DIFFERENCES; d++)
		if (e->accepted[d].count > 0 || e->sent[d].count > 0)
			return true;
	return false;
}

/* Reports a session reset if the peer would exceed the outbound max-prefix. */
static void
predict_max_prefix_out(const struct peer_snapshot *snapshot)
{
	const struct neighbor_conf *conf =
	    runtime_config_neighbor(dryrun.runtime, &snapshot->peer);
	const struct ctl_route_count *change = snapshot->effect.sent;
	struct ctl_reset reset = { .address = snapshot->effect.address };

	if (conf == NULL || conf->max_prefix_out == 0 ||
	    snapshot->sent + change[ROUTE_GAINED].count <=
		(uint64_t)conf->max_prefix_out + change[ROUTE_LOST].count)
		return;
	memcpy(reset.interface, snapshot->effect.interface,
	    sizeof(reset.interface));
	memcpy(reset.descr, snapshot->effect.descr, sizeof(reset.descr));
	snprintf(reset.reason, sizeof(reset.reason),
	    "we would send more than the max-prefix of %u",
	    conf->max_prefix_out);
	send_record(CTL_RESET, &reset, sizeof(reset));
}

/* Sends the results to the parent, and frees the dry run. */
static void
finish(void)
{
	struct config *config = dryrun.runtime->config;

	VEC_FOREACH(snapshot, &dryrun.snapshots) {
		if (*snapshot != NULL)
			predict_max_prefix_out(*snapshot);
		if (*snapshot != NULL && is_affected(&(*snapshot)->effect))
			send_record(CTL_ROUTE_CHANGES, &(*snapshot)->effect,
			    sizeof((*snapshot)->effect));
		free(*snapshot);
	}
	send_record(CTL_TOTALS, &dryrun.totals, sizeof(dryrun.totals));
	channel_send(rde.parent, MSG_DRYRUN_END, 0, NULL, 0);

	VEC_FOREACH(c, &dryrun.key_pairs)
		VEC_FREE(&c->members);
	for (size_t d = 0; d < DIFFERENCES; d++)
		for (size_t f = 0; f < FAMILY_COUNT; f++)
			bitmap_free(&dryrun.counted[d][f]);
	VEC_FREE(&dryrun.kernel_networks);
	VEC_FREE(&dryrun.snapshots);
	VEC_FREE(&dryrun.key_pairs);
	runtime_config_free(dryrun.runtime);
	config_free(config);
	nexthop_unpin_all();

	/*
	 * nexthop_unpin_all() has also released the next hops that the running
	 * configuration's filters set for each `rde rib`. This walk makes those
	 * RIBs pin them again.
	 */
	if (rde.config->ribs.count > 0)
		walk_all(WALK_DECIDE);
	memset(&dryrun, 0, sizeof(dryrun));
}

static bool
run(void *arg UNUSED)
{
	static enum progress (*const stages[])(void) = { step_networks,
		step_accepted, step_sent };
	enum progress progress = STEPPED;

	rib_view_cache_begin(&dryrun.cache);
	while (dryrun.stage < nitems(stages) && progress != WAITING &&
	    !task_should_yield()) {
		if ((progress = stages[dryrun.stage]()) != FINISHED)
			continue;
		dryrun.stage++;
		dryrun.index = 0;
	}
	rib_view_cache_end(&dryrun.cache);
	if (dryrun.stage < nitems(stages))
		return true;
	finish();
	return false;
}

/*
 * Adds a peer to the key pair for its current and its proposed update group
 * key, and creates the pair if needed.
 */
static void
add_to_key_pair(struct peer_snapshot *snapshot, const struct update_subgroup *g)
{
	struct update_group_key after = update_group_key_of(dryrun.runtime,
	    &snapshot->peer, g->group_key.table);
	struct key_pair *pair = NULL;

	VEC_FOREACH(c, &dryrun.key_pairs)
		if (update_group_key_equal(&c->before, &g->group_key) &&
		    update_group_key_equal(&c->after, &after))
			pair = c;
	if (pair == NULL) {
		VEC_PUSH(&dryrun.key_pairs,
		    (struct key_pair){ g->group_key, .after = after });
		pair = &dryrun.key_pairs.items[dryrun.key_pairs.count - 1];
	}
	VEC_PUSH(&pair->members, snapshot);
}

/*
 * Reports a session reset if the peer's paths exceed the new inbound
 * max-prefix. The session engine, which predicts most resets, cannot know of
 * this one.
 */
static void
predict_max_prefix_in(const struct peer_snapshot *snapshot)
{
	const struct neighbor_conf *conf =
	    config_neighbor(dryrun.runtime->config, &snapshot->peer.conf.key);
	struct ctl_reset reset = { .address = snapshot->effect.address };

	if (conf == NULL || !peer_exceeds_max_prefix(&snapshot->peer, conf))
		return;
	memcpy(reset.interface, snapshot->effect.interface,
	    sizeof(reset.interface));
	memcpy(reset.descr, snapshot->effect.descr, sizeof(reset.descr));
	snprintf(reset.reason, sizeof(reset.reason),
	    "they sent more than the max-prefix of %u", conf->max_prefix);
	send_record(CTL_RESET, &reset, sizeof(reset));
}

static void
take_snapshot(const struct peer *peer)
{
	struct peer_snapshot *snapshot = xcalloc(1, sizeof(*snapshot));

	snapshot->peer = *peer;
	snapshot->sent = update_group_prefixes_sent(peer);
	snapshot->effect.address = prefix_of_host(&peer->session.remote);
	memcpy(snapshot->effect.interface, peer->session.neighbor.interface,
	    INTERFACE_SIZE);
	memcpy(snapshot->effect.descr, peer->conf.descr, NAME_SIZE);
	*VEC_REACH(&dryrun.snapshots, peer->id) = snapshot;
	predict_max_prefix_in(snapshot);
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->af_out[f].group != NULL)
			add_to_key_pair(snapshot, peer->af_out[f].group);
}

bool
dryrun_on_networks(struct imsg *msg, void *arg UNUSED)
{
	struct msg_network n;

	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &n, sizeof(n)) ||
		    !prefix_valid(&n.prefix))
			return false;
		if (n.network != NETWORK_GONE)
			VEC_PUSH(&dryrun.kernel_networks, n);
	}
	return dryrun.runtime == NULL;
}

bool
dryrun_start(struct config *config)
{
	struct peer *peer;

	VEC_FOREACH(n, &dryrun.kernel_networks)
		if (n->network >= config->networks.count)
			return false;
	if (dryrun.runtime != NULL)
		return false;
	dryrun.runtime = runtime_config_new(config, true);
	dryrun.cursor = rib_cursor_on(&default_instance, ALL_FAMILIES);
	LIST_FOREACH(peer, &live_peers, link)
		take_snapshot(peer);
	task_wake(&task);
	return true;
}
