/*
 * Networks from an MRT table dump. Whatever is whole in a damaged file is
 * loaded, and what was passed over is told at the end.
 */
#include <errno.h>

#include "common/hash.h"
#include "common/index.h"
#include "common/wire/aspath.h"
#include "common/wire/mrt.h"
#include "common/wire/update.h"
#include "bgpctl/feed.h"
#include "bgpctl/unpack.h"

struct load {
	const struct ctl_request *filter;
	struct remote *remote;
	struct mrt_table table;
	struct update update;

	struct ctl_route route; /* the last one chosen */
	struct buf attrs;
	VEC(struct prefix) chosen;
	struct index index; /* of those, by place counted from 1 */

	size_t records, foreign, damaged, malformed;
	const char *problem; /* why the file was not read to its end */
};

static bool
place_matches(const struct ctl_request *f, const struct mrt_entry *e)
{
	if ((f->af != AF_UNSPEC && f->af != e->prefix.af) ||
	    (f->neighbor.kind == SELECT_ADDRESS &&
		!prefix_contains(&f->neighbor.prefix, &e->peer.address)))
		return false;
	switch (f->match) {
	case MATCH_NONE:
		return true;
	case MATCH_EXACT:
		return prefix_compare(&f->prefix, &e->prefix) == 0;
	case MATCH_OR_LONGER:
		return prefix_covers(&f->prefix, &e->prefix);
	default:
		return prefix_covers(&e->prefix, &f->prefix);
	}
}

static bool
is_as(uint32_t as, void *wanted)
{
	return as == *(uint32_t *)wanted;
}

static bool
has_community(const struct attrs *a, const struct community_pattern *pattern)
{
	struct cursor c = cursor_on(a->part[PART_COMMUNITIES + pattern->kind]);
	size_t size = community_size(pattern->kind);
	struct community_mask mask;

	if (!community_resolve(pattern, 0, 0, &mask))
		return false;
	while (c.left >= size)
		if (community_matches(&mask, get_span(&c, size).data, size))
			return true;
	return false;
}

static bool
attrs_match(const struct ctl_request *f, const struct attrs *a)
{
	struct span path = a->part[PART_AS_PATH];
	uint32_t as = f->as;

	if ((f->flags & SHOW_EMPTY_AS) && path.len > 0)
		return false;
	if ((f->flags & SHOW_AS) && !aspath_any(path, f->as_place, is_as, &as))
		return false;
	return !(f->flags & SHOW_COMMUNITY) || has_community(a, &f->community);
}

static bool
was_chosen(const struct load *l, const struct prefix *prefix, uint32_t hash)
{
	struct probe probe = index_probe(&l->index, hash);
	uint32_t id;

	while ((id = index_next(&probe)) != 0)
		if (prefix_compare(&l->chosen.items[id - 1], prefix) == 0)
			return true;
	return false;
}

/* RFC 5065 section 5: outside a confederation, its segments are malformed. */
static bool
decode(struct update *u, const struct mrt_entry *e)
{
	const struct span *path = &u->attrs.part[PART_AS_PATH];

	return update_decode_attrs(u, e->attrs, e->as4) < VERDICT_WITHDRAW &&
	    !aspath_has_segment(*path, AS_CONFED_SEQUENCE) &&
	    !aspath_has_segment(*path, AS_CONFED_SET);
}

static bool
send_chosen(struct load *l)
{
	return remote_send_route(l->remote, &l->route, buf_span(&l->attrs));
}

/* A longest match is known only at the end, so until then it is held back. */
static bool
take_entry(struct load *l, const struct mrt_entry *e)
{
	bool longest = l->filter->match == MATCH_LONGEST;
	uint32_t hash = hash_bytes(&e->prefix, sizeof(e->prefix));

	if (!place_matches(l->filter, e) || was_chosen(l, &e->prefix, hash) ||
	    (longest && e->prefix.len < l->route.prefix.len))
		return true;
	if (!decode(&l->update, e)) {
		l->malformed++;
		return true;
	}
	if (!attrs_match(l->filter, &l->update.attrs))
		return true;
	VEC_PUSH(&l->chosen, e->prefix);
	index_insert(&l->index, hash, l->chosen.count);
	l->route.prefix = e->prefix;
	l->attrs.len = 0;
	attrs_encode(&l->attrs, &l->update.attrs, NULL, true);
	return longest || send_chosen(l);
}

static bool
take_record(struct load *l, const struct mrt_record *record)
{
	enum mrt_result result = mrt_table_read(&l->table, record);

	l->records++;
	l->foreign += result == MRT_FOREIGN;
	l->damaged += result == MRT_DAMAGED;
	VEC_FOREACH(e, &l->table.entries)
		if (!take_entry(l, e))
			return false;
	return true;
}

/* Takes the whole records at the start of `data`, and leaves the rest. */
static bool
take_records(struct load *l, struct buf *data)
{
	struct cursor c = cursor_on(buf_span(data));
	struct mrt_record record;
	int got;

	while ((got = mrt_next(&c, &record)) == 1)
		if (!take_record(l, &record))
			return false;
	if (got == -1)
		l->problem = l->records == 0 ? "not an MRT file" :
					       "the file is damaged";
	memmove(data->data, c.at, c.left);
	data->len = c.left;
	return got == 0;
}

static void
read_file(struct load *l, FILE *file)
{
	struct unpacker *unpacker = unpack_open(file);
	struct buf data = { 0 };

	while (unpack_more(unpacker, &data) && take_records(l, &data))
		continue;
	if (l->problem == NULL)
		l->problem = unpack_problem(unpacker);
	if (l->problem == NULL && l->records == 0)
		l->problem = "not an MRT file, or one without a whole record";
	if (l->problem == NULL && data.len > 0)
		l->problem = "the file is cut off";
	unpack_close(unpacker);
	buf_free(&data);
}

static void
report(const struct load *l, const char *name, struct outcome *o)
{
	if (l->records == 0) {
		outcome_fail(o, "%s: %s", name, l->problem);
		return;
	}
	if (l->problem != NULL)
		outcome_warn(o, "%s: %s after %zu whole records", name,
		    l->problem, l->records);
	if (l->damaged > 0)
		outcome_warn(o, "%s: damaged records skipped: %zu", name,
		    l->damaged);
	if (l->malformed > 0)
		outcome_warn(o,
		    "%s: entries with malformed attributes skipped: %zu", name,
		    l->malformed);
	if (l->foreign == l->records)
		outcome_fail(o, "%s: not a table dump of IPv4 or IPv6 unicast",
		    name);
	else if (l->foreign > 0)
		outcome_warn(o,
		    "%s: records of other types or families skipped: %zu", name,
		    l->foreign);
	if (o->routes == 0 && (l->problem || l->damaged || l->malformed))
		outcome_fail(o, "%s: no route could be loaded", name);
}

bool
feed_mrt(const struct order *order, struct remote *remote)
{
	struct load l = { .filter = &order->request, .remote = remote };
	const char *name = order->file ? order->file : "standard input";
	FILE *file = order->file ? fopen(order->file, "rb") : stdin;
	struct outcome *o = remote->outcome;

	if (file == NULL)
		return outcome_fail(o, "%s: %s", name, strerror(errno));
	read_file(&l, file);
	if (l.filter->match == MATCH_LONGEST && l.chosen.count > 0)
		send_chosen(&l);
	if (!o->failed)
		report(&l, name, o);
	if (order->file != NULL)
		fclose(file);
	mrt_table_free(&l.table);
	update_free(&l.update);
	buf_free(&l.attrs);
	VEC_FREE(&l.chosen);
	index_free(&l.index);
	return !o->failed;
}
