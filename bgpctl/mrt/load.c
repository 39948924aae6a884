/*
 * `network mrt`, which announces the prefixes of an MRT table dump. Each prefix
 * gets the attributes of its first entry that passes the filters.
 */
#include "common/hash.h"
#include "common/hash_index.h"
#include "bgpctl/mrt/reader.h"
#include "bgpctl/route_input.h"

struct load {
	struct daemon_conn *conn;
	struct buf attrs;
	VEC(struct prefix) chosen;

	/* A hash index of `chosen`. Each id is a position there plus 1. */
	struct hash_index index;
};

/*
 * Notes that the prefix is being sent to the daemon. Returns false if an
 * earlier entry of the dump had the same prefix.
 */
static bool
choose(struct load *l, const struct prefix *prefix)
{
	uint32_t hash = hash_bytes(prefix, sizeof(*prefix));

	HASH_INDEX_FOREACH(id, &l->index, hash)
		if (prefix_compare(&l->chosen.items[id - 1], prefix) == 0)
			return false;
	VEC_PUSH(&l->chosen, *prefix);
	hash_index_insert(&l->index, hash, l->chosen.count);
	return true;
}

static bool
take_entry(void *arg, const struct mrt_item *item)
{
	struct ctl_route route = { .prefix = item->route.prefix };
	struct load *l = arg;

	if (item->kind != ITEM_ENTRY || !choose(l, &route.prefix))
		return true;
	l->attrs.len = 0;
	attrs_encode(&l->attrs, &item->update->attrs, NULL, true);
	return daemon_conn_send_route(l->conn, &route, buf_span(&l->attrs));
}

bool
route_input_mrt(const struct request *req, struct daemon_conn *conn)
{
	struct result *result = conn->result;
	struct load l = { .conn = conn };
	struct mrt_reader a = { req, result, take_entry, &l, .loading = true };

	mrt_reader_run(&a);
	if (result->routes == 0 && a.damaged)
		result_fail(result, "%s: no route could be loaded",
		    mrt_reader_file_name(&a));
	buf_free(&l.attrs);
	VEC_FREE(&l.chosen);
	hash_index_free(&l.index);
	return !result->failed;
}
