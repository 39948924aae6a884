/*
 * No timer decays the penalties. A penalty is computed when it is needed, from
 * its value at the last flap.
 *
 * Each record has one pending event in a heap, for the time at which its route
 * is reused or the record is freed. A flap that postpones that time leaves the
 * event alone: the event comes early and is scheduled again. A flap that brings
 * the time forward adds a new event, and the old event is skipped when it
 * comes.
 */
#include <math.h>

#include "common/clock.h"
#include "common/hash.h"
#include "common/heap.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/import/damping.h"
#include "bgpd/rde/rib/instance.h"

/*
 * A penalty is capped at this value (RFC 7196 section 6), or at the suppress
 * threshold if that is higher.
 */
#define PENALTY_MAX 50000

#define RECORDS_MAX 4000000

/* A penalty is taken to have decayed after this long at the latest. */
#define DECAY_MAX_MS ((double)(UINT64_C(1) << 33))

NO_PADDING_BEGIN
/* Identifies a damping record. Keys are hashed and compared as bytes. */
struct damp_key {
	struct addr neighbor;
	struct prefix prefix;
	uint16_t instance; /* the id of the routing instance */
};
NO_PADDING_END

/* Holds the flap history of one prefix from one neighbor. */
struct damp_record {
	struct damp_key key;

	/* This names the interface if the neighbor's address is link-local. */
	char interface[INTERFACE_SIZE];

	/* The number of flaps is 0 only in a free record. */
	uint32_t flaps;

	/* The penalty was accumulated under these settings. */
	struct damping_conf conf;

	/* This is the time of the last flap or reuse, in clock_ms(). */
	uint64_t flapped_at;

	/*
	 * This is when to check next whether the route can be reused or the
	 * record freed, in clock_ms().
	 */
	uint64_t due_at;

	/* This is the penalty as it was at `flapped_at`. */
	float penalty;

	bool suppressed;
};

/*
 * Says when to check whether a damping record's route can be reused or the
 * record freed. The heap compares its items as bytes, so the fields are in
 * network byte order.
 */
struct reuse_event {
	uint8_t due_at[8], id[4];
};

static bool run_due_events(void *);

static struct slab records;
static struct hash_index by_key;
static struct heap reuse_heap = { .size = sizeof(struct reuse_event) };
static struct task reuse_task = { .run = run_due_events };
static struct event *reuse_timer;

static struct damp_record *
record_at(uint32_t id)
{
	return slab_at(&records, id);
}

static uint32_t
hash(const struct damp_key *key)
{
	return hash_bytes(key, sizeof(*key));
}

/* Returns the id of the record with this key, or 0 if there is none. */
static uint32_t
find(const struct damp_key *key)
{
	HASH_INDEX_FOREACH(id, &by_key, hash(key))
		if (memcmp(&record_at(id)->key, key, sizeof(*key)) == 0)
			return id;
	return 0;
}

static double
half_life_ms(const struct damp_record *r)
{
	return 1000.0 * r->conf.half_life;
}

static double
penalty_at(const struct damp_record *r, uint64_t now)
{
	return r->penalty *
	    exp2(-(double)(now - r->flapped_at) / half_life_ms(r));
}

/* Returns when the penalty will be below `level`, in clock_ms(). */
static uint64_t
time_below(const struct damp_record *r, double level)
{
	double age = 0;

	if (r->penalty >= level)
		age = level > 0 ? half_life_ms(r) * log2(r->penalty / level) :
				  DECAY_MAX_MS;
	return r->flapped_at + (uint64_t)MIN(age, DECAY_MAX_MS) + 1;
}

/*
 * Returns when a suppressed route is to be reused, or when the record of an
 * unsuppressed route is to be freed, in clock_ms(). A record is freed when its
 * penalty is below half the reuse threshold.
 */
