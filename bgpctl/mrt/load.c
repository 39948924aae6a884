/* Networks from an MRT table dump: each prefix's first entry to pass. */
#include "common/hash.h"
#include "common/hash_index.h"
#include "bgpctl/mrt/reader.h"
#include "bgpctl/route_input.h"

struct load {
	struct remote *remote;
	struct buf attrs;
	VEC(struct prefix) chosen;
	struct hash_index index; /* of those, by place counted from 1 */
};

/* False if it has been chosen before. */
static bool
choose(struct load *l, const struct prefix *prefix)
{
	uint32_t hash = hash_bytes(prefix, sizeof(*prefix)), id;
	struct hash_probe probe = hash_index_probe(&l->index, hash);

	while ((id = hash_index_next(&probe)) != 0)
		if (prefix_compare(&l->chosen.items[id - 1], prefix) == 0)
			return false;
	VEC_PUSH(&l->chosen, *prefix);
	hash_index_insert(&l->index, hash, l->chosen.count);
	return true;
}

static bool
take_entry(void *arg, const struct item *item)
{
	struct ctl_route route = { .prefix = item->route.prefix };
	struct load *l = arg;

	if (item->kind != ITEM_ENTRY || !choose(l, &route.prefix))
		return true;
	l->attrs.len = 0;
	attrs_encode(&l->attrs, &item->update->attrs, NULL, true);
	return remote_send_route(l->remote, &route, buf_span(&l->attrs));
}

bool
feed_mrt(const struct order *order, struct remote *remote)
{
	struct outcome *o = remote->outcome;
	struct load l = { .remote = remote };
	struct archive a = { order, o, take_entry, &l, .loading = true };

	archive_read(&a);
	if (o->routes == 0 && a.flawed)
		outcome_fail(o, "%s: no route could be loaded",
		    archive_name(&a));
	buf_free(&l.attrs);
	VEC_FREE(&l.chosen);
	hash_index_free(&l.index);
	return !o->failed;
}
