/*
 * No item outlives its record. The exception is the longest match to an
 * address, which is known only at the end: the items of the best prefix so far
 * are held back, each with its bytes.
 */
#include "common/control/show_filter.h"
#include "common/wire/aspath.h"
#include "common/wire/message.h"
#include "bgpctl/mrt/item.h"

static struct span *
bytes_of(struct item *item)
{
	return item->kind == ITEM_ENTRY ? &item->route.attrs :
					  &item->event.message;
}

static enum verdict
decode(struct itemizer *z, struct item *item)
{
	struct cursor c = cursor_on(*bytes_of(item));
	struct decode_opts dialect = { .as4 = item->event.as4,
		.add_path = item->event.add_path ? ALL_FAMILIES : 0,
		.overheard = true };

	item->update = &z->update;
	if (item->kind == ITEM_ENTRY)
		return update_decode_attrs(&z->update, cursor_rest(&c),
		    item->route.as4);
	get_span(&c, BGP_HEADER_LEN);
	return update_decode(&z->update, cursor_rest(&c), &dialect);
}

static void
give(struct itemizer *z, const struct item *item)
{
	if (!z->stopped)
		z->stopped = !z->archive->take(z->archive->arg, item);
}

static bool
passes_neighbor(const struct ctl_request *f, const struct addr *address)
{
	return f->neighbor.kind != SELECT_ADDRESS ||
	    prefix_contains(&f->neighbor.prefix, address);
}

static bool
passes_prefix(const struct ctl_request *f, const struct prefix *prefix)
{
	return (f->af == AF_UNSPEC || f->af == prefix->af) &&
	    show_filter_prefix(f, prefix);
}

/* Is there any filter that only a route can pass? */
static bool
wants_routes(const struct ctl_request *f)
{
	return f->match != LOOKUP_NONE || f->af != AF_UNSPEC ||
	    (f->flags & SHOW_BY_ATTRIBUTES);
}

