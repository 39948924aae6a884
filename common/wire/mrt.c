#include "common/wire/bgp.h"
#include "common/wire/family.h"
#include "common/wire/mrt.h"

#define PEER_IS_IPV6 0x01
#define PEER_HAS_AS4 0x02

#define PEER_INDEX_TABLE 1
#define BGP4MP_ENTRY	 2

/* The subtypes of TABLE_DUMP_V2 that hold routes. */
static const struct rib_subtype {
	uint16_t subtype;
	uint16_t afi; /* 0 for RIB_GENERIC, which names its own family */
	uint8_t safi;
	bool add_path;
} rib_subtypes[] = {
	{ 2, 1, 1, false },
	{ 3, 1, 2, false },
	{ 4, 2, 1, false },
	{ 5, 2, 2, false },
	{ 6, 0, 0, false },
	{ 8, 1, 1, true },
	{ 9, 1, 2, true },
	{ 10, 2, 1, true },
	{ 11, 2, 2, true },
	{ 12, 0, 0, true },
};

/* The subtypes of BGP4MP that hold a message or a state change. */
static const struct event_subtype {
	uint16_t subtype;
	bool state, as4, sent, add_path;
} event_subtypes[] = {
	{ 0, .state = true },
	{ 1, .as4 = false },
	{ 4, .as4 = true },
	{ 5, .state = true, .as4 = true },
	{ 6, .sent = true },
	{ 7, .as4 = true, .sent = true },
	{ 8, .add_path = true },
	{ 9, .as4 = true, .add_path = true },
	{ 10, .sent = true, .add_path = true },
	{ 11, .as4 = true, .sent = true, .add_path = true },
};

/*
 * MRT has no magic number, so a record is recognized only by a known type and a
 * plausible length.
 */
static bool
type_known(uint16_t type)
{
	static const uint16_t types[] = { MRT_OSPFV2, MRT_TABLE_DUMP,
		MRT_TABLE_DUMP_V2, MRT_BGP4MP, MRT_BGP4MP_ET, MRT_ISIS,
		MRT_ISIS_ET, MRT_OSPFV3, MRT_OSPFV3_ET };

	for (size_t i = 0; i < nitems(types); i++)
		if (types[i] == type)
			return true;
	return type > 0 && type < MRT_OSPFV2; /* RFC 6396 appendix B */
}

int
mrt_next(struct cursor *from, struct mrt_record *r)
{
	struct cursor c = *from;
	uint32_t len;

	r->time = get32(&c);
	r->type = get16(&c);
	if (!c.overrun && !type_known(r->type))
		return -1;
	r->subtype = get16(&c);
	if ((len = get32(&c)) > MRT_RECORD_MAX)
		return -1;
	r->body = get_span(&c, len);
	if (c.overrun)
		return 0;
	*from = c;
	return 1;
}

static struct addr
get_address(struct cursor *c, unsigned int af)
{
	struct addr a = { .af = af };

	get_bytes(c, a.bytes, af_size(af));
	return a;
}

/* Reads TABLE_DUMP (RFC 6396 section 4.2), whose subtype is the AFI. */
static enum mrt_result
read_table_dump(struct mrt_table *t, struct cursor *c, uint16_t subtype)
{
	const struct family *family = family_find(subtype, SAFI_UNICAST);
	struct mrt_entry e = { 0 };
	struct addr network;
	uint8_t len;

	if (family == NULL)
		return MRT_UNSUPPORTED;
	get32(c); /* the view and the sequence number */
	network = get_address(c, family->af);
	len = get8(c);
	get8(c); /* the status */
	e.prefix = prefix_make(&network, len);
	e.originated = get32(c);
	e.peer.address = get_address(c, family->af);
	e.peer.as = get16(c);
	e.attrs = get_span(c, get16(c));
	VEC_PUSH(&t->entries, e);
	return cursor_done(c) && e.prefix.len == len ? MRT_READ : MRT_DAMAGED;
}

/* Reads a PEER_INDEX_TABLE (RFC 6396 section 4.3.1). */
static enum mrt_result
read_peers(struct mrt_table *t, struct cursor *c)
{
	get32(c);	       /* the collector's BGP identifier */
	get_span(c, get16(c)); /* the view's name */
	t->peers.count = 0;
	for (size_t left = get16(c); left > 0 && !c->overrun; left--) {
		uint8_t type = get8(c);
		struct mrt_peer peer = { .bgpid = get32(c) };

		peer.address = get_address(c,
		    type & PEER_IS_IPV6 ? AF_INET6 : AF_INET);
		peer.as = type & PEER_HAS_AS4 ? get32(c) : get16(c);
		VEC_PUSH(&t->peers, peer);
	}
	if (cursor_done(c))
		return MRT_READ;
	t->peers.count = 0;
	return MRT_DAMAGED;
}

/* Reads a RIB record (RFC 6396 sections 4.3.2 to 4.3.4, RFC 8050 section 4). */
static enum mrt_result
read_rib(struct mrt_table *t, struct cursor *c, struct rib_subtype kind)
{
	struct mrt_entry e = { .as4 = true, .add_path = kind.add_path };
	const struct family *family;
	uint8_t key[KEY_MAX];

	get32(c); /* the sequence number */
	if (kind.afi == 0) {
		kind.afi = get16(c);
		kind.safi = get8(c);

		/* RIB_GENERIC has the path identifier in its NLRI. */
		e.path_id = kind.add_path ? get32(c) : 0;
		kind.add_path = false;
	}
	if ((family = family_find(kind.afi, kind.safi)) == NULL ||
	    !family_is_unicast(family))
		return c->overrun ? MRT_DAMAGED : MRT_UNSUPPORTED;
	if (!nlri_get(family, c, key))
		return MRT_DAMAGED;
	e.prefix = key_to_prefix(family, key);
	for (size_t left = get16(c); left > 0 && !c->overrun; left--) {
		size_t peer = get16(c);

		if (peer >= t->peers.count)
			return MRT_DAMAGED;
		e.peer = t->peers.items[peer];
		e.originated = get32(c);
		if (kind.add_path)
			e.path_id = get32(c);
		e.attrs = get_span(c, get16(c));
		VEC_PUSH(&t->entries, e);
	}
	return cursor_done(c) ? MRT_READ : MRT_DAMAGED;
}

