/*
 * The file is read a piece at a time, and no item outlives its record. The
 * exception is the longest match to an address, which is known only at the end:
 * the items of the best prefix so far are held back, each with its bytes.
 */
#include <errno.h>

#include "common/wire/aspath.h"
#include "common/wire/message.h"
#include "bgpctl/archive.h"
#include "bgpctl/progress.h"
#include "bgpctl/sieve.h"
#include "bgpctl/unpack.h"

/* What is counted as the file is read, and told at the end. */
enum remark {
	DAMAGED,
	UNFIT,
	MALFORMED,
	FOREIGN,
	FOREIGN_ROUTES,
	STRAY_EVENTS,
	STRAY_TABLES,
	UNMARKED,
	REMARK_COUNT
};

static const char *const remarks[REMARK_COUNT] = {
	[DAMAGED] = "damaged records skipped",
	[UNFIT] = "entries with malformed attributes skipped",
	[MALFORMED] = "malformed entries or UPDATEs",
	[FOREIGN] = "records of other types or families skipped",
	[FOREIGN_ROUTES] = "UPDATEs whose routes of other families are skipped",
	[STRAY_EVENTS] = "messages and state changes in a table dump skipped",
	[STRAY_TABLES] = "table records in an update file skipped",
	[UNMARKED] = "UPDATEs read as ADD-PATH, though not marked so",
};

struct reader {
	struct archive *archive;
	const struct ctl_request *filter;
	struct mrt_table table;
	struct update update;
	bool stopped;

	struct buf held;
	uint8_t held_len; /* of their prefix */

	size_t records, counts[REMARK_COUNT];
	const char *problem; /* why the file was not read to its end */
};

static struct span *
bytes_of(struct item *item)
{
	return item->kind == ITEM_ENTRY ? &item->route.attrs :
					  &item->event.message;
}

static enum verdict
decode(struct reader *r, struct item *item)
{
	struct cursor c = cursor_on(*bytes_of(item));
	struct dialect dialect = { .as4 = item->event.as4,
		.add_path = item->event.add_path ? ALL_FAMILIES : 0,
		.overheard = true };

	item->update = &r->update;
	if (item->kind == ITEM_ENTRY)
		return update_decode_attrs(&r->update, cursor_rest(&c),
		    item->route.as4);
	get_span(&c, BGP_HEADER_LEN);
	return update_decode(&r->update, cursor_rest(&c), &dialect);
}

static void
give(struct reader *r, const struct item *item)
{
	if (!r->stopped)
		r->stopped = !r->archive->take(r->archive->arg, item);
}

static void
give_held(struct reader *r)
{
	struct cursor c = cursor_on(buf_span(&r->held));
	struct item item;

	while (get_bytes(&c, &item, sizeof(item))) {
		*bytes_of(&item) = get_span(&c, bytes_of(&item)->len);
		decode(r, &item);
		give(r, &item);
	}
}

/* The route has passed the filters on its neighbor and its prefix. */
static void
offer_route(struct reader *r, struct item *item)
{
	uint8_t len = item->route.prefix.len;

	if (!sieve_attrs(r->filter,
		item->kind == ITEM_WITHDRAW ? NULL : &r->update.attrs))
		return;
	if (r->filter->match != MATCH_LONGEST) {
		give(r, item);
	} else if (len >= r->held_len) {
		if (len > r->held_len)
			r->held.len = 0;
		r->held_len = len;
		put_bytes(&r->held, item, sizeof(*item));
		put_span(&r->held, *bytes_of(item));
	}
}

/* RFC 5065 section 5: outside a confederation, its segments are malformed. */
static bool
is_fit(const struct update *u)
{
	struct span path = u->attrs.part[PART_AS_PATH];

	return u->fault.verdict < VERDICT_WITHDRAW &&
	    !aspath_has_segment(path, AS_CONFED_SEQUENCE) &&
	    !aspath_has_segment(path, AS_CONFED_SET);
}

