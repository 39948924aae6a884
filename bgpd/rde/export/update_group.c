#include "bgpd/rde/context.h"
#include "bgpd/rde/export/eor_out.h"
#include "bgpd/rde/export/export.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/rib/instance.h"

/*
 * A peer is ready if fewer than this many bytes wait to be written to it. A
 * subgroup sends while any member is ready, so a peer that keeps up never waits
 * for a slow one.
 */
#define BACKLOG_READY (512 * 1024UL)

/*
 * A peer with this many bytes waiting to be written is slow, and is moved to
 * another subgroup so that the other members can go on.
 */
#define BACKLOG_SLOW (4096 * 1024UL)

/*
 * While another subgroup of the update group is in its initial dump, new peers
 * wait up to this many milliseconds, so that they share the next dump.
 */
#define COALESCE_MS 500

/*
 * An update group always has at least one subgroup, and every subgroup has a
 * copy of the group's key.
 */
struct update_group {
	LIST_ENTRY(update_group) link;
	LIST_HEAD(, update_subgroup) subgroups;
};

size_t subgroup_count;

static LIST_HEAD(, update_group) update_groups;

/*
 * This counts the initial dumps that have begun. A subgroup takes the count as
 * its `generation` when its own begins.
 */
static uint64_t generations;

/* Export is paused while this has any enum export_pause_reason bit. */
static unsigned int pause_reasons;

/* Returns the update group with this key, or NULL if there is none. */
static struct update_group *
find_update_group(const struct update_group_key *group_key)
{
	struct update_group *update_group;

	LIST_FOREACH(update_group, &update_groups, link)
		if (update_group_key_equal(&LIST_FIRST(&update_group->subgroups)
						->group_key,
			group_key))
			return update_group;
	return NULL;
}

/*
 * Returns a subgroup of the update group that is in this phase. Returns NULL if
 * there is none, or if `update_group` is NULL.
 */
static struct update_subgroup *
subgroup_in_phase(const struct update_group *update_group,
    enum subgroup_phase phase)
{
	struct update_subgroup *g = update_group != NULL ?
	    LIST_FIRST(&update_group->subgroups) :
	    NULL;

	while (g != NULL && g->phase != phase)
		g = LIST_NEXT(g, link);
	return g;
}

/*
 * Creates a subgroup without members, and its update group if necessary. The
 * caller must initialize the subgroup's MRAI.
 */
static struct update_subgroup *
subgroup_create(const struct update_group_key *group_key)
{
	struct update_subgroup *g = xcalloc(1, sizeof(*g));

	if ((g->update_group = find_update_group(group_key)) == NULL) {
		g->update_group = xcalloc(1, sizeof(*g->update_group));
		LIST_INSERT_HEAD(&update_groups, g->update_group, link);
	}
	LIST_INSERT_HEAD(&g->update_group->subgroups, g, link);
	g->group_key = *group_key;
	g->packer.group_key = &g->group_key;
	adj_rib_out_init(&g->adj_rib_out, group_key->table);
	g->subscriber.task = (struct task){ .run = export_run, .arg = g };
	g->subscriber.every_path = group_key->options.evaluate_all ||
	    group_key->add_path != ADD_PATH_NO || !group_key->rib->stored;
	g->subscriber.is_deferred = true;
	rib_subscribe(group_key->table, &g->subscriber);
	subgroup_count++;
	return g;
}

/*
 * Creates a subgroup without members that has the same Adj-RIB-Out and the same
 * pending work as `from`. Its key may be different.
 */
static struct update_subgroup *
subgroup_fork(const struct update_subgroup *from,
    const struct update_group_key *group_key)
{
	struct update_subgroup *g = subgroup_create(group_key);

	g->phase = from->phase;
	g->generation = from->generation;
	adj_rib_out_copy(&g->adj_rib_out, &from->adj_rib_out);
	bitmap_copy(&g->subscriber.dirty, &from->subscriber.dirty);
	bitmap_copy(&g->resend, &from->resend);
	bitmap_copy(&g->undecided, &from->undecided);
	mrai_init(&g->mrai, &g->group_key, &g->subscriber, &from->mrai);
	return g;
}

