
#include "common/clock.h"
#include "common/hash.h"
#include "bgpd/rde/rib/crash_file.h"
#include "bgpd/rde/rib/decide.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rib/rib.h"
#include "bgpd/rde/rib/diag_attr.h"

struct table tables[FAMILY_COUNT];
struct slab paths;

void
table_init(void)
{
	static const uint8_t zero[KEY_MAX];

	slab_init(&paths, sizeof(struct path));
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		struct table *t = &tables[f];

		t->family = &families[f];
		slab_init(&t->entries,
		    offsetof(struct entry, key) + t->family->key_size);
		crash_file_attach(&t->entries, f);
		table_hold(t, table_enter(t, zero));
	}
}

uint32_t
table_hash(const struct table *t, const uint8_t *key)
{
	return hash_bytes(key, t->family->key_size);
}

static uint32_t
find(const struct table *t, const uint8_t *key, uint32_t hash)
{
	struct hash_probe probe = hash_index_probe(&t->index, hash);
	uint32_t id;

	while ((id = hash_index_next(&probe)) != 0)
		if (memcmp(entry_at(t, id)->key, key, t->family->key_size) == 0)
			break;
	return id;
}

uint32_t
table_find(const struct table *t, const uint8_t *key)
{
	return find(t, key, table_hash(t, key));
}

uint32_t
table_find_prefix(const struct table *t, const struct prefix *prefix)
{
	uint8_t key[KEY_MAX];

	key_from_prefix(prefix, key);
	return table_find(t, key);
}

uint32_t
table_enter(struct table *t, const uint8_t *key)
{
	uint32_t hash = table_hash(t, key), id = find(t, key, hash);

	if (id == 0) {
		id = slab_alloc(&t->entries);
		memcpy(entry_at(t, id)->key, key, t->family->key_size);
		hash_index_insert(&t->index, hash, id);
	}
	return id;
}

/*
 * An unused entry keeps its prefix until its withdrawal has left this process,
 * because the next RDE would read the prefix from it after a crash.
 */
static bool
free_cooled(void *arg UNUSED)
{
	if (channel_backlog(rde.sessions) > 0)
		return false;
	for (struct table *t = tables; t < tables + FAMILY_COUNT; t++)
		while (t->cooling.count > 0)
			slab_free(&t->entries, bitmap_take(&t->cooling));
	return false;
}

static struct task cooler = { .run = free_cooled };

void
table_on_flushed(void)
{
	free_cooled(NULL);
}

static void
free_if_unused(struct table *t, uint32_t id)
{
	const struct entry *e = entry_at(t, id);

	if (e->paths == 0 && e->holders == 0) {
		hash_index_remove(&t->index, table_hash(t, e->key), id);
		if (t->cooling.count == 0)
			task_wake(&cooler);
		bitmap_set(&t->cooling, id);
	}
}

/* An entry whose count has reached the limit is kept for good. */
void
table_hold(struct table *t, uint32_t id)
{
	if (entry_at(t, id)->holders < UINT16_MAX)
		entry_at(t, id)->holders++;
}

void
table_release(struct table *t, uint32_t id)
{
	if (entry_at(t, id)->holders < UINT16_MAX)
		entry_at(t, id)->holders--;
	free_if_unused(t, id);
}

/* The link that points at the path; for NULL, the one at the end. */
static uint32_t *
link_to(uint32_t *link, const struct path *p)
{
	while (path_at(*link) != p)
		link = &path_at(*link)->next;
	return link;
}

uint32_t
table_numbered_path(const struct entry *e, uint32_t number)
{
	uint32_t id = e->paths;

	for (const struct path *p; (p = path_at(id)) != NULL; id = p->next)
		if (p->peer == (uint16_t)number &&
		    route_path_number(p->received) == number)
			break;
	return id;
}

void
table_refresh_path(const struct table *t, struct path *p)
{
	struct stock *stock = &peers[p->peer]->stocks[t->family->id];

	stock->stale -= p->epoch != stock->epoch;
	p->epoch = stock->epoch;
}

uint32_t
table_put_path(const struct table *t, struct entry *e, struct path *p,
    uint32_t received)
{
	uint32_t *link = link_to(&e->paths, p), id = *link;

	if (p != NULL) {
		table_refresh_path(t, p);
		*link = p->next;
		p->next = 0;
		link = link_to(link, NULL);
	} else {
		struct peer *peer = peers[route_at(received)->source];

		p = path_at(id = slab_alloc(&paths));
		p->peer = peer->id;
		p->epoch = peer->stocks[t->family->id].epoch;
		peer->stocks[t->family->id].paths++;
		peer->stats.received++;
	}
	p->since = clock_seconds();
	route_assign(&p->received, received);
	return *link = id;
}

void
table_accept_path(struct path *p, uint32_t accepted)
{
	peers[p->peer]->stats.accepted += (accepted != 0) - (p->accepted != 0);
	route_assign(&p->accepted, accepted);
}

void
table_drop_path(const struct table *t, struct entry *e, struct path *p)
{
	uint32_t *link = link_to(&e->paths, p), id = *link;

	table_refresh_path(t, p);
	table_accept_path(p, 0);
	route_release(p->received);
	if (trails_exist())
		trail_attach(id, 0);
	peers[p->peer]->stocks[t->family->id].paths--;
	peers[p->peer]->stats.received--;
	*link = p->next;
	slab_free(&paths, id);
}

/* Is the peer that gave the best path still offering one? */
static bool
still_offered(const struct entry *e)
{
	const struct path *p = table_path_of(e, e->best);

	return p != NULL && p->accepted != 0 && !peers[p->peer]->down;
}

static inline void
notify(struct watcher *w, uint32_t id)
{
	if (w->dirty.count == 0)
		task_wake(&w->task);
	bitmap_set(&w->dirty, id);
}

void
table_touch(struct table *t, uint32_t id)
{
	VEC_FOREACH(w, &t->watchers)
		notify(*w, id);
}

static void
publish(struct table *t, uint32_t id, uint32_t best)
{
	struct entry *e = entry_at(t, id);

	VEC_FOREACH(w, &t->watchers)
		if (best != e->best || (*w)->every_path)
			notify(*w, id);
	if (best != e->best)
		route_assign(&e->best, best);
	free_if_unused(t, id);
}

void
table_decide(struct table *t, uint32_t id)
{
	struct entry *e = entry_at(t, id);
	bool waiting = false;
	uint32_t best = decide(e, &rde.config->global, &waiting);

	if (waiting) {
		sweep_postpone(t, id);
		/* A route that moves to a new next hop must not blink. */
		if (still_offered(e))
			best = e->best;
	}
	publish(t, id, best);
}

void
table_watch(struct table *t, struct watcher *w)
{
	VEC_PUSH(&t->watchers, w);
	task_wake(&w->task);
}

void
table_unwatch(struct table *t, struct watcher *w)
{
	for (size_t i = 0; i < t->watchers.count; i++)
		if (t->watchers.items[i] == w)
			VEC_SWAP_OUT(&t->watchers, i);
	task_cancel(&w->task);
	bitmap_free(&w->dirty);
}
