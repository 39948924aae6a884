#include "common/wire/mrt.h"
#include "common/wire/mrt_put.h"
#include "common/wire/update.h"

#define HEADER_LEN 12

/*
 * Programs that read MRT limit the size of a record, so the routes of a prefix
 * continue in a new record after this many bytes.
 */
#define RIB_RECORD_FULL (1024 * 1024UL)

/* The subtypes of TABLE_DUMP_V2. */
enum { PEER_INDEX = 1, RIB_IPV4 = 2, RIB_IPV6 = 4 };

/* The subtypes of BGP4MP. */
enum {
	MESSAGE = 1,
	ENTRY = 2,
	MESSAGE_AS4 = 4,
	STATE_AS4,
	MESSAGE_LOCAL,
	MESSAGE_AS4_LOCAL,
	MESSAGE_ADD_PATH, /* RFC 8050 defines the ADD_PATH subtypes */
	MESSAGE_AS4_ADD_PATH,
	MESSAGE_LOCAL_ADD_PATH,
	MESSAGE_AS4_LOCAL_ADD_PATH
};

#define PEER_HAS_IPV6 0x01
#define PEER_HAS_AS4  0x02
#define STATUS_IN_USE 1

static size_t
begin_record(struct buf *out, uint32_t now, uint16_t type, uint16_t subtype)
{
	put32(out, now);
	put16(out, type);
	put16(out, subtype);
	put32(out, 0);
	return out->len - HEADER_LEN;
}

static void
end_record(struct buf *out, size_t start)
{
	store32(out->data + start + 8, out->len - start - HEADER_LEN);
}

/*
 * Appends an address of the family `af`, which the format dictates. An address
 * of another family is written as zeros.
 */
static void
put_addr(struct buf *out, const struct addr *a, unsigned int af)
{
	static const struct addr none;

	put_bytes(out, (a->af == af ? a : &none)->bytes, af_size(af));
}

static void
put_as(struct buf *out, uint32_t as, bool as4)
{
	if (as4)
		put32(out, as);
	else
		put16(out, as > UINT16_MAX ? AS_TRANS : as);
}

static unsigned int
af_of(const struct mrt_endpoints *ends)
{
	return ends->remote.af == AF_INET6 ? AF_INET6 : AF_INET;
}

static size_t
begin_bgp4mp(struct buf *out, uint32_t now, uint16_t subtype,
    const struct mrt_endpoints *ends, bool as4)
{
	size_t start = begin_record(out, now, MRT_BGP4MP, subtype);
	unsigned int af = af_of(ends);

	put_as(out, ends->remote_as, as4);
	put_as(out, ends->local_as, as4);
	put16(out, ends->remote.scope <= UINT16_MAX ? ends->remote.scope : 0);
	put16(out, family_unicast(af)->afi);
	put_addr(out, &ends->remote, af);
	put_addr(out, &ends->local, af);
	return start;
}

void
mrt_put_message(struct buf *out, uint32_t now, const struct mrt_endpoints *ends,
    bool as4, bool sent, bool add_path, struct span message)
{
	static const uint16_t subtypes[2][2][2] = {
		{ { MESSAGE, MESSAGE_AS4 },
		    { MESSAGE_LOCAL, MESSAGE_AS4_LOCAL } },
		{ { MESSAGE_ADD_PATH, MESSAGE_AS4_ADD_PATH },
		    { MESSAGE_LOCAL_ADD_PATH, MESSAGE_AS4_LOCAL_ADD_PATH } },
	};
	size_t start = begin_bgp4mp(out, now, subtypes[add_path][sent][as4],
	    ends, as4);

	put_span(out, message);
	end_record(out, start);
}

void
mrt_put_state(struct buf *out, uint32_t now, const struct mrt_endpoints *ends,
    uint16_t before, uint16_t after)
{
	size_t start = begin_bgp4mp(out, now, STATE_AS4, ends, true);

	put16(out, before);
	put16(out, after);
	end_record(out, start);
}

void
mrt_put_peer_index(struct mrt_table_writer *s, uint32_t bgpid, const char *view,
    const struct mrt_endpoints *peers, size_t count)
{
	struct buf *out = &s->out;
	size_t start = begin_record(out, s->now, MRT_TABLE_DUMP_V2, PEER_INDEX);

	put32(out, bgpid);
	put16(out, strlen(view));
	put_bytes(out, view, strlen(view));
	put16(out, count);
	for (size_t i = 0; i < count; i++) {
		unsigned int af = af_of(&peers[i]);

		put8(out, PEER_HAS_AS4 | (af == AF_INET6 ? PEER_HAS_IPV6 : 0));
		put32(out, peers[i].bgpid);
		put_addr(out, &peers[i].remote, af);
		put32(out, peers[i].remote_as);
	}
	end_record(out, start);
}