static void
subgroup_destroy(struct update_subgroup *g)
{
	LIST_REMOVE(g, link);
	if (LIST_EMPTY(&g->update_group->subgroups)) {
		LIST_REMOVE(g->update_group, link);
		free(g->update_group);
	}
	if (g->coalesce_timer != NULL)
		event_free(g->coalesce_timer);
	rib_unsubscribe(g->group_key.table, &g->subscriber);
	bitmap_free(&g->resend);
	bitmap_free(&g->undecided);
	batch_order_free(&g->send_order);
	mrai_free(&g->mrai);
	adj_rib_out_free(&g->adj_rib_out);
	update_pack_clear(&g->packer);
	VEC_FREE(&g->members);
	subgroup_count--;
	free(g);
}

/*
 * Moves a member to another subgroup, or to none if `to` is NULL. A subgroup
 * that is left empty is freed. Both packers are cleared, so that
 * subgroup_may_send() fills them with the new members.
 */
static void
move_member(struct peer_af_out *m, struct update_subgroup *to)
{
	struct update_subgroup *from = m->group;
	int64_t sent = from != NULL ? (int64_t)member_prefixes_sent(m) : 0;

	if ((m->group = to) != NULL) {
		m->sent_offset = sent - to->adj_rib_out.count;
		VEC_PUSH(&to->members, m);
		update_pack_clear(&to->packer);
		task_wake(&to->subscriber.task);
		advertised_join(&m->advertised, &to->adj_rib_out.advertised,
		    m->peer->id, m->peer->session.serial,
		    to->group_key.table->family->id);
	} else {
		advertised_close(&m->advertised);
	}
	if (from == NULL)
		return;
	for (size_t i = from->members.count; i-- > 0;) {
		if (from->members.items[i] == m) {
			VEC_SWAP_OUT(&from->members, i);
			break;
		}
	}
	update_pack_clear(&from->packer);
	if (from->members.count == 0)
		subgroup_destroy(from);
	else
		task_wake(&from->subscriber.task);
}

/* Sets the bit of every RIB entry in `marks`, and wakes the subgroup. */
static void
mark_all(struct update_subgroup *g, struct bitmap *marks)
{
	bitmap_fill(marks, g->group_key.table->entries.end);
	g->batched = 0;
	task_wake(&g->subscriber.task);
}

static void
on_coalesce_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct update_subgroup *g = arg;

	task_wake(&g->subscriber.task);
}

/*
 * Returns a subgroup with this key that has yet to begin its initial dump, and
 * creates one if necessary.
 */
static struct update_subgroup *
subgroup_for_new_peer(const struct update_group_key *group_key)
{
	struct update_group *update_group = find_update_group(group_key);
	struct update_subgroup *g = subgroup_in_phase(update_group,
	    SUBGROUP_NEW);

	if (g != NULL)
		return g;
	g = subgroup_create(group_key);
	mrai_init(&g->mrai, &g->group_key, &g->subscriber, NULL);
	mark_all(g, &g->subscriber.dirty);
	g->coalesce_timer = loop_event(-1, 0, on_coalesce_timer, g);
	loop_after(g->coalesce_timer, COALESCE_MS);
	return g;
}

void
update_group_join(struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct update_group_key group_key;

		if (!(peer->session.families & FAMILY_BIT(f)))
			continue;
		group_key = update_group_key_of(rde.runtime, peer,
		    &peer->instance->tables[f]);
		if (!group_key.has_address && !group_key.has_link_local &&
		    families[f].safi <= SAFI_MULTICAST)
			peer_warn(peer,
			    "we have no address to be the next hop of %s routes; "
			    "set local-address",
			    families[f].name);
		peer->af_out[f].awaits_end_of_rib = peer->session.can_restart;
		peer->af_out[f].awaits_eorr = false;
		peer->af_out[f].has_table = false;
		move_member(&peer->af_out[f],
		    subgroup_for_new_peer(&group_key));
	}
}

void
update_group_leave(struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		move_member(&peer->af_out[f], NULL);
}

void
update_group_refresh(struct peer_af_out *m)
{
	struct update_group_key group_key;
	bool same;

	if (m->group == NULL)
		return;
	group_key = update_group_key_of(rde.runtime, m->peer,
	    m->group->group_key.table);
	same = update_group_key_equal(&group_key, &m->group->group_key);
	if (same && m->group->phase == SUBGROUP_NEW)
		return;
	if (!same || m->group->members.count > 1)
		move_member(m, subgroup_fork(m->group, &group_key));
	update_pack_clear(&m->group->packer);
	mark_all(m->group, &m->group->resend);
	mark_all(m->group, &m->group->subscriber.dirty);
}

