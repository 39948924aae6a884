#include "common/clock.h"
#include "common/hash.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/rib/crash_file.h"
#include "bgpd/rde/rib/decide.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/rib.h"
#include "bgpd/rde/rib/walk.h"

struct slab paths;

void
rib_init(void)
{
	slab_init(&paths, sizeof(struct path));
	instance_init(&default_instance);
}

void
rib_table_init(struct rib_table *t, struct instance *instance,
    const struct family *family, bool outlasts_crash)
{
	static const uint8_t zero[KEY_MAX];

	t->instance = instance;
	t->family = family;
	slab_init(&t->entries,
	    offsetof(struct rib_entry, key) + family->key_size);
	if (outlasts_crash)
		crash_file_attach(&t->entries, family->id);
	rib_hold(t, rib_find_or_add(t, zero));
}

uint32_t
rib_hash(const struct rib_table *t, const uint8_t *key)
{
	return hash_bytes(key, t->family->key_size);
}

static uint32_t
find(const struct rib_table *t, const uint8_t *key, uint32_t hash)
{
	HASH_INDEX_FOREACH(id, &t->index, hash)
		if (memcmp(entry_at(t, id)->key, key, t->family->key_size) == 0)
			return id;
	return 0;
}

uint32_t
rib_find(const struct rib_table *t, const uint8_t *key)
{
	return find(t, key, rib_hash(t, key));
}

uint32_t
rib_find_prefix(const struct rib_table *t, const struct prefix *prefix)
{
	uint8_t key[KEY_MAX];

	key_from_prefix(prefix, key);
	return rib_find(t, key);
}

uint32_t
rib_find_or_add(struct rib_table *t, const uint8_t *key)
{
	uint32_t hash = rib_hash(t, key), id = find(t, key, hash);

	if (id == 0) {
		id = slab_alloc(&t->entries);
		memcpy(entry_at(t, id)->key, key, t->family->key_size);
		hash_index_insert(&t->index, hash, id);
	}
	return id;
}

/*
 * Frees the unused entries, unless output to the session engine is pending. An
 * entry must keep its prefix until its withdrawal has left this process,
 * because after a crash the next RDE can withdraw only prefixes that it finds.
 */
static bool
free_deferred(void *arg UNUSED)
{
	if (channel_backlog(rde.sessions) > 0)
		return false;
	RIB_TABLE_FOREACH(t)
		while (t->deferred_free.count > 0)
			slab_free(&t->entries, bitmap_take(&t->deferred_free));
	return false;
}

static struct task free_task = { .run = free_deferred };

void
rib_on_flushed(void)
{
	free_deferred(NULL);
}

static void
free_if_unused(struct rib_table *t, uint32_t id)
{
	const struct rib_entry *e = entry_at(t, id);

	if (e->paths == 0 && e->refs == 0) {
		hash_index_remove(&t->index, rib_hash(t, e->key), id);
		if (t->deferred_free.count == 0)
			task_wake(&free_task);
		bitmap_set(&t->deferred_free, id);
	}
}

/* The count saturates: an entry that reaches UINT16_MAX is never freed. */
void
rib_hold(struct rib_table *t, uint32_t id)
{
	if (entry_at(t, id)->refs < UINT16_MAX)
		entry_at(t, id)->refs++;
}

void
rib_release(struct rib_table *t, uint32_t id)
{
	if (entry_at(t, id)->refs < UINT16_MAX)
		entry_at(t, id)->refs--;
	free_if_unused(t, id);
}

/* Returns the link that points at a path, or the list's last link for NULL. */
static uint32_t *
link_to(uint32_t *link, const struct path *p)
{
	while (path_at(*link) != p)
		link = &path_at(*link)->next;
	return link;
}

uint32_t
rib_numbered_path(const struct rib_entry *e, uint32_t number)
{
	uint32_t id = e->paths;

	for (const struct path *p; (p = path_at(id)) != NULL; id = p->next)
		if (p->peer == (uint16_t)number &&
		    attrset_path_number(p->received) == number)
			break;
	return id;
}

