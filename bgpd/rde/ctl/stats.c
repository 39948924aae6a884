#include "common/clock.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/stats.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/damping.h"
#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/lifecycle/reload.h"
#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rpki/rpki.h"

/*
 * Gives the bytes that a vector has allocated, whether or not they are in use.
 */
#define BYTES(vec) ((vec).room * sizeof(*(vec).items))

_Static_assert(sizeof(struct msg_stats) +
	    SESSION_ID_MAX * sizeof(struct msg_unexported) <=
	IMSG_BODY_MAX,
    "MSG_STATS has room for every session");

/*
 * Scripts read these names in JSON and in metric labels, so they must not
 * change.
 */
static const char *const names[STATS_KINDS] = {
	[STATS_PREFIXES] = "prefixes",
	[STATS_PATHS] = "paths",
	[STATS_ATTRSETS] = "attribute_sets",
	[STATS_DIAG_ATTRS] = "diagnostic_trails",
	[STATS_NEXTHOPS] = "nexthops",
	[STATS_UPDATE_GROUPS] = "export_groups",
	[STATS_ADJOUT_ENTRIES] = "export_exceptions",
	[STATS_PAGES] = "export_pages",
	[STATS_FLAPS] = "flap_records",
	[STATS_RPKI] = "rpki_records",
	[STATS_SESSIONS] = "sessions",
	[STATS_RULES] = "filter_rules",
	[STATS_PREFIX_SETS] = "prefix_set_entries",
	[STATS_AS_SETS] = "as_set_entries",
	[STATS_CONFIGS] = "configurations",
};

static void
add(struct msg_stats *c, enum stats_kind kind, size_t count, size_t bytes)
{
	c->memory[kind].count += count;
	c->memory[kind].bytes += bytes;
}

/*
 * Counts a table's prefixes. The entry for the default route always exists, so
 * it counts only if it has a path.
 */
static void
count_table(struct msg_stats *c, const struct rib_table *t)
{
	add(c, STATS_PREFIXES,
	    t->entries.count - t->deferred_free.count -
		(entry_at(t, DEFAULT_ENTRY)->paths == 0),
	    slab_bytes(&t->entries) + hash_index_bytes(&t->index));
	for (size_t i = 0; i < t->subscribers.count; i++)
		add(c, STATS_PREFIXES, 0,
		    t->subscribers.items[i]->dirty.size * sizeof(uint64_t));
}

/*
 * Counts a peer. The arrays and bitmaps of an update subgroup are counted with
 * the subgroup's first member, so that they count once.
 */
static void
count_session(struct msg_stats *c, const struct peer *peer)
{
	add(c, STATS_SESSIONS, 1, sizeof(*peer));
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		const struct update_subgroup *g = peer->af_out[f].group;

		if (g != NULL && g->members.items[0] == &peer->af_out[f])
			add(c, STATS_UPDATE_GROUPS, 0,
			    (g->members.room +
				g->adj_rib_out.prefixes.pages.room) *
				    sizeof(void *) +
				(g->resend.size + g->send_order.count) *
				    sizeof(uint64_t));
	}
}

static void
count_config(struct msg_stats *c, const struct config *conf)
{
	add(c, STATS_RULES, conf->rules.count,
	    BYTES(conf->rules) + BYTES(conf->matches) + BYTES(conf->actions));
	add(c, STATS_PREFIX_SETS, conf->set_entries.count + conf->aspas.count,
	    BYTES(conf->set_entries) + BYTES(conf->aspas));
	add(c, STATS_AS_SETS, conf->set_numbers.count,
	    BYTES(conf->set_numbers));
	add(c, STATS_CONFIGS, 1,
	    sizeof(*conf) + BYTES(conf->neighbors) +
		BYTES(conf->neighbors_by_key) + BYTES(conf->networks) +
		BYTES(conf->ribs) + BYTES(conf->sets) +
		BYTES(conf->file_names));
	VEC_FOREACH(set, &conf->sets)
		c->as_sets += set->kind == SET_AS;
}

static void
count_runtime_config(struct msg_stats *c, const struct runtime_config *runtime)
{
	count_config(c, runtime->config);
	add(c, STATS_RULES, 0, policy_bytes(runtime->policy));
	for (size_t i = 0; i <= runtime->config->ribs.count; i++)
		add(c, STATS_RULES, 0, BYTES(runtime->ribs[i].import_policies));
}