/* The route has passed the filters on its neighbor and its prefix. */
static void
offer_route(struct itemizer *z, struct item *item)
{
	uint8_t len = item->route.prefix.len;

	if (item->kind == ITEM_WITHDRAW ?
		z->filter->flags & SHOW_BY_ATTRIBUTES :
		!show_filter_attrs(z->filter, &z->community, &z->update.attrs))
		return;
	if (z->filter->match != LOOKUP_LONGEST) {
		give(z, item);
	} else if (len >= z->held_len) {
		if (len > z->held_len)
			z->held.len = 0;
		z->held_len = len;
		put_bytes(&z->held, item, sizeof(*item));
		put_span(&z->held, *bytes_of(item));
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
read_entry(struct itemizer *z, const struct mrt_entry *e, uint32_t time)
{
	const struct routes *reach = z->update.announced;
	struct item item = { ITEM_ENTRY, time, .route = *e };
	struct addr *nexthop = &item.route.nexthop;
	bool sound = decode(z, &item) < VERDICT_WITHDRAW;

	if (z->archive->loading && !is_fit(&z->update)) {
		z->counts[UNFIT]++;
		return;
	}
	z->counts[MALFORMED] += !sound;

	/* An UPDATE's two next hops may both have been kept with its routes. */
	if (nexthop->af == AF_UNSPEC && e->prefix.af == AF_INET)
		*nexthop = reach[IN_BODY].nexthop;
	if (nexthop->af == AF_UNSPEC)
		*nexthop = reach[IN_ATTRIBUTE].nexthop;
	if (nexthop->af == AF_UNSPEC)
		*nexthop = reach[IN_BODY].nexthop;
	offer_route(z, &item);
}

static void
read_table(struct itemizer *z, const struct mrt_record *record)
{
	if (mrt_lists_peers(record))
		VEC_FOREACH(peer, &z->table.peers)
			if (passes_neighbor(z->filter, &peer->address) &&
			    !wants_routes(z->filter))
				give(z,
				    &(struct item){ ITEM_PEER, record->time,
					.route.peer = *peer });
	VEC_FOREACH(e, &z->table.entries)
		if (passes_neighbor(z->filter, &e->peer.address) &&
		    passes_prefix(z->filter, &e->prefix))
			read_entry(z, e, record->time);
}

static bool
are_unicast(const struct routes *routes)
{
	return routes->family != NULL && family_is_unicast(routes->family);
}

/* Says whether there was any prefix to read. */
static bool
read_routes(struct itemizer *z, struct item item, enum item_kind kind,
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
		if (passes_prefix(z->filter, &item.route.prefix))
			offer_route(z, &item);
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
read_update(struct itemizer *z, struct item *item)
{
	const struct update *u = &z->update;
	bool any = false;

	decode(z, item);
	if (!item->event.add_path && any_routes(u, have_path_ids)) {
		item->event.add_path = true;
		if (decode(z, item) == VERDICT_RESET) {
			item->event.add_path = false;
			decode(z, item);
		}
		z->counts[UNMARKED] += item->event.add_path;
	}
	z->counts[MALFORMED] += u->fault.verdict >= VERDICT_WITHDRAW;
	if (u->fault.verdict == VERDICT_RESET)
		return false;
	z->counts[FOREIGN_ROUTES] += any_routes(u, are_foreign);
	for (int i = 0; i < ROUTE_PLACES; i++)
		any |= read_routes(z, *item, ITEM_WITHDRAW, &u->withdrawn[i]);
	for (int i = 0; i < ROUTE_PLACES; i++)
		any |= read_routes(z, *item, ITEM_ANNOUNCE, &u->announced[i]);
	return any;
}

static void
read_event(struct itemizer *z, const struct mrt_event *e, uint32_t time)
{
	struct item item = { ITEM_MESSAGE, time, .route.peer = e->peer,
		.event = *e };

	if (!passes_neighbor(z->filter, &e->peer.address))
		return;
	if (e->message.len == 0)
		item.kind = ITEM_STATE;
	else if (message_type_of(e->message) == BGP_UPDATE &&
	    read_update(z, &item))
		return;
	if (!wants_routes(z->filter))
		give(z, &item);
}

void
itemizer_read(struct itemizer *z, const struct mrt_record *record)
{
	enum mrt_result result = mrt_table_read(&z->table, record);
	enum contents contents = CONTENTS_TABLE;
	struct archive *a = z->archive;
	struct mrt_event event;

	if (result == MRT_FOREIGN && !a->loading) {
		result = mrt_event_read(&event, record);
		contents = CONTENTS_EVENTS;
	}
	if (result != MRT_READ) {
		z->counts[result == MRT_FOREIGN ? FOREIGN : DAMAGED]++;
		return;
	}
	if (a->contents == CONTENTS_UNKNOWN)
		a->contents = contents;
	if (contents != a->contents && !a->mixed)
		z->counts[contents == CONTENTS_TABLE ? STRAY_TABLES :
						       STRAY_EVENTS]++;
	else if (contents == CONTENTS_TABLE)
		read_table(z, record);
	else
		read_event(z, &event, record->time);
}

bool
itemizer_start(struct itemizer *z, struct archive *a)
{
	const struct ctl_request *f = &a->order->request;

	*z = (struct itemizer){ a, .filter = f };
	for (size_t i = 0; i < nitems(f->community.source); i++)
		if (f->community.source[i] > FROM_ANY)
			return outcome_fail(a->outcome,
			    "neighbor-as and local-as have no meaning here");
	return !(f->flags & SHOW_COMMUNITY) ||
	    community_resolve(&f->community, 0, 0, &z->community) ||
	    outcome_fail(a->outcome, "there can be no such community");
}

void
itemizer_finish(struct itemizer *z)
{
	struct cursor c = cursor_on(buf_span(&z->held));
	struct item item;

	while (get_bytes(&c, &item, sizeof(item))) {
		*bytes_of(&item) = get_span(&c, bytes_of(&item)->len);
		decode(z, &item);
		give(z, &item);
	}
	mrt_table_free(&z->table);
	update_free(&z->update);
	buf_free(&z->held);
}