static void
read_entry(struct reader *r, const struct mrt_entry *e, uint32_t time)
{
	const struct routes *reach = r->update.announced;
	struct item item = { ITEM_ENTRY, time, .route = *e };
	struct addr *nexthop = &item.route.nexthop;
	bool sound = decode(r, &item) < VERDICT_WITHDRAW;

	if (r->archive->loading && !is_fit(&r->update)) {
		r->counts[UNFIT]++;
		return;
	}
	r->counts[MALFORMED] += !sound;

	/* An UPDATE's two next hops may both have been kept with its routes. */
	if (nexthop->af == AF_UNSPEC && e->prefix.af == AF_INET)
		*nexthop = reach[IN_BODY].nexthop;
	if (nexthop->af == AF_UNSPEC)
		*nexthop = reach[IN_ATTRIBUTE].nexthop;
	if (nexthop->af == AF_UNSPEC)
		*nexthop = reach[IN_BODY].nexthop;
	offer_route(r, &item);
}

static void
read_table(struct reader *r, const struct mrt_record *record)
{
	if (mrt_lists_peers(record))
		VEC_FOREACH(peer, &r->table.peers)
			if (sieve_neighbor(r->filter, &peer->address) &&
			    !sieve_wants_routes(r->filter))
				give(r,
				    &(struct item){ ITEM_PEER, record->time,
					.route.peer = *peer });
	VEC_FOREACH(e, &r->table.entries)
		if (sieve_neighbor(r->filter, &e->peer.address) &&
		    sieve_prefix(r->filter, &e->prefix))
			read_entry(r, e, record->time);
}

static bool
are_unicast(const struct routes *routes)
{
	return routes->family != NULL && family_is_unicast(routes->family);
}

/* Says whether there was any prefix to read. */
static bool
read_routes(struct reader *r, struct item item, enum item_kind kind,
    const struct routes *routes)
{
	struct cursor c = cursor_on(routes->nlri);
	uint8_t key[KEY_MAX];

	if (!are_unicast(routes))
		return false;
	item.kind = kind;
	item.route.nexthop = routes->nexthop;
	item.route.add_path = item.event.add_path;
	while (c.left > 0) {
		item.route.path_id = item.route.add_path ? get32(&c) : 0;
		nlri_get(routes->family, &c, key);
		item.route.prefix = key_to_prefix(routes->family, key);
		if (sieve_prefix(r->filter, &item.route.prefix))
			offer_route(r, &item);
	}
	return routes->nlri.len > 0;
}

static bool
any_routes(const struct update *u, bool (*test)(const struct routes *))
{
	for (int place = 0; place < ROUTE_PLACES; place++)
		if (test(&u->withdrawn[place]) || test(&u->announced[place]))
			return true;
	return false;
}

static bool
are_foreign(const struct routes *routes)
{
	return !are_unicast(routes) && routes->nlri.len > 0;
}

/*
 * Writers older than RFC 8050 do not mark ADD-PATH. A small path identifier
 * would read as the default route twice over, which no router sends.
 */
static bool
have_path_ids(const struct routes *routes)
{
	struct cursor c = cursor_on(routes->nlri);

	return are_unicast(routes) && get16(&c) == 0 && !c.overrun;
}

/* Says whether it had any prefix to read. */
static bool
read_update(struct reader *r, struct item *item)
{
	const struct update *u = &r->update;
	bool any = false;

	decode(r, item);
	if (!item->event.add_path && any_routes(u, have_path_ids)) {
		item->event.add_path = true;
		if (decode(r, item) == VERDICT_RESET) {
			item->event.add_path = false;
			decode(r, item);
		}
		r->counts[UNMARKED] += item->event.add_path;
	}
	r->counts[MALFORMED] += u->fault.verdict >= VERDICT_WITHDRAW;
	if (u->fault.verdict == VERDICT_RESET)
		return false;
	r->counts[FOREIGN_ROUTES] += any_routes(u, are_foreign);
	for (int i = 0; i < ROUTE_PLACES; i++)
		any |= read_routes(r, *item, ITEM_WITHDRAW, &u->withdrawn[i]);
	for (int i = 0; i < ROUTE_PLACES; i++)
		any |= read_routes(r, *item, ITEM_ANNOUNCE, &u->announced[i]);
	return any;
}

static void
read_event(struct reader *r, const struct mrt_event *e, uint32_t time)
{
	struct item item = { ITEM_MESSAGE, time, .route.peer = e->peer,
		.event = *e };

	if (!sieve_neighbor(r->filter, &e->peer.address))
		return;
	if (e->message.len == 0)
		item.kind = ITEM_STATE;
	else if (message_type_of(e->message) == BGP_UPDATE &&
	    read_update(r, &item))
		return;
	if (!sieve_wants_routes(r->filter))
		give(r, &item);
}