static enum mrt_result
read_table_dump_v2(struct mrt_table *t, struct cursor *c, uint16_t subtype)
{
	if (subtype == PEER_INDEX_TABLE)
		return read_peers(t, c);
	for (size_t i = 0; i < nitems(rib_subtypes); i++)
		if (rib_subtypes[i].subtype == subtype)
			return read_rib(t, c, rib_subtypes[i]);
	return MRT_UNSUPPORTED;
}

/*
 * Reads the AS numbers and addresses of a session's two ends, in the order in
 * which they were written. It returns false if they are malformed.
 */
static bool
get_endpoints(struct cursor *c, bool as4, struct mrt_peer ends[2])
{
	const struct family *family;

	for (int i = 0; i < 2; i++)
		ends[i] = (struct mrt_peer){ .as = as4 ? get32(c) : get16(c) };
	get16(c); /* the interface */
	if ((family = family_find(get16(c), SAFI_UNICAST)) == NULL)
		return false;
	for (int i = 0; i < 2; i++)
		ends[i].address = get_address(c, family->af);
	return !c->overrun;
}

/*
 * Reads a BGP4MP_ENTRY. RFC 6396 appendix B.2.6.1 puts the remote end first. In
 * practice these records come from OpenBGPD's table-mp dumps, which put it
 * second.
 */
static enum mrt_result
read_bgp4mp_entry(struct mrt_table *t, struct cursor *c)
{
	struct mrt_entry e = { 0 };
	const struct family *family;
	struct mrt_peer ends[2];
	struct cursor nexthop;
	uint8_t key[KEY_MAX];
	uint16_t afi;

	if (!get_endpoints(c, false, ends))
		return MRT_DAMAGED;
	e.peer = ends[1];
	get32(c); /* the view and the status */
	e.originated = get32(c);
	afi = get16(c);
	if ((family = family_find(afi, get8(c))) == NULL ||
	    !family_is_unicast(family))
		return c->overrun ? MRT_DAMAGED : MRT_UNSUPPORTED;
	nexthop = get_cursor(c, get8(c));
	if (nexthop.left > 0)
		e.nexthop = get_address(&nexthop,
		    nexthop.left == 4 ? AF_INET : AF_INET6);
	if (nexthop.overrun || !nlri_get(family, c, key))
		return MRT_DAMAGED;
	e.prefix = key_to_prefix(family, key);
	e.attrs = get_span(c, get16(c));
	VEC_PUSH(&t->entries, e);
	return cursor_done(c) ? MRT_READ : MRT_DAMAGED;
}

static bool
is_bgp4mp(const struct mrt_record *r)
{
	return r->type == MRT_BGP4MP || r->type == MRT_BGP4MP_ET;
}

enum mrt_result
mrt_table_read(struct mrt_table *t, const struct mrt_record *r)
{
	struct cursor c = cursor_on(r->body);
	enum mrt_result result = MRT_UNSUPPORTED;

	t->entries.count = 0;
	if (r->type == MRT_BGP4MP_ET)
		get32(&c); /* the microseconds */
	if (r->type == MRT_TABLE_DUMP)
		result = read_table_dump(t, &c, r->subtype);
	else if (r->type == MRT_TABLE_DUMP_V2)
		result = read_table_dump_v2(t, &c, r->subtype);
	else if (is_bgp4mp(r) && r->subtype == BGP4MP_ENTRY)
		result = read_bgp4mp_entry(t, &c);
	if (result != MRT_READ)
		t->entries.count = 0;
	return result;
}

void
mrt_table_free(struct mrt_table *t)
{
	VEC_FREE(&t->peers);
	VEC_FREE(&t->entries);
}

bool
mrt_lists_peers(const struct mrt_record *r)
{
	return r->type == MRT_TABLE_DUMP_V2 && r->subtype == PEER_INDEX_TABLE;
}

static enum mrt_result
read_event(struct mrt_event *e, const struct mrt_record *r,
    const struct event_subtype *kind)
{
	struct cursor c = cursor_on(r->body);
	struct mrt_peer ends[2];

	*e = (struct mrt_event){ .as4 = kind->as4,
		.add_path = kind->add_path,
		.sent = kind->sent,
		.precise = r->type == MRT_BGP4MP_ET };
	if (e->precise)
		e->microseconds = get32(&c);
	if (!get_endpoints(&c, e->as4, ends) || e->microseconds >= 1000000)
		return MRT_DAMAGED;
	e->peer = ends[0];
	if (kind->state) {
		e->old_state = get16(&c);
		e->new_state = get16(&c);
		return cursor_done(&c) ? MRT_READ : MRT_DAMAGED;
	}
	e->message = cursor_rest(&c);
	get_span(&c, BGP_MARKER_LEN);
	return get16(&c) == e->message.len && c.left > 0 ? MRT_READ :
							   MRT_DAMAGED;
}

enum mrt_result
mrt_event_read(struct mrt_event *e, const struct mrt_record *r)
{
	for (size_t i = 0; is_bgp4mp(r) && i < nitems(event_subtypes); i++)
		if (event_subtypes[i].subtype == r->subtype)
			return read_event(e, r, &event_subtypes[i]);
	return MRT_UNSUPPORTED;
}
