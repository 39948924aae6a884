/*
 * Describes the header of any message, and the bodies of NOTIFICATION and
 * ROUTE-REFRESH. OPEN and UPDATE have files of their own.
 */
#include "common/wire/describer.h"
#include "common/wire/message.h"

void
describe_family(struct buf *b, uint16_t afi, uint8_t safi)
{
	const struct family *family = family_find(afi, safi);

	if (family != NULL)
		buf_printf(b, "%s", family->name);
	else
		buf_printf(b, "AFI %u SAFI %u", afi, safi);
}

static bool
read_notification(struct describer *d, struct cursor *c)
{
	struct notification n;
	struct span shutdown_text;

	if (c->left < 2)
		return false;
	n = notification_decode(get_span(c, c->left));
	shutdown_text = notification_shutdown_text(&n);
	add_number(d, "code", n.code);
	add_number(d, "subcode", n.subcode);
	add_string(d, "meaning", NOTIFICATION_NAME(&n));
	if (shutdown_text.len > 0)
		emit(d,
		    (struct detail){ DETAIL_UNTRUSTED, "text",
			.text = shutdown_text });
	if (shutdown_text.len == 0 || n.data.len > 1 + shutdown_text.len)
		add_hex(d, "data", n.data);
	return true;
}

static bool
read_refresh(struct describer *d, struct cursor *c)
{
	uint16_t afi = get16(c);
	uint8_t subtype = get8(c), safi = get8(c);

	if (c->overrun)
		return false;
	add_family(d, afi, safi);
	add_number(d, "subtype", subtype);
	add_hex(d, "data", get_span(c, c->left));
	return true;
}

void
describe_message(struct span message, const struct describe_context *context,
    void (*take)(const struct detail *, void *), void *arg)
{
	static reader *const readers[UINT8_MAX + 1] = {
		[BGP_OPEN] = describe_open,
		[BGP_UPDATE] = describe_update,
		[BGP_NOTIFICATION] = read_notification,
		[BGP_ROUTE_REFRESH] = read_refresh,
	};
	struct describer d = { context, take, arg, { 0 } };
	struct cursor c = cursor_on(message), stream = c;
	struct span header = get_span(&c, BGP_HEADER_LEN);
	uint8_t type = header.len > 0 ? message_type_of(header) : 0;
	struct notification error;
	struct message m;

	add_string(&d, "type", message_name(type));
	add_number(&d, "length", (int64_t)message.len);
	if (message_get(&stream, BGP_EXTENDED_MAX, &m, &error) !=
		FRAMING_WHOLE ||
	    stream.left > 0)
		add_hex(&d, "bad_header", c.overrun ? message : header);
	add_part(&d, readers[type], cursor_rest(&c));
	buf_free(&d.text);
}
