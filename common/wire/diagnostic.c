#include "common/wire/bgp.h"
#include "common/wire/diagnostic.h"

#define ELEMENT_HEAD 10
#define TLV_HEAD     4
#define NTP_TO_UNIX  INT64_C(2208988800)
#define MILLION	     INT64_C(1000000)

struct tlv {
	uint16_t type;
	struct span whole, value;
};

static const uint16_t value_size[] = {
	[DIAGNOSTIC_TIMESTAMP] = 8,
	[DIAGNOSTIC_CHECKSUM] = 2,
};

/*
 * Reads a two-octet length that includes `head` octets of header, and returns
 * the bytes that follow the header. A length below `head` overruns the cursor.
 */
static struct span
get_counted(struct cursor *c, size_t head)
{
	size_t len = get16(c);

	return get_span(c, len >= head ? len - head : SIZE_MAX);
}

static bool
get_tlv(struct cursor *c, struct tlv *tlv)
{
	if (c->left == 0)
		return false;
	tlv->whole = cursor_rest(c);
	tlv->type = get16(c);
	tlv->value = get_counted(c, TLV_HEAD);
	tlv->whole.len -= c->left;
	if (tlv->type > 0 && tlv->type < nitems(value_size) &&
	    tlv->value.len != value_size[tlv->type])
		c->overrun = true;
	return !c->overrun;
}

bool
diagnostic_get(struct cursor *c, struct diagnostic_element *e)
{
	struct cursor tlvs;
	struct tlv tlv;

	if (c->left == 0)
		return false;
	*e = (struct diagnostic_element){ .whole = cursor_rest(c) };
	e->as = get32(c);
	e->bgpid = get32(c);
	e->tlvs = get_counted(c, ELEMENT_HEAD);
	e->whole.len -= c->left;
	for (tlvs = cursor_on(e->tlvs); get_tlv(&tlvs, &tlv);) {
		if (tlv.type == DIAGNOSTIC_TIMESTAMP)
			e->timestamp = tlv.value.data;
		else if (tlv.type == DIAGNOSTIC_CHECKSUM)
			e->checksum = tlv.value.data;
	}
	c->overrun |= tlvs.overrun;
	return !c->overrun;
}

bool
diagnostic_last(struct span value, struct diagnostic_element *last)
{
	struct cursor c = cursor_on(value);

	while (diagnostic_get(&c, last))
		continue;
	return value.len > 0 && cursor_done(&c);
}

bool
diagnostic_is_valid(struct span value)
{
	struct diagnostic_element last;

	return diagnostic_last(value, &last);
}

static size_t
begin_element(struct buf *out, uint32_t as, uint32_t bgpid)
{
	put32(out, as);
	put32(out, bgpid);
	put16(out, 0);
	return out->len - ELEMENT_HEAD;
}

static void
end_element(struct buf *out, size_t start)
{
	store16(out->data + start + ELEMENT_HEAD - 2, out->len - start);
}

void
diagnostic_strip(struct buf *out, struct span value)
{
	struct diagnostic_element e;
	struct tlv tlv;

	for (struct cursor c = cursor_on(value); diagnostic_get(&c, &e);) {
		size_t start = begin_element(out, e.as, e.bgpid);

		for (struct cursor t = cursor_on(e.tlvs); get_tlv(&t, &tlv);)
			if (tlv.type != DIAGNOSTIC_CHECKSUM)
				put_span(out, tlv.whole);
		end_element(out, start);
	}
}

void
diagnostic_put_blank(struct buf *out, uint32_t as, uint32_t bgpid,
    unsigned int tlv_types)
{
	size_t start = begin_element(out, as, bgpid);

	for (size_t type = 1; type < nitems(value_size); type++) {
		if (!(tlv_types & type))
			continue;
		put16(out, type);
		put16(out, TLV_HEAD + value_size[type]);
		memset(buf_extend(out, value_size[type]), 0, value_size[type]);
	}
	end_element(out, start);
}

/* The fraction is rounded up, so that loading it gives the same microsecond. */
void
diagnostic_store_time(uint8_t *timestamp, int64_t unix_us)
{
	uint64_t fraction = (uint64_t)(unix_us % MILLION) << 32;

	store32(timestamp, (uint32_t)(unix_us / MILLION + NTP_TO_UNIX));
	store32(timestamp + 4, (fraction + MILLION - 1) / MILLION);
}

int64_t
diagnostic_load_time(const uint8_t *timestamp, int64_t now_us)
{
	int64_t now = now_us / MILLION;
	int32_t ahead = (int32_t)(load32(timestamp) -
	    (uint32_t)(now + NTP_TO_UNIX));

	return (now + ahead) * MILLION +
	    (load32(timestamp + 4) * MILLION >> 32);
}

bool
diagnostic_find(struct span message, uint8_t code, struct attribute *a)
{
	struct cursor c = cursor_on(message);

	get_span(&c, BGP_HEADER_LEN);
	get_span(&c, get16(&c));
	for (c = get_cursor(&c, get16(&c)); attribute_get(&c, a);)
		if (a->type == code)
			return (a->flags & OPTIONAL_TRANSITIVE) ==
			    ATTR_OPTIONAL;
	return false;
}

static uint16_t
fold(uint64_t sum)
{
	while (sum > UINT16_MAX)
		sum = (sum & UINT16_MAX) + (sum >> 16);
	return sum;
}

uint16_t
diagnostic_sum(struct span bytes)
{
	struct cursor c = cursor_on(bytes);
	uint64_t sum = 0;

	while (c.left >= 4)
		sum += get32(&c);
	for (int shift = 24; c.left > 0; shift -= 8)
		sum += (uint32_t)get8(&c) << shift;
	return fold(sum);
}

/*
 * The checksum field may be at an odd offset, so the bytes before it and after
 * it are summed separately.
 */
bool
diagnostic_verify(struct span message, const uint8_t *checksum)
{
	size_t at = checksum - message.data;
	uint16_t before = diagnostic_sum((struct span){ message.data, at });
	uint16_t after = diagnostic_sum((struct span){ checksum + 2,
	    message.len - at - 2 });

	return load16(checksum) == diagnostic_checksum(before, after, at);
}