static void
read_record(struct reader *r, const struct mrt_record *record)
{
	enum mrt_result result = mrt_table_read(&r->table, record);
	enum contents contents = CONTENTS_TABLE;
	struct archive *a = r->archive;
	struct mrt_event event;

	r->records++;
	if (result == MRT_FOREIGN && !a->loading) {
		result = mrt_event_read(&event, record);
		contents = CONTENTS_EVENTS;
	}
	if (result != MRT_READ) {
		r->counts[result == MRT_FOREIGN ? FOREIGN : DAMAGED]++;
		return;
	}
	if (a->contents == CONTENTS_UNKNOWN)
		a->contents = contents;
	if (contents != a->contents && !a->mixed)
		r->counts[contents == CONTENTS_TABLE ? STRAY_TABLES :
						       STRAY_EVENTS]++;
	else if (contents == CONTENTS_TABLE)
		read_table(r, record);
	else
		read_event(r, &event, record->time);
}

/* Reads the whole records at the start of `data`, and leaves the rest. */
static bool
read_records(struct reader *r, struct buf *data)
{
	struct cursor c = cursor_on(buf_span(data));
	struct mrt_record record;
	int got = 0;

	while (!r->stopped && (got = mrt_next(&c, &record)) == 1)
		read_record(r, &record);
	if (got == -1)
		r->problem = r->records == 0 ? "not an MRT file" :
					       "the file is damaged";
	memmove(data->data, c.at, c.left);
	data->len = c.left;
	return got == 0;
}

static void
read_file(struct reader *r, FILE *file)
{
	struct unpacker *unpacker = unpack_open(file);
	struct progress progress = { 0 };
	struct buf data = { 0 };

	if (!r->archive->loading)
		progress_start(&progress, file);
	while (unpack_more(unpacker, &data) && read_records(r, &data))
		progress_show(&progress, r->records);
	progress_end(&progress);
	if (r->problem == NULL)
		r->problem = unpack_problem(unpacker);
	if (r->problem == NULL && r->records == 0)
		r->problem = "not an MRT file, or one without a whole record";
	if (r->problem == NULL && data.len > 0)
		r->problem = "the file is cut off";
	unpack_close(unpacker);
	buf_free(&data);
}

static void
report(const struct reader *r)
{
	struct archive *a = r->archive;
	const char *name = archive_name(a);

	a->flawed = r->problem != NULL || r->counts[DAMAGED] > 0 ||
	    r->counts[UNFIT] > 0;
	if (r->records == 0) {
		outcome_fail(a->outcome, "%s: %s", name, r->problem);
		return;
	}
	if (r->problem != NULL)
		outcome_warn(a->outcome, "%s: %s after %zu whole records", name,
		    r->problem, r->records);
	if (a->loading && r->counts[FOREIGN] == r->records) {
		outcome_fail(a->outcome,
		    "%s: not a table dump of IPv4 or IPv6 unicast", name);
		return;
	}
	for (int i = 0; i < REMARK_COUNT; i++)
		if (r->counts[i] > 0)
			outcome_warn(a->outcome, "%s: %s: %zu", name,
			    remarks[i], r->counts[i]);
}

const char *
archive_name(const struct archive *a)
{
	return a->order->file != NULL ? a->order->file : "standard input";
}

void
archive_read(struct archive *a)
{
	struct reader r = { .archive = a, .filter = &a->order->request };
	const char *problem = sieve_check(r.filter);
	FILE *file;

	if (problem != NULL) {
		outcome_fail(a->outcome, "%s", problem);
		return;
	}
	file = a->order->file ? fopen(a->order->file, "rb") : stdin;
	if (file == NULL) {
		outcome_fail(a->outcome, "%s: %s", archive_name(a),
		    strerror(errno));
		return;
	}
	read_file(&r, file);
	give_held(&r);
	if (!r.stopped)
		report(&r);
	if (a->order->file != NULL)
		fclose(file);
	mrt_table_free(&r.table);
	update_free(&r.update);
	buf_free(&r.held);
}
