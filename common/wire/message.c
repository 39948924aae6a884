#include <assert.h>

#include "common/wire/message.h"

static const uint8_t marker[BGP_MARKER_LEN] = { 0xff, 0xff, 0xff, 0xff, 0xff,
	0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff };

/*
 * The valid lengths of each type. RFC 8654 extends all but OPEN and KEEPALIVE.
 */
static const struct message_kind {
	const char *name;
	uint16_t min, max;
} kinds[BGP_TYPE_END] = {
	[BGP_OPEN] = { "OPEN", 29, BGP_MESSAGE_MAX },
	[BGP_UPDATE] = { "UPDATE", 23, BGP_EXTENDED_MAX },
	[BGP_NOTIFICATION] = { "NOTIFICATION", 21, BGP_EXTENDED_MAX },
	[BGP_KEEPALIVE] = { "KEEPALIVE", BGP_HEADER_LEN, BGP_HEADER_LEN },
	[BGP_ROUTE_REFRESH] = { "ROUTE-REFRESH", 23, BGP_EXTENDED_MAX },
};

static bool
is_known(unsigned int type)
{
	return type >= BGP_OPEN && type < BGP_TYPE_END;
}

static enum framing
refuse(struct notification *error, enum header_error subcode, struct span field,
    const char *reason)
{
	*error = (struct notification){ ERR_HEADER, subcode, field, reason };
	return FRAMING_BROKEN;
}

enum framing
message_get(struct cursor *stream, size_t max, struct message *m,
    struct notification *error)
{
	struct cursor c = *stream;
	struct span lead = get_span(&c, BGP_MARKER_LEN);
	struct span len_field = get_span(&c, 2), type_field = get_span(&c, 1);
	size_t len;

	if (c.overrun)
		return FRAMING_PARTIAL;
	len = load16(len_field.data);
	m->type = type_field.data[0];
	if (memcmp(lead.data, marker, sizeof(marker)) != 0)
		return refuse(error, HEADER_NOT_SYNCHRONIZED,
		    (struct span){ 0 }, "they sent something that is not BGP");
	if (len > max)
		return refuse(error, HEADER_BAD_LENGTH, len_field,
		    "they sent a message longer than this session allows");
	if (len >= BGP_HEADER_LEN && !is_known(m->type))
		return refuse(error, HEADER_BAD_TYPE, type_field,
		    "they sent a message of an unknown type");
	if (len < BGP_HEADER_LEN || len < kinds[m->type].min ||
	    len > kinds[m->type].max)
		return refuse(error, HEADER_BAD_LENGTH, len_field,
		    "they sent a message whose length does not suit its type");
	m->body = get_span(&c, len - BGP_HEADER_LEN);
	if (c.overrun)
		return FRAMING_PARTIAL;
	*stream = c;
	return FRAMING_WHOLE;
}

const char *
message_name(enum message_type type)
{
	return is_known(type) ? kinds[type].name : "unknown";
}

size_t
message_begin(struct buf *b, enum message_type type)
{
	size_t start = b->len;

	put_bytes(b, marker, sizeof(marker));
	put16(b, 0);
	put8(b, type);
	return start;
}

void
message_end(struct buf *b, size_t start)
{
	assert(b->len - start <= BGP_EXTENDED_MAX);
	store16(b->data + start + BGP_MARKER_LEN, b->len - start);
}

void
message_put_keepalive(struct buf *b)
{
	message_end(b, message_begin(b, BGP_KEEPALIVE));
}

void
message_put_refresh(struct buf *b, const struct family *family,
    enum refresh_subtype subtype)
{
	size_t start = message_begin(b, BGP_ROUTE_REFRESH);

	put16(b, family->afi);
	put8(b, subtype);
	put8(b, family->safi);
	message_end(b, start);
}

const struct family *
message_refresh_family(struct span body)
{
	struct cursor c = cursor_on(body);
	uint16_t afi = get16(&c);

	get8(&c); /* the subtype */
	return family_find(afi, get8(&c));
}

unsigned int
message_refresh_subtype(struct span body)
{
	struct cursor c = cursor_on(body);

	get16(&c);
	return get8(&c);
}
