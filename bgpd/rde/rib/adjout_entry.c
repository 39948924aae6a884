#include "bgpd/rde/rib/adjout_entry.h"

struct pool outcome_pool;

/* It begins with the usual route under the key 0, or with a head of a fan. */
static const struct exception *
list_of(uint32_t id, size_t *count)
{
	const struct pooled *record = pool_at(&outcome_pool,
	    id & ~OUTCOME_LISTED);

	*count = record->len / sizeof(struct exception);
	return (const struct exception *)record->data;
}

uint32_t
outcome_intern(const struct exception *list, size_t count)
{
	uint32_t id = pool_intern(&outcome_pool,
	    (struct span){ (const uint8_t *)list, count * sizeof(*list) });

	if (pool_at(&outcome_pool, id)->refs > 1)
		while (count > 0)
			outcome_release(list[--count].route);
	return id | OUTCOME_LISTED;
}

struct outcome
outcome_open(uint32_t id)
{
	const struct exception *list;
	size_t count;

	if (!(id & OUTCOME_LISTED))
		return (struct outcome){ .usual = id };
	list = list_of(id, &count);
	return (struct outcome){ list->route, count - 1, list + 1 };
}

uint32_t
outcome_for(const struct outcome *o, const struct peer *peer)
{
	const struct exception *found = NULL;
	uint32_t route;

	if (o->count > 0)
		found = bsearch(&peer->session.remote_as, o->exceptions,
		    o->count, sizeof(*found), compare_u32);
	route = found != NULL ? found->route : o->usual;
	return route != 0 && route_at(route)->source != peer->id ? route : 0;
}

void
outcome_hold(uint32_t id)
{
	if (id & OUTCOME_LISTED)
		pool_at(&outcome_pool, id & ~OUTCOME_LISTED)->refs++;
	else
		route_hold(id);
}

void
outcome_release(uint32_t id)
{
	const struct exception *list;
	size_t count;

	if (!(id & OUTCOME_LISTED)) {
		route_release(id);
	} else if (--pool_at(&outcome_pool, id & ~OUTCOME_LISTED)->refs == 0) {
		for (list = list_of(id, &count); count > 0;)
			outcome_release(list[--count].route);
		pool_remove(&outcome_pool, id & ~OUTCOME_LISTED);
	}
}

static struct fan_rest
unfold(uint32_t id)
{
	const struct exception *list;
	size_t count;

	if ((id & OUTCOME_LISTED) &&
	    (list = list_of(id, &count))->key == FAN_HEAD)
		return (struct fan_rest){ list + 1, count - 1, 0 };
	return (struct fan_rest){ NULL, id != 0, id };
}

struct fan_walk
fan_walk(uint32_t from, uint32_t to)
{
	return (struct fan_walk){ .rest = { unfold(from), unfold(to) } };
}

static uint32_t
next_path_id(const struct fan_rest *r)
{
	if (r->count == 0)
		return UINT32_MAX;
	return r->items != NULL ? r->items->key : 0;
}

static uint32_t
take(struct fan_rest *r, uint32_t path_id)
{
	if (next_path_id(r) != path_id)
		return 0;
	r->count--;
	return r->items != NULL ? r->items++->route : r->plain;
}

bool
fan_next(struct fan_walk *w)
{
	w->path_id = MIN(next_path_id(&w->rest[0]), next_path_id(&w->rest[1]));
	if (w->path_id == UINT32_MAX)
		return false;
	w->from = take(&w->rest[0], w->path_id);
	w->to = take(&w->rest[1], w->path_id);
	return true;
}
