/*
 * A dry run puts the stored routes to a second setup, by the code that a reload
 * would run, and counts the differences where a reload would act on them.
 *
 * It goes through stages, each a walk in slices: the setup's networks, then
 * what would be accepted, then what would be sent. The last is done once for
 * each cohort: neighbors who share a profile now, and would still.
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

/* Entries are put to one profile so many at a time, for the memo's sake. */
#define BLOCK 64

/* Sessions come and go meanwhile, so these hold copies. */
struct peer_snapshot {
	struct peer peer;
	struct ctl_effect effect;
	uint64_t sent; /* prefixes, when the dry run began */
};

struct key_pair {
	struct update_group_key before, after;
	VEC(struct peer_snapshot *) members;
};

enum progress { STEPPED, WAITING, FINISHED };

static bool run(void *);

static struct task task = { .run = run };
static struct {
	struct runtime_config *runtime;
	VEC(struct msg_network) kernel_networks;
	VEC(struct peer_snapshot *) witnesses; /* by peer */
	VEC(struct key_pair) cohorts;
	struct ctl_totals totals;
	struct bitmap counted[DIFFERENCES][FAMILY_COUNT];

	struct rib_view_cache cache; /* only during a slice */
	size_t stage;
	struct network_walk networks;
	size_t part; /* a kernel network or a cohort */
	struct rib_cursor cursor;
} trial;

static void
tally(struct ctl_route_count *tally, const struct rib_table *t, uint32_t id)
{
	if (tally->count < DRYRUN_EXAMPLES)
		tally->examples[tally->count] = entry_prefix(t, id);
	tally->count++;
}

/* Counts a route that differs, in the totals and perhaps for a neighbor. */
static void
note(struct ctl_route_count *own, const struct rib_table *t, uint32_t id,
    uint32_t before, uint32_t after)
{
	enum difference d = before == 0 ? ROUTE_GAINED :
	    after == 0			? ROUTE_LOST :
					  ROUTE_CHANGED;
	struct bitmap *counted = &trial.counted[d][t->family->id];

	if (own != NULL)
		tally(&own[d], t, id);
	if (!bitmap_has(counted, id))
		tally(&trial.totals.routes[d], t, id);
	bitmap_set(counted, id);
}

/* Of two statements for one prefix, the first stands. */
static void
add_network(struct prefix_map *ledgers, const struct network_item *item,
    uint16_t source)
{
	struct prefix_map *l = &ledgers[item->table->family->id];
	uint32_t attrset = network_route(trial.runtime->config, item, source),
		 id;

	if (attrset == 0)
		return;
	id = rib_enter(l->table, item->key);
	if (prefix_map_get(l, id) == 0)
		prefix_map_set(l, id, attrset);
	attrset_release(attrset);
}

static enum progress
step_networks(void)
{
	const struct config *config = trial.runtime->config;
	const struct msg_network *k;
	struct network_item item;

	if (network_next(config, &trial.networks, &item)) {
		add_network(trial.runtime->configured, &item, PEER_CONFIG);
		return STEPPED;
	}
	if (trial.part == trial.kernel_networks.count)
		return FINISHED;
	k = &trial.kernel_networks.items[trial.part++];
	network_item_for(config, &config->networks.items[k->network],
	    &k->prefix, &item);
	add_network(trial.runtime->kernel, &item, PEER_KERNEL);
	return STEPPED;
}

static uint32_t
accepted_for(const struct rib_entry *e, uint32_t received)
{
	const struct path *p = rib_path_of(e, received);

	return p != NULL ? p->accepted : 0;
}

static struct ctl_route_count *
accepted_tallies(uint16_t peer)
{
	struct peer_snapshot *w = peer < trial.witnesses.count ?
	    trial.witnesses.items[peer] :
	    NULL;

	return w != NULL && w->peer.serial == peers[peer]->serial ?
	    w->effect.accepted :
	    NULL;
}

static enum progress
step_accepted(void)
{
	const struct rib_entry *before, *after;
	struct rib_table *t;
	uint32_t id;

	if (!rib_cursor_next(&trial.cursor))
		return FINISHED;
	t = trial.cursor.table;
	id = trial.cursor.id;
	before = entry_at(t, id);
	after = rib_view_entry(&trial.cache, &trial.runtime->ribs[0], t, id);
	if (after == NULL) {
		rib_cursor_repeat(&trial.cursor);
		return WAITING;
	}

	PATH_FOREACH(p, before) {
		uint32_t then = accepted_for(after, p->received);

		if (p->accepted != then && !peers[p->peer]->down)
			note(accepted_tallies(p->peer), t, id, p->accepted,
			    then);
	}
	if (entry_best(before) != entry_best(after))
		note(NULL, t, id, entry_best(before), entry_best(after));
	return STEPPED;
}