void
rib_refresh_path(const struct rib_table *t, struct path *p)
{
	struct peer_af *af_in = &peers[p->peer]->af[t->family->id];

	af_in->stale -= p->epoch != af_in->epoch;
	p->epoch = af_in->epoch;
}

uint32_t
rib_put_path(const struct rib_table *t, uint32_t entry, struct path *p,
    uint32_t received)
{
	uint32_t *link = link_to(&entry_at(t, entry)->paths, p), id = *link;

	if (p != NULL) {
		rib_refresh_path(t, p);
		*link = p->next;
		p->next = 0;
		link = link_to(link, NULL);
	} else {
		struct peer *peer = peers[attrset_at(received)->source];
		struct peer_af *af = &peer->af[t->family->id];

		p = path_at(id = slab_alloc(&paths));
		p->peer = peer->id;
		p->epoch = af->epoch;
		if (af->paths++ == 0)
			page_set_clear(&af->pages);
		page_set_add(&af->pages, entry);
		peer->stats.received++;
	}
	p->since = clock_seconds();
	attrset_assign(&p->received, received);
	return *link = id;
}

void
rib_accept_path(struct path *p, uint32_t accepted)
{
	peers[p->peer]->stats.accepted += (accepted != 0) - (p->accepted != 0);
	attrset_assign(&p->accepted, accepted);
}

void
rib_drop_path(const struct rib_table *t, struct rib_entry *e, struct path *p)
{
	uint32_t *link = link_to(&e->paths, p), id = *link;

	rib_refresh_path(t, p);
	rib_accept_path(p, 0);
	attrset_release(p->received);
	if (diag_attrs_exist())
		diag_attr_attach(id, 0);
	peers[p->peer]->af[t->family->id].paths--;
	peers[p->peer]->stats.received--;
	*link = p->next;
	slab_free(&paths, id);
}

/*
 * Returns true if the previous best path still exists and is accepted, perhaps
 * with other attributes, and its peer is not down.
 */
static bool
best_is_still_announced(const struct rib_entry *e)
{
	const struct path *p = rib_path_of(e, e->best);

	return p != NULL && p->accepted != 0 && !peers[p->peer]->down;
}

static inline void
notify(struct rib_subscriber *sub, uint32_t id)
{
	if (sub->dirty.count == 0)
		task_wake(&sub->task);
	bitmap_set(&sub->dirty, id);
}

void
rib_notify_subscribers(struct rib_table *t, uint32_t id)
{
	VEC_FOREACH(sub, &t->subscribers)
		notify(*sub, id);
}

/* Stores an entry's best attribute set, and notifies the subscribers. */
static void
publish(struct rib_table *t, uint32_t id, uint32_t best)
{
	struct rib_entry *e = entry_at(t, id);

	VEC_FOREACH(sub, &t->subscribers)
		if (best != e->best || (*sub)->every_path)
			notify(*sub, id);
	if (best != e->best)
		attrset_assign(&e->best, best);
	free_if_unused(t, id);
}

void
rib_decide(struct rib_table *t, uint32_t id)
{
	struct rib_entry *e = entry_at(t, id);
	bool waiting = false;
	uint32_t best = decide(e, id, &rde.config->global, &waiting);

	if (waiting) {
		walk_postpone(t, id);
		/*
		 * Keep the old best route until the parent has reported on the
		 * next hop. Otherwise a route whose next hop changes would be
		 * withdrawn for a moment.
		 */
		if (best_is_still_announced(e))
			best = e->best;
	}
	publish(t, id, best);
}

void
rib_subscribe(struct rib_table *t, struct rib_subscriber *sub)
{
	VEC_PUSH(&t->subscribers, sub);
	task_wake(&sub->task);
}

void
rib_unsubscribe(struct rib_table *t, struct rib_subscriber *sub)
{
	for (size_t i = 0; i < t->subscribers.count; i++)
		if (t->subscribers.items[i] == sub)
			VEC_SWAP_OUT(&t->subscribers, i);
	task_cancel(&sub->task);
	bitmap_free(&sub->dirty);
}
