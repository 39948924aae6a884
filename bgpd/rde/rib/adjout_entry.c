#include "bgpd/rde/rib/adjout_entry.h"

struct intern_pool adjout_pool;

/*
 * Returns all items of an Adj-RIB-Out entry that has ADJOUT_IS_LIST set, and
 * stores their number in *count.
 */
static const struct adjout_item *
list_of(uint32_t id, size_t *count)
{
	const struct interned *record = intern_at(&adjout_pool,
	    id & ~ADJOUT_IS_LIST);

	*count = record->len / sizeof(struct adjout_item);
	return (const struct adjout_item *)record->data;
}

uint32_t
adjout_intern(const struct adjout_item *list, size_t count)
{
	uint32_t id = intern_string(&adjout_pool,
	    (struct span){ (const uint8_t *)list, count * sizeof(*list) });

	if (intern_at(&adjout_pool, id)->refs > 1)
		while (count > 0)
			adjout_release(list[--count].attrset);
	return id | ADJOUT_IS_LIST;
}

struct adjout_entry
adjout_unpack(uint32_t id)
{
	const struct adjout_item *list;
	size_t count;

	if (!(id & ADJOUT_IS_LIST))
		return (struct adjout_entry){ .usual = id };
	list = list_of(id, &count);
	return (struct adjout_entry){ list->attrset, count - 1, list + 1 };
}

uint32_t
adjout_for(const struct adjout_entry *entry, const struct peer *peer)
{
	const struct adjout_item *found = NULL;
	uint32_t attrset;

	if (entry->count > 0)
		found = bsearch(&peer->session.remote_as, entry->exceptions,
		    entry->count, sizeof(*found), compare_u32);
	attrset = found != NULL ? found->attrset : entry->usual;
	return attrset != 0 && attrset_at(attrset)->source != peer->id ?
	    attrset :
	    0;
}

void
adjout_hold(uint32_t id)
{
	if (id & ADJOUT_IS_LIST)
		intern_at(&adjout_pool, id & ~ADJOUT_IS_LIST)->refs++;
	else
		attrset_hold(id);
}

void
adjout_release(uint32_t id)
{
	const struct adjout_item *list;
	size_t count;

	if (!(id & ADJOUT_IS_LIST)) {
		attrset_release(id);
	} else if (--intern_at(&adjout_pool, id & ~ADJOUT_IS_LIST)->refs == 0) {
		for (list = list_of(id, &count); count > 0;)
			adjout_release(list[--count].attrset);
		intern_remove(&adjout_pool, id & ~ADJOUT_IS_LIST);
	}
}

static struct addpath_remaining
paths_of(uint32_t id)
{
	const struct adjout_item *list;
	size_t count;

	if ((id & ADJOUT_IS_LIST) &&
	    (list = list_of(id, &count))->key == ADDPATH_SET_HEAD)
		return (struct addpath_remaining){ list + 1, count - 1, 0 };
	return (struct addpath_remaining){ NULL, id != 0, id };
}

struct addpath_set_walk
addpath_set_walk(uint32_t from, uint32_t to)
{
	return (struct addpath_set_walk){ .rest = { paths_of(from),
					      paths_of(to) } };
}

/* Returns the lowest path identifier that is left, or UINT32_MAX if none is. */
static uint32_t
next_path_id(const struct addpath_remaining *r)
{
	if (r->count == 0)
		return UINT32_MAX;
	return r->items != NULL ? r->items->key : 0;
}

/*
 * If the next path in `r` has this identifier, steps past it and returns its
 * Adj-RIB-Out entry. Otherwise returns 0.
 */
static uint32_t
take_path(struct addpath_remaining *r, uint32_t path_id)
{
	if (next_path_id(r) != path_id)
		return 0;
	r->count--;
	return r->items != NULL ? r->items++->attrset : r->single;
}

bool
addpath_set_next(struct addpath_set_walk *w)
{
	w->path_id = MIN(next_path_id(&w->rest[0]), next_path_id(&w->rest[1]));
	if (w->path_id == UINT32_MAX)
		return false;
	w->from = take_path(&w->rest[0], w->path_id);
	w->to = take_path(&w->rest[1], w->path_id);
	return true;
}