static uint64_t
next_event_time(const struct damp_record *r)
{
	if (!r->suppressed)
		return time_below(r, r->conf.reuse / 2.0);
	return MIN(time_below(r, r->conf.reuse),
	    r->flapped_at + 1000 * (uint64_t)r->conf.max_suppress);
}

static void
on_reuse_timer(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	task_wake(&reuse_task);
}

/* Replaces the record's pending event by one at `due_at`, in clock_ms(). */
static void
schedule_event(uint32_t id, uint64_t due_at)
{
	struct reuse_event event;

	record_at(id)->due_at = due_at;
	store32(event.due_at, due_at >> 32);
	store32(event.due_at + 4, due_at);
	store32(event.id, id);
	heap_push(&reuse_heap, &event);
}

/*
 * Ends a record's suppression, so that the neighbor's paths to the prefix take
 * part in the decision process again.
 */
static void
unsuppress(struct damp_record *r)
{
	struct rib_table *t = instance_unicast(instances.items[r->key.instance],
	    r->key.prefix.af);
	uint32_t id = r->suppressed ? rib_find_prefix(t, &r->key.prefix) : 0;

	r->suppressed = false;
	if (id == 0)
		return;
	PATH_FOREACH(p, entry_at(t, id))
		if (addr_equal(&peers[p->peer]->session.remote,
			&r->key.neighbor))
			p->suppressed = false;
	rib_decide(t, id);
}

static void
free_record(uint32_t id)
{
	unsuppress(record_at(id));
	hash_index_remove(&by_key, hash(&record_at(id)->key), id);
	slab_free(&records, id);
}

/*
 * Reuses the record's route if that is due, and then frees the record or
 * schedules its next event. A route that is reused because of the maximum
 * suppress time has its penalty lowered to the reuse threshold.
 */
static void
handle_event(uint32_t id, uint64_t now)
{
	struct damp_record *r = record_at(id);

	if (r->suppressed && next_event_time(r) <= now) {
		unsuppress(r);
		r->penalty = (float)MIN(penalty_at(r, now), r->conf.reuse);
		r->flapped_at = now;
	}
	if (next_event_time(r) <= now)
		free_record(id);
	else
		schedule_event(id, next_event_time(r));
}

/*
 * Reuses the routes and frees the damping records that are due, and sets the
 * timer for the next. Returns true if the task must run again.
 */
static bool
run_due_events(void *arg UNUSED)
{
	uint64_t now = clock_ms();
	struct reuse_event event;

	while (heap_pop(&reuse_heap, &event)) {
		uint64_t due_at = (uint64_t)load32(event.due_at) << 32 |
		    load32(event.due_at + 4);

		if (due_at > now) {
			heap_push(&reuse_heap, &event);
			loop_after(reuse_timer, due_at - now);
			return false;
		}
		if (record_at(load32(event.id))->due_at == due_at)
			handle_event(load32(event.id), now);
		if (task_should_yield())
			return true;
	}
	buf_free(&reuse_heap.items);
	return false;
}

/* Returns the id of a new record, or 0 if there are RECORDS_MAX already. */
static uint32_t
new_record(const struct damp_key *key)
{
	static struct log_limit limit;
	uint32_t id;

	if (reuse_timer == NULL) {
		reuse_timer = loop_event(-1, 0, on_reuse_timer, NULL);
		slab_init(&records, sizeof(struct damp_record));
	}
	if (records.count == RECORDS_MAX) {
		if (log_allowed(&limit))
			log_warn(
			    "route flap damping: the limit of %d flapping prefixes is reached, so further ones are not damped",
			    RECORDS_MAX);
		return 0;
	}
	id = slab_alloc(&records);
	record_at(id)->key = *key;
	hash_index_insert(&by_key, hash(key), id);
	return id;
}

/*
 * Returns false if a reload has changed the peer's damping settings since the
 * record was made. Such a record is ignored, and starts afresh at the next
 * flap.
 */
