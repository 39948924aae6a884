/*
 * An item points into its MRT record, and so does not outlive that record. The
 * exception is the longest match to an address, which is known only at the end
 * of the file: the items of the longest prefix so far are held back, each with
 * a copy of its bytes.
 */
#include "common/control/show_filter.h"
#include "common/wire/aspath.h"
#include "common/wire/message.h"
#include "bgpctl/mrt/item.h"

static struct span *
bytes_of(struct mrt_item *item)
{
	return item->kind == ITEM_ENTRY ? &item->route.attrs :
					  &item->event.message;
}

static enum verdict
decode(struct item_decoder *d, struct mrt_item *item)
{
	struct cursor c = cursor_on(*bytes_of(item));
	struct decode_opts opts = { .as4 = item->event.as4,
		.add_path = item->event.add_path ? ALL_FAMILIES : 0,
		.third_party = true };

	item->update = &d->update;
	if (item->kind == ITEM_ENTRY)
		return update_decode_attrs(&d->update, cursor_rest(&c),
		    item->route.as4);
	get_span(&c, BGP_HEADER_LEN);
	return update_decode(&d->update, cursor_rest(&c), &opts);
}

static void
deliver(struct item_decoder *d, const struct mrt_item *item)
{
	if (!d->stopped)
		d->stopped = !d->reader->take(d->reader->arg, item);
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

/* Returns whether the request has a filter that only a route can pass. */
static bool
wants_routes(const struct ctl_request *f)
{
	return f->match != LOOKUP_NONE || f->af != AF_UNSPEC ||
	    (f->flags & SHOW_BY_ATTRIBUTES);
}

/*
 * Applies the filters on attributes to a route that has passed those on its
 * neighbor and its prefix, and then delivers the route or holds it back.
 */
static void
filter_route(struct item_decoder *d, struct mrt_item *item)
{
	uint8_t len = item->route.prefix.len;

	if (item->kind == ITEM_WITHDRAW ?
		d->filter->flags & SHOW_BY_ATTRIBUTES :
		!show_filter_attrs(d->filter, &d->community, &d->update.attrs))
		return;
	if (d->filter->match != LOOKUP_LONGEST) {
		deliver(d, item);
	} else if (len >= d->held_len) {
		if (len > d->held_len)
			d->held.len = 0;
		d->held_len = len;
		put_bytes(&d->held, item, sizeof(*item));
		put_span(&d->held, *bytes_of(item));
	}
}

/*
 * Returns whether an entry's attributes may be announced. Outside a
 * confederation, confederation segments are malformed (RFC 5065 section 5).
 */
static bool
is_loadable(const struct update *u)
{
	struct span path = u->attrs.part[PART_AS_PATH];

	return u->fault.verdict < VERDICT_WITHDRAW &&
	    !aspath_has_segment(path, AS_CONFED_SEQUENCE) &&
	    !aspath_has_segment(path, AS_CONFED_SET);
}

static void
read_entry(struct item_decoder *d, const struct mrt_entry *e, uint32_t time)
{
	const struct routes *reach = d->update.announced;
	struct mrt_item item = { ITEM_ENTRY, time, .route = *e };
	struct addr *nexthop = &item.route.nexthop;
	bool valid = decode(d, &item) < VERDICT_WITHDRAW;

	if (d->reader->loading && !is_loadable(&d->update)) {
		d->counts[COUNT_UNLOADABLE]++;
		return;
	}
	d->counts[COUNT_MALFORMED] += !valid;

	/*
	 * An entry may have both NEXT_HOP and the next hop of MP_REACH_NLRI. An
	 * IPv4 prefix prefers NEXT_HOP, and any other prefers MP_REACH_NLRI.
	 */
	if (nexthop->af == AF_UNSPEC && e->prefix.af == AF_INET)
		*nexthop = reach[IN_BODY].nexthop;
	if (nexthop->af == AF_UNSPEC)
		*nexthop = reach[IN_ATTRIBUTE].nexthop;
	if (nexthop->af == AF_UNSPEC)
		*nexthop = reach[IN_BODY].nexthop;
	filter_route(d, &item);
}

static void
read_table(struct item_decoder *d, const struct mrt_record *record)
{
	if (mrt_lists_peers(record))
		VEC_FOREACH(peer, &d->table.peers)
			if (passes_neighbor(d->filter, &peer->address) &&
			    !wants_routes(d->filter))
				deliver(d,
				    &(struct mrt_item){ ITEM_PEER, record->time,
					.route.peer = *peer });
	VEC_FOREACH(e, &d->table.entries)
		if (passes_neighbor(d->filter, &e->peer.address) &&
		    passes_prefix(d->filter, &e->prefix))
			read_entry(d, e, record->time);
}

static bool
are_unicast(const struct routes *routes)
{
	return routes->family != NULL && family_is_unicast(routes->family);
}

/*
 * Makes an item of each unicast prefix in `routes`. Returns whether there was
 * any such prefix.
 */
static bool
read_routes(struct item_decoder *d, struct mrt_item item, enum item_kind kind,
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
		if (passes_prefix(d->filter, &item.route.prefix))
			filter_route(d, &item);
	}
	return routes->nlri.len > 0;
}