/*
 * Returns true if a peer is due the same routes under its key from the new
 * configuration as under its old key.
 */
static bool
export_is_unchanged(struct config_diff *diff, const struct peer *peer,
    const struct update_group_key *old, const struct update_group_key *new)
{
	struct update_group_key translated = *old;

	translated.rib = new->rib;
	translated.program = new->program;
	return !config_diff_has_options(diff, peer) &&
	    update_group_key_equal(&translated, new) &&
	    policy_programs_equal(&diff->policies, old->program, new->program);
}

/*
 * Moves the members of a subgroup into copies of it, one for each key that the
 * new configuration gives them. This frees `old`.
 */
static void
reconfigure(struct update_subgroup *old, struct config_diff *diff)
{
	/* The members for which nothing has changed get copies of their own. */
	VEC(struct update_subgroup *) forks[2] = { 0 };

	for (size_t left = old->members.count; left > 0; left--) {
		struct peer_af_out *m = old->members.items[left - 1];
		struct update_group_key group_key =
		    update_group_key_of(rde.runtime, m->peer,
			old->group_key.table);
		bool changed = !export_is_unchanged(diff, m->peer,
		    &old->group_key, &group_key);
		struct update_subgroup *g = NULL;

		VEC_FOREACH(fork, &forks[changed])
			if (update_group_key_equal(&(*fork)->group_key,
				&group_key))
				g = *fork;
		if (g == NULL) {
			g = subgroup_fork(old, &group_key);
			VEC_PUSH(&forks[changed], g);
			if (changed)
				mark_all(g, &g->subscriber.dirty);
			/*
			 * Unchanged routes must go again if they are encoded
			 * differently.
			 */
			if (!update_group_key_same_encoding(&group_key,
				&old->group_key))
				mark_all(g, &g->resend);
		}
		move_member(m, g);
	}
	VEC_FREE(&forks[false]);
	VEC_FREE(&forks[true]);
}

void
update_group_reconfigure_all(struct config_diff *diff)
{
	struct peer *peer;

	LIST_FOREACH(peer, &live_peers, link) {
		for (size_t f = 0; f < FAMILY_COUNT; f++) {
			struct update_subgroup *g = peer->af_out[f].group;

			if (g != NULL &&
			    g->group_key.rib->runtime != rde.runtime)
				reconfigure(g, diff);
		}
	}
}

static bool
is_ready(const struct peer_af_out *m)
{
	return m->peer->backlog < BACKLOG_READY;
}

static bool
has_other_subgroups(const struct update_subgroup *g)
{
	return LIST_NEXT(LIST_FIRST(&g->update_group->subgroups), link) != NULL;
}

void
update_group_on_written(struct peer *peer)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct update_subgroup *g = peer->af_out[f].group;

		if (g != NULL && is_ready(&peer->af_out[f]) &&
		    (g->subscriber.dirty.count > 0 || has_other_subgroups(g)))
			task_wake(&g->subscriber.task);
	}
}

/*
 * Wakes the subscribers of an instance that have changed prefixes. `rotation`
 * decides which table and which subscriber come first.
 */
static void
wake_instance(struct instance *instance, size_t rotation)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct rib_table *t =
		    &instance->tables[(rotation + f) % FAMILY_COUNT];

		for (size_t i = 0; i < t->subscribers.count; i++) {
			struct rib_subscriber *subscriber =
			    t->subscribers.items[(rotation / FAMILY_COUNT + i) %
				t->subscribers.count];

			if (subscriber->dirty.count > 0)
				task_wake(&subscriber->task);
		}
	}
}

void
update_group_wake_all(void)
{
	/*
	 * The first subscriber to wake may fill the channel to the session
	 * engine again, so each call begins with a different one.
	 */
	static size_t rotation;

	rotation++;
	VEC_FOREACH(instance, &instances)
		wake_instance(*instance, rotation);
}

void
export_pause(enum export_pause_reason reason)
{
	pause_reasons |= reason;
}

void
export_resume(enum export_pause_reason reason)
{
	pause_reasons &= ~(unsigned int)reason;
	update_group_wake_all();
}

/*
 * Moves every member with a backlog of BACKLOG_READY bytes or more into one new
 * subgroup. If only the slowest moved, each of the others would soon need a
 * subgroup of its own.
 */