static bool
has_current_settings(const struct damp_record *r, const struct peer *peer)
{
	return memcmp(&r->conf, &peer->conf.damping, sizeof(r->conf)) == 0;
}

void
damping_add_penalty(const struct peer *peer, const struct prefix *prefix,
    enum flap flap)
{
	struct damp_key key = { peer->session.remote, *prefix,
		peer->instance->id };
	const struct damping_conf *conf = &peer->conf.damping;
	uint64_t now = clock_ms(), due_at;
	uint32_t id = find(&key);
	struct damp_record *r;

	if (id == 0 && (id = new_record(&key)) == 0)
		return;
	if (!has_current_settings(r = record_at(id), peer))
		*r = (struct damp_record){ key, .conf = *conf };
	r->penalty = (float)MIN(penalty_at(r, now) + flap,
	    MAX(PENALTY_MAX, conf->suppress));
	memcpy(r->interface, peer->session.neighbor.interface, INTERFACE_SIZE);
	r->flapped_at = now;
	r->flaps += r->flaps < UINT32_MAX;
	r->suppressed |= r->penalty >= (float)conf->suppress;
	due_at = next_event_time(r);
	if (r->due_at == 0 || due_at < r->due_at) {
		schedule_event(id, due_at);
		task_wake(&reuse_task);
	}
}

struct ctl_damping
damping_state(const struct peer *peer, const struct prefix *prefix)
{
	struct damp_key key = { peer->session.remote, *prefix,
		peer->instance->id };
	uint32_t id = find(&key);
	const struct damp_record *r;
	uint64_t now;

	if (id == 0 || !has_current_settings(r = record_at(id), peer))
		return (struct ctl_damping){ 0 };
	now = clock_ms();
	return (struct ctl_damping){ r->flaps,
		(uint32_t)(penalty_at(r, now) + 0.5),
		r->suppressed ?
		    1 + (MAX(next_event_time(r), now) - now) / 1000 :
		    0 };
}

/* Holds the progress of one CMD_DAMPING_CLEAR. `id` is the last record seen. */
struct clear_job {
	struct ctl_request request;
	uint32_t id;
};

/*
 * Returns true if a bgpctl request selects the record. The neighbor may have no
 * session now, so its description and group come from the configuration.
 */
static bool
matches_request(const struct damp_record *r, const struct ctl_request *request)
{
	struct prefix host = prefix_of_host(&r->key.neighbor);
	const struct neighbor_conf *conf;

	if (request->match != LOOKUP_NONE &&
	    !prefix_covers(&request->prefix, &r->key.prefix))
		return false;
	if (request->neighbor.kind == SELECT_ALL)
		return true;
	conf = config_neighbor_for(rde.config, &r->key.neighbor, r->interface);
	return conf != NULL &&
	    (selector_matches(&request->neighbor, &host, r->interface,
		 conf->descr, conf->group) ||
		selector_matches(&request->neighbor, &conf->key.prefix,
		    r->interface, conf->descr, conf->group));
}

/* Clears records for one time slice. Returns true if more remain to be seen. */
static bool
clear_more(struct client *client UNUSED, void *state)
{
	struct clear_job *c = state;

	while (++c->id < records.end) {
		const struct damp_record *r = record_at(c->id);

		if (r->flaps > 0 && matches_request(r, &c->request))
			free_record(c->id);
		if (task_should_yield())
			return true;
	}
	return false;
}

void
damping_clear(struct client *client, const struct ctl_request *request)
{
	static const struct client_job job = { clear_more, .release = free };
	struct clear_job *c;

	if (!peer_is_configured(&request->neighbor)) {
		client_fail(client, "no such neighbor");
		return;
	}
	c = xcalloc(1, sizeof(*c));
	c->request = *request;
	client_start(client, &job, c);
}

size_t
damping_count(void)
{
	return records.count;
}

size_t
damping_bytes(void)
{
	return slab_bytes(&records) + hash_index_bytes(&by_key) +
	    reuse_heap.items.room;
}