/* Fills in the statistics. It reads counters, and walks no table. */
static void
count_all(struct msg_stats *c)
{
	struct rtr_counts rpki = rpki_counts();
	const struct peer *peer;

	memset(c, 0, sizeof(*c));
	for (size_t kind = 0; kind < STATS_KINDS; kind++)
		strlcpy(c->memory[kind].name, names[kind],
		    sizeof(c->memory[kind].name));
	RIB_TABLE_FOREACH(t)
		count_table(c, t);
	add(c, STATS_PATHS, paths.count, slab_bytes(&paths));
	add(c, STATS_ATTRSETS, intern_count(&attrset_pool),
	    intern_bytes(&attrset_pool));
	add(c, STATS_DIAG_ATTRS, intern_count(&diag_attr_pool),
	    intern_bytes(&diag_attr_pool));
	add(c, STATS_FLAPS, damping_count(), damping_bytes());
	add(c, STATS_RPKI, rpki.ipv4 + rpki.ipv6 + rpki.providers,
	    rpki_bytes());
	add(c, STATS_NEXTHOPS, nexthops.count, slab_bytes(&nexthops));
	add(c, STATS_UPDATE_GROUPS, subgroup_count,
	    subgroup_count * sizeof(struct update_subgroup));
	add(c, STATS_ADJOUT_ENTRIES, intern_count(&adjout_pool),
	    intern_bytes(&adjout_pool));
	add(c, STATS_PAGES, prefix_map_pages,
	    prefix_map_pages * sizeof(struct prefix_map_page));
	LIST_FOREACH(peer, &live_peers, link)
		count_session(c, peer);
	count_runtime_config(c, rde.runtime);
}

void
stats_memory(struct client *client, const struct ctl_request *request UNUSED)
{
	struct msg_stats stats;

	count_all(&stats);
	for (size_t kind = 0; kind < STATS_KINDS; kind++)
		channel_send(client_channel(client), CTL_MEMORY, 0,
		    &stats.memory[kind], sizeof(stats.memory[kind]));
	client_done(client);
}

bool
stats_on_request(struct imsg *msg, void *arg UNUSED)
{
	struct msg_stats stats;
	const struct peer *peer;
	struct buf *body;

	if (rde.runtime == NULL || !cursor_done(&msg->body))
		return false;
	count_all(&stats);
	body = channel_begin(rde.sessions, MSG_STATS, 0);
	put_bytes(body, &stats, sizeof(stats));
	LIST_FOREACH(peer, &live_peers, link) {
		struct msg_unexported out = { .session = peer->id,
			.prefixes = update_group_prefixes_pending(peer) };

		put_bytes(body, &out, sizeof(out));
	}
	channel_end(rde.sessions);
	return true;
}

/*
 * Returns the number of IPv4 entries in a set, in which they are sorted first.
 */
static size_t
count_ipv4(struct slice items)
{
	size_t low = 0, high = items.count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (rde.config->set_entries.items[items.first + middle]
			.prefix.af == AF_INET)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/*
 * Sends bgpctl the configured sets, such as prefix sets and AS sets, for one
 * time slice. Returns true if more are left.
 */
static bool
list_sets(struct client *client, void *state)
{
	static const char *const kinds[] = { [SET_PREFIX] = "PREFIX",
		[SET_ORIGIN] = "ORIGIN",
		[SET_ROA] = "ROA",
		[SET_AS] = "ASNUM",
		[SET_ASPA] = "ASPA" };
	size_t *next = state;

	while (*next < rde.config->sets.count && !client_should_yield(client)) {
		const struct set *set = &rde.config->sets.items[(*next)++];
		struct ctl_set out = { .age = clock_seconds() -
			    rde.runtime->since };

		if (set->name[0] == '\0' && !set_is_nameless(set->kind))
			continue; /* made by optimize_prefix_rules() */
		if (set_is_nameless(set->kind))
			snprintf(out.name, sizeof(out.name), "RPKI %s",
			    kinds[set->kind]);
		else
			strlcpy(out.name, set->name, sizeof(out.name));
		strlcpy(out.kind, kinds[set->kind], sizeof(out.kind));
		if (set->kind == SET_AS || set->kind == SET_ASPA) {
			out.numbers = set->items.count;
		} else {
			out.ipv4 = count_ipv4(set->items);
			out.ipv6 = set->items.count - out.ipv4;
		}
		channel_send(client_channel(client), CTL_SET, 0, &out,
		    sizeof(out));
	}
	return *next < rde.config->sets.count;
}

void
stats_sets(struct client *client, const struct ctl_request *request UNUSED)
{
	static const struct client_job job = { list_sets, .release = free };
	struct rtr_counts counts = rpki_counts();
	const struct ctl_set cached[] = {
		{ "RTR ROA", "ROA", counts.ipv4, counts.ipv6, 0, rpki_age() },
		{ "RTR ASPA", "ASPA", 0, 0, counts.providers, rpki_age() },
	};

	for (const struct ctl_set *s = cached; s < cached + nitems(cached); s++)
		if (s->ipv4 + s->ipv6 + s->numbers > 0)
			channel_send(client_channel(client), CTL_SET, 0, s,
			    sizeof(*s));
	client_start(client, &job, xcalloc(1, sizeof(size_t)));
}