static void
split_off_slow_peers(struct update_subgroup *g)
{
	struct update_subgroup *slow = subgroup_fork(g, &g->group_key);

	for (size_t i = g->members.count; i-- > 0;)
		if (!is_ready(g->members.items[i]))
			move_member(g->members.items[i], slow);
}

bool
subgroup_may_send(struct update_subgroup *g)
{
	bool any_ready = false, any_slow = false;

	VEC_FOREACH(m, &g->members) {
		any_ready |= is_ready(*m);
		any_slow |= (*m)->peer->backlog >= BACKLOG_SLOW;
	}
	if (!any_ready || channel_is_full(rde.sessions) || pause_reasons != 0)
		return false;
	if (g->phase == SUBGROUP_NEW) {
		if (subgroup_in_phase(g->update_group, SUBGROUP_INITIAL_DUMP) !=
			NULL &&
		    g->coalesce_timer != NULL &&
		    event_pending(g->coalesce_timer, EV_TIMEOUT, NULL))
			return false;
		g->phase = SUBGROUP_INITIAL_DUMP;
		g->generation = ++generations;
	}
	if (any_slow)
		split_off_slow_peers(g);
	if (g->packer.nexthop_classes.count == 0)
		VEC_FOREACH(m, &g->members)
			update_pack_add_member(&g->packer, *m);
	return true;
}

/*
 * Returns true if the subgroup is up to date, apart from what MRAI delays, and
 * no member has BACKLOG_READY or more bytes waiting to be written.
 */
static bool
can_merge(const struct update_subgroup *g)
{
	if (g->phase != SUBGROUP_INCREMENTAL || g->subscriber.dirty.count > 0 ||
	    g->undecided.count > 0 || !mrai_may_merge(&g->mrai))
		return false;
	VEC_FOREACH(m, &g->members)
		if (!is_ready(*m))
			return false;
	return true;
}

/*
 * Returns true if both subgroups have the same Adj-RIB-Out value for every
 * prefix that MRAI delays in `g`.
 */
static bool
same_waiting_routes(struct update_subgroup *g,
    const struct update_subgroup *other)
{
	for (uint32_t left = g->mrai.waiting.count; left > 0; left--) {
		uint32_t id = bitmap_next(&g->mrai.waiting);

		if (adj_rib_out_get(&g->adj_rib_out, id) !=
		    adj_rib_out_get(&other->adj_rib_out, id))
			return false;
	}
	return true;
}

void
subgroup_on_table_sent(struct update_subgroup *g)
{
	if (g->phase == SUBGROUP_INITIAL_DUMP) {
		struct update_subgroup *waiting =
		    subgroup_in_phase(g->update_group, SUBGROUP_NEW);

		mrai_end_initial_dump(&g->mrai);
		if (waiting != NULL)
			task_wake(&waiting->subscriber.task);
	}
	g->phase = SUBGROUP_INCREMENTAL;
	if (g->undecided.count == 0)
		VEC_FOREACH(m, &g->members)
			eor_send(*m, g->group_key.table->family);
}

void
subgroup_on_idle(struct update_subgroup *g)
{
	struct update_subgroup *other;

	batch_order_free(&g->send_order);
	bitmap_free(&g->resend);
	mrai_idle(&g->mrai);
	subgroup_on_table_sent(g);
	if (!has_other_subgroups(g) || !can_merge(g))
		return;

	LIST_FOREACH(other, &g->update_group->subgroups, link) {
		if (other != g && can_merge(other) &&
		    same_waiting_routes(g, other) &&
		    same_waiting_routes(other, g)) {
			struct update_subgroup *kept = other->generation >
				g->generation ?
			    other :
			    g;
			struct update_subgroup *gone = kept == g ? other : g;

			mrai_merge(&kept->mrai, &gone->mrai);
			adj_rib_out_merge(&kept->adj_rib_out,
			    &gone->adj_rib_out);
			for (size_t left = gone->members.count; left > 0;
			     left--)
				move_member(gone->members.items[left - 1],
				    kept);
			return;
		}
	}
}

uint64_t
update_group_prefixes_sent(const struct peer *peer)
{
	uint64_t sent = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->af_out[f].group != NULL)
			sent += member_prefixes_sent(&peer->af_out[f]);
	return sent;
}

uint64_t
update_group_prefixes_pending(const struct peer *peer)
{
	uint64_t marked = 0;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		if (peer->af_out[f].group != NULL)
			marked += peer->af_out[f].group->subscriber.dirty.count;
	return marked;
}