static bool
any_routes(const struct update *u, bool (*test)(const struct routes *))
{
	for (int i = 0; i < NLRI_LOCATIONS; i++)
		if (test(&u->withdrawn[i]) || test(&u->announced[i]))
			return true;
	return false;
}

static bool
are_other_family(const struct routes *routes)
{
	return !are_unicast(routes) && routes->nlri.len > 0;
}

/*
 * Guesses whether the NLRI begin with a path identifier, since writers older
 * than RFC 8050 do not mark ADD-PATH. A small identifier begins with two zero
 * bytes. Without ADD-PATH those would be the default route twice, which no
 * router sends.
 */
static bool
have_path_ids(const struct routes *routes)
{
	struct cursor c = cursor_on(routes->nlri);

	return are_unicast(routes) && get16(&c) == 0 && !c.overrun;
}

/* Makes items of an UPDATE's unicast prefixes. Returns whether it had any. */
static bool
read_update(struct item_decoder *d, struct mrt_item *item)
{
	const struct update *u = &d->update;
	bool any = false;

	decode(d, item);
	if (!item->event.add_path && any_routes(u, have_path_ids)) {
		item->event.add_path = true;
		if (decode(d, item) == VERDICT_RESET) {
			item->event.add_path = false;
			decode(d, item);
		}
		d->counts[COUNT_UNMARKED_ADD_PATH] += item->event.add_path;
	}
	d->counts[COUNT_MALFORMED] += u->fault.verdict >= VERDICT_WITHDRAW;
	if (u->fault.verdict == VERDICT_RESET)
		return false;
	d->counts[COUNT_OTHER_FAMILY] += any_routes(u, are_other_family);
	for (int i = 0; i < NLRI_LOCATIONS; i++)
		any |= read_routes(d, *item, ITEM_WITHDRAW, &u->withdrawn[i]);
	for (int i = 0; i < NLRI_LOCATIONS; i++)
		any |= read_routes(d, *item, ITEM_ANNOUNCE, &u->announced[i]);
	return any;
}

static void
read_event(struct item_decoder *d, const struct mrt_event *e, uint32_t time)
{
	struct mrt_item item = { ITEM_MESSAGE, time, .route.peer = e->peer,
		.event = *e };

	if (!passes_neighbor(d->filter, &e->peer.address))
		return;
	if (e->message.len == 0)
		item.kind = ITEM_STATE;
	else if (message_type_of(e->message) == BGP_UPDATE &&
	    read_update(d, &item))
		return;
	if (!wants_routes(d->filter))
		deliver(d, &item);
}

void
item_decoder_read(struct item_decoder *d, const struct mrt_record *record)
{
	enum mrt_result result = mrt_table_read(&d->table, record);
	enum contents contents = CONTENTS_TABLE;
	struct mrt_reader *a = d->reader;
	struct mrt_event event;

	if (result == MRT_UNSUPPORTED && !a->loading) {
		result = mrt_event_read(&event, record);
		contents = CONTENTS_EVENTS;
	}
	if (result != MRT_READ) {
		d->counts[result == MRT_UNSUPPORTED ? COUNT_OTHER_TYPE :
						      COUNT_DAMAGED]++;
		return;
	}
	if (a->contents == CONTENTS_UNKNOWN)
		a->contents = contents;
	if (contents != a->contents && !a->mixed)
		d->counts[contents == CONTENTS_TABLE ? COUNT_SKIPPED_TABLES :
						       COUNT_SKIPPED_EVENTS]++;
	else if (contents == CONTENTS_TABLE)
		read_table(d, record);
	else
		read_event(d, &event, record->time);
}

bool
item_decoder_start(struct item_decoder *d, struct mrt_reader *a)
{
	const struct ctl_request *f = &a->req->ctl;

	*d = (struct item_decoder){ a, .filter = f };
	for (size_t i = 0; i < nitems(f->community.source); i++)
		if (f->community.source[i] > FROM_ANY)
			return result_fail(a->result,
			    "neighbor-as and local-as have no meaning here");
	return !(f->flags & SHOW_COMMUNITY) ||
	    community_resolve(&f->community, 0, 0, &d->community) ||
	    result_fail(a->result, "there can be no such community");
}

void
item_decoder_finish(struct item_decoder *d)
{
	struct cursor c = cursor_on(buf_span(&d->held));
	struct mrt_item item;

	while (get_bytes(&c, &item, sizeof(item))) {
		*bytes_of(&item) = get_span(&c, bytes_of(&item)->len);
		decode(d, &item);
		deliver(d, &item);
	}
	mrt_table_free(&d->table);
	update_free(&d->update);
	buf_free(&d->held);
}