static bool
tells_apart(const struct key_pair *c, const struct peer *peer, uint32_t had,
    uint32_t due)
{
	struct nexthop_ctx side = export_nexthop_ctx(peer,
	    c->before.table->family);

	if (had == 0 || due == 0)
		return had != due;
	return !export_attrs_same_nexthop(&c->before, had, &c->after, due,
		   &side) ||
	    !export_attrs_alike(&c->before, had, &c->after, due);
}

static void
compare_outcomes(const struct key_pair *c, uint32_t id, uint32_t from,
    uint32_t to)
{
	struct adjout_entry had = adjout_open(from), due = adjout_open(to);

	if (from == to &&
	    (to == 0 || update_group_key_encodes_alike(&c->before, &c->after)))
		return;
	VEC_FOREACH(w, &c->members) {
		uint32_t before = adjout_for(&had, &(*w)->peer);
		uint32_t after = adjout_for(&due, &(*w)->peer);

		if (tells_apart(c, &(*w)->peer, before, after))
			note((*w)->effect.sent, c->before.table, id, before,
			    after);
	}
}

/* Holds the outcomes of the next entries. False if one has to wait. */
static bool
take_outcomes(const struct update_group_key *group_key, const uint32_t *ids,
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

/* What is due now is the baseline: a slow neighbor's lag is no difference. */
static enum progress
step_sent(void)
{
	uint32_t ids[BLOCK], from[BLOCK], to[BLOCK], count = 0;
	struct rib_cursor cursor = trial.cursor;
	const struct key_pair *c;
	bool known;

	if (trial.part == trial.cohorts.count)
		return FINISHED;
	c = &trial.cohorts.items[trial.part];
	if (rib_cursor_is_at_end(&cursor))
		cursor = rib_cursor_on_table(c->before.table);
	while (count < BLOCK && rib_cursor_next(&cursor))
		ids[count++] = cursor.id;
	known = take_outcomes(&c->before, ids, from, count);
	known &= take_outcomes(&c->after, ids, to, count);
	for (uint32_t i = 0; i < count; i++) {
		for (struct addpath_set_walk w =
			 addpath_set_walk(from[i], to[i]);
		     known && addpath_set_next(&w);)
			compare_outcomes(c, ids[i], w.from, w.to);
		adjout_release(from[i]);
		adjout_release(to[i]);
	}
	if (!known)
		return WAITING;
	trial.cursor = cursor;
	if (rib_cursor_is_at_end(&cursor))
		trial.part++;
	return STEPPED;
}

static void
send_record(enum control_type type, const void *record, size_t size)
{
	channel_send(rde.parent, MSG_DRYRUN_RECORD, type, record, size);
}

static bool
is_affected(const struct ctl_effect *e)
{
	for (size_t d = 0; d < DIFFERENCES; d++)
		if (e->accepted[d].count > 0 || e->sent[d].count > 0)
			return true;
	return false;
}

static void
foresee_limit_out(const struct peer_snapshot *w)
{
	const struct neighbor_conf *conf =
	    runtime_config_neighbor(trial.runtime, &w->peer);
	const struct ctl_route_count *change = w->effect.sent;
	struct ctl_reset reset = { .address = w->effect.address };

	if (conf == NULL || conf->max_prefix_out == 0 ||
	    w->sent + change[ROUTE_GAINED].count <=
		(uint64_t)conf->max_prefix_out + change[ROUTE_LOST].count)
		return;
	memcpy(reset.interface, w->effect.interface, sizeof(reset.interface));
	memcpy(reset.descr, w->effect.descr, sizeof(reset.descr));
	snprintf(reset.reason, sizeof(reset.reason),
	    "we would send more than the max-prefix of %u",
	    conf->max_prefix_out);
	send_record(CTL_RESET, &reset, sizeof(reset));
}

static void
finish(void)
{
	struct config *config = trial.runtime->config;

	VEC_FOREACH(w, &trial.witnesses) {
		if (*w != NULL)
			foresee_limit_out(*w);
		if (*w != NULL && is_affected(&(*w)->effect))
			send_record(CTL_EFFECT, &(*w)->effect,
			    sizeof((*w)->effect));
		free(*w);
	}
	send_record(CTL_TOTALS, &trial.totals, sizeof(trial.totals));
	channel_send(rde.parent, MSG_DRYRUN_END, 0, NULL, 0);

	VEC_FOREACH(c, &trial.cohorts)
		VEC_FREE(&c->members);
	for (size_t d = 0; d < DIFFERENCES; d++)
		for (size_t f = 0; f < FAMILY_COUNT; f++)
			bitmap_free(&trial.counted[d][f]);
	VEC_FREE(&trial.kernel_networks);
	VEC_FREE(&trial.witnesses);
	VEC_FREE(&trial.cohorts);
	runtime_config_free(trial.runtime);
	config_free(config);
	nexthop_unpin_all();
	if (rde.config->ribs.count > 0)
		walk_all(WALK_DECIDE); /* they pin their own again */
	memset(&trial, 0, sizeof(trial));
}

static bool
run(void *arg UNUSED)
{
	static enum progress (*const stages[])(void) = { step_networks,
		step_accepted, step_sent };
	enum progress progress = STEPPED;

	rib_view_cache_begin(&trial.cache);
	while (trial.stage < nitems(stages) && progress != WAITING &&
	    !task_should_yield()) {
		if ((progress = stages[trial.stage]()) != FINISHED)
			continue;
		trial.stage++;
		trial.part = 0;
	}
	rib_view_cache_end(&trial.cache);
	if (trial.stage < nitems(stages))
		return true;
	finish();
	return false;
}

static void
enroll(struct peer_snapshot *w, const struct update_subgroup *g)
{
	struct update_group_key after = update_group_key_of(trial.runtime,
	    &w->peer, g->group_key.table);
	struct key_pair *cohort = NULL;

	VEC_FOREACH(c, &trial.cohorts)
		if (update_group_key_equal(&c->before, &g->group_key) &&
		    update_group_key_equal(&c->after, &after))
			cohort = c;
	if (cohort == NULL) {
		VEC_PUSH(&trial.cohorts,
		    (struct key_pair){ g->group_key, .after = after });
		cohort = &trial.cohorts.items[trial.cohorts.count - 1];
	}
	VEC_PUSH(&cohort->members, w);
}

/* The session engine cannot know of this one. */
static void
foresee_limit(const struct peer_snapshot *w)
{
	const struct neighbor_conf *conf =
	    config_neighbor(trial.runtime->config, &w->peer.conf.key);
	struct ctl_reset reset = { .address = w->effect.address };

	if (conf == NULL || !peer_exceeds(&w->peer, conf))
		return;
	memcpy(reset.interface, w->effect.interface, sizeof(reset.interface));
	memcpy(reset.descr, w->effect.descr, sizeof(reset.descr));
	snprintf(reset.reason, sizeof(reset.reason),
	    "they sent more than the max-prefix of %u", conf->max_prefix);
	send_record(CTL_RESET, &reset, sizeof(reset));
}

static void
call_witness(const struct peer *peer)
{
	struct peer_snapshot *w = xcalloc(1, sizeof(*w));

	w->peer = *peer;
	w->sent = peer_sent(peer);
	w->effect.address = prefix_of_host(&peer->session.remote);
	memcpy(w->effect.interface, peer->session.neighbor.interface,
	    INTERFACE_SIZE);
	memcpy(w->effect.descr, peer->conf.descr, NAME_SIZE);
	*VEC_REACH(&trial.witnesses, peer->id) = w;
	foresee_limit(w);
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->members[f].group != NULL)
			enroll(w, peer->members[f].group);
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
			VEC_PUSH(&trial.kernel_networks, n);
	}
	return trial.runtime == NULL;
}

bool
dryrun_start(struct config *config)
{
	struct peer *peer;

	VEC_FOREACH(n, &trial.kernel_networks)
		if (n->network >= config->networks.count)
			return false;
	if (trial.runtime != NULL)
		return false;
	trial.runtime = runtime_config_new(config, true);
	trial.cursor = rib_cursor_on(&default_instance, ALL_FAMILIES);
	LIST_FOREACH(peer, &sessions, link)
		call_witness(peer);
	task_wake(&task);
	return true;
}