static void
put_nexthop(struct buf *out, const struct mrt_path *p)
{
	put8(out, af_size(p->nexthop.af));
	put_addr(out, &p->nexthop, p->nexthop.af);
}

/*
 * How much of MP_REACH_NLRI a format includes. RFC 6396 section 4.3.4 defines
 * the short form, which has only the next hop.
 */
enum reach_form { REACH_NONE, REACH_SHORT, REACH_WHOLE };

static void
put_mp_reach(struct buf *out, const struct mrt_path *p, enum reach_form form)
{
	size_t start;

	put8(out, ATTR_OPTIONAL);
	put8(out, ATTR_MP_REACH);
	put8(out, 0);
	start = out->len;
	if (form == REACH_WHOLE) {
		put16(out, p->family->afi);
		put8(out, p->family->safi);
	}
	put_nexthop(out, p);
	if (form == REACH_WHOLE) {
		put8(out, 0);
		nlri_put(p->family, out, p->key);
	}
	out->data[start - 1] = out->len - start;
}

/*
 * Appends the length of the attributes, and the attributes. If the length
 * overflows, it truncates the buffer to `start` and returns false.
 */
static bool
put_attrs(struct buf *out, size_t start, const struct mrt_path *p, bool as4,
    enum reach_form form)
{
	size_t first = out->len + 2;

	put16(out, 0);
	attrs_encode(out, p->attrs, &p->nexthop, as4);
	if (p->nexthop.af != AF_INET && form != REACH_NONE)
		put_mp_reach(out, p, form);
	if (out->len - first > UINT16_MAX) {
		out->len = start;
		return false;
	}
	store16(out->data + first - 2, out->len - first);
	return true;
}

bool
mrt_put_rib_entry(struct mrt_table_writer *s, const struct mrt_path *p)
{
	struct buf *out = &s->out;
	size_t start = out->len;

	if (s->count > 0 && start - s->record >= RIB_RECORD_FULL)
		mrt_put_prefix_end(s);
	if (s->count == 0) {
		s->record = begin_record(out, s->now, MRT_TABLE_DUMP_V2,
		    p->family->id == FAMILY_IPV4 ? RIB_IPV4 : RIB_IPV6);
		put32(out, s->sequence);
		nlri_put(p->family, out, p->key);
		s->count_at = out->len;
		put16(out, 0);
	}
	put16(out, p->peer_index);
	put32(out, p->originated);
	if (!put_attrs(out, start, p, true, REACH_SHORT))
		return false;
	s->count++;
	return true;
}

void
mrt_put_prefix_end(struct mrt_table_writer *s)
{
	if (s->count == 0)
		return;
	store16(s->out.data + s->count_at, s->count);
	end_record(&s->out, s->record);
	s->count = 0;
	s->sequence++;
}

/*
 * RFC 6396 appendix B.2.6.1 puts the remote end first. In practice the format
 * is OpenBGPD's, which writes and reads the local end first.
 */
bool
mrt_put_bgp4mp_entry(struct mrt_table_writer *s, const struct mrt_path *p)
{
	struct buf *out = &s->out;
	struct mrt_endpoints swapped = { p->ends->local, p->ends->remote,
		p->ends->local_as, .local_as = p->ends->remote_as };
	size_t start;

	swapped.remote.af = p->ends->remote.af;
	start = begin_bgp4mp(out, s->now, ENTRY, &swapped, false);
	put16(out, 0); /* the view */
	put16(out, STATUS_IN_USE);
	put32(out, p->originated);
	put16(out, p->family->afi);
	put8(out, p->family->safi);
	put_nexthop(out, p);
	nlri_put(p->family, out, p->key);
	if (!put_attrs(out, start, p, false, REACH_NONE))
		return false;
	end_record(out, start);
	return true;
}

bool
mrt_put_table_dump(struct mrt_table_writer *s, const struct mrt_path *p)
{
	struct buf *out = &s->out;
	struct prefix prefix = key_to_prefix(p->family, p->key);
	size_t start = begin_record(out, s->now, MRT_TABLE_DUMP,
	    p->family->afi);

	put16(out, 0); /* the view */
	put16(out, s->sequence & UINT16_MAX);
	put_bytes(out, prefix.bytes, af_size(prefix.af));
	put8(out, prefix.len);
	put8(out, STATUS_IN_USE);
	put32(out, p->originated);
	put_addr(out, &p->ends->remote, prefix.af);
	put_as(out, p->ends->remote_as, false);
	if (!put_attrs(out, start, p, false, REACH_WHOLE))
		return false;
	end_record(out, start);
	s->sequence++;
	return true;
}
