#include <stdio.h>

#include "common/text.h"
#include "common/wire/message.h"
#include "common/wire/notification.h"

#define DATA_MAX (BGP_MESSAGE_MAX - BGP_HEADER_LEN - 2UL)

static const char *const code_names[] = {
	[ERR_HEADER] = "Header error",
	[ERR_OPEN] = "OPEN error",
	[ERR_UPDATE] = "UPDATE error",
	[ERR_HOLD_TIMER] = "Hold timer expired",
	[ERR_FSM] = "FSM error",
	[ERR_CEASE] = "Cease",
	[ERR_ROUTE_REFRESH] = "ROUTE-REFRESH error",
	[ERR_SEND_HOLD_TIMER] = "Send hold timer expired",
};

static const struct subcode_name {
	uint8_t code, subcode;
	const char *name;
} subcode_names[] = {
	{ ERR_HEADER, HEADER_NOT_SYNCHRONIZED, "connection not synchronized" },
	{ ERR_HEADER, HEADER_BAD_LENGTH, "bad message length" },
	{ ERR_HEADER, HEADER_BAD_TYPE, "bad message type" },

	{ ERR_OPEN, OPEN_BAD_VERSION, "unsupported version number" },
	{ ERR_OPEN, OPEN_BAD_AS, "bad peer AS" },
	{ ERR_OPEN, OPEN_BAD_BGPID, "bad BGP identifier" },
	{ ERR_OPEN, OPEN_BAD_PARAMETER, "unsupported optional parameter" },
	{ ERR_OPEN, OPEN_BAD_HOLDTIME, "unacceptable hold time" },
	{ ERR_OPEN, OPEN_BAD_CAPABILITY, "unsupported capability" },
	{ ERR_OPEN, OPEN_ROLE_MISMATCH, "role mismatch" },

	{ ERR_UPDATE, UPDATE_ATTRIBUTE_LIST, "malformed attribute list" },
	{ ERR_UPDATE, UPDATE_UNKNOWN_WELL_KNOWN,
	    "unrecognized well-known attribute" },
	{ ERR_UPDATE, UPDATE_MISSING_WELL_KNOWN,
	    "missing well-known attribute" },
	{ ERR_UPDATE, UPDATE_ATTRIBUTE_FLAGS, "attribute flags error" },
	{ ERR_UPDATE, UPDATE_ATTRIBUTE_LENGTH, "attribute length error" },
	{ ERR_UPDATE, UPDATE_ORIGIN, "invalid ORIGIN" },
	{ ERR_UPDATE, UPDATE_NEXT_HOP, "invalid NEXT_HOP" },
	{ ERR_UPDATE, UPDATE_OPTIONAL_ATTRIBUTE, "optional attribute error" },
	{ ERR_UPDATE, UPDATE_NETWORK_FIELD, "invalid network field" },
	{ ERR_UPDATE, UPDATE_AS_PATH, "malformed AS_PATH" },

	{ ERR_FSM, FSM_IN_OPENSENT, "unexpected message in OpenSent" },
	{ ERR_FSM, FSM_IN_OPENCONFIRM, "unexpected message in OpenConfirm" },
	{ ERR_FSM, FSM_IN_ESTABLISHED, "unexpected message in Established" },

	{ ERR_CEASE, CEASE_MAX_PREFIX, "maximum number of prefixes reached" },
	{ ERR_CEASE, CEASE_SHUTDOWN, "administrative shutdown" },
	{ ERR_CEASE, CEASE_DECONFIGURED, "peer de-configured" },
	{ ERR_CEASE, CEASE_RESET, "administrative reset" },
	{ ERR_CEASE, CEASE_REJECTED, "connection rejected" },
	{ ERR_CEASE, CEASE_CONFIG_CHANGE, "other configuration change" },
	{ ERR_CEASE, CEASE_COLLISION, "connection collision resolution" },
	{ ERR_CEASE, CEASE_RESOURCES, "out of resources" },
	{ ERR_CEASE, CEASE_HARD_RESET, "hard reset" },
	{ ERR_CEASE, 10, "BFD down" }, /* RFC 9384 */

	{ ERR_ROUTE_REFRESH, REFRESH_BAD_LENGTH, "invalid message length" },
};

static const char *
subcode_name(const struct notification *n)
{
	for (size_t i = 0; i < nitems(subcode_names); i++)
		if (subcode_names[i].code == n->code &&
		    subcode_names[i].subcode == n->subcode)
			return subcode_names[i].name;
	return NULL;
}

struct notification_name
notification_name(const struct notification *n)
{
	const char *code = n->code < nitems(code_names) ? code_names[n->code] :
							  NULL;
	const char *subcode = subcode_name(n);
	struct notification_name name;

	if (code == NULL)
		snprintf(name.s, sizeof(name.s), "Error %u, subcode %u",
		    n->code, n->subcode);
	else if (subcode != NULL)
		snprintf(name.s, sizeof(name.s), "%s, %s", code, subcode);
	else if (n->subcode != 0)
		snprintf(name.s, sizeof(name.s), "%s, subcode %u", code,
		    n->subcode);
	else
		strlcpy(name.s, code, sizeof(name.s));
	return name;
}

struct notification
notification_decode(struct span body)
{
	struct cursor c = cursor_on(body);
	struct notification n = { 0 };

	n.code = get8(&c);
	n.subcode = get8(&c);
	n.data = cursor_rest(&c);
	return n;
}

void
notification_put(struct buf *b, const struct notification *n)
{
	size_t start = message_begin(b, BGP_NOTIFICATION);

	put8(b, n->code);
	put8(b, n->subcode);
	put_bytes(b, n->data.data, MIN(n->data.len, DATA_MAX));
	message_end(b, start);
}

struct span
notification_shutdown_text(const struct notification *n)
{
	struct cursor c = cursor_on(n->data);
	struct span text = get_span(&c, get8(&c));

	if (n->code != ERR_CEASE || !utf8_valid(text) ||
	    (n->subcode != CEASE_SHUTDOWN && n->subcode != CEASE_RESET))
		text.len = 0;
	return text;
}

void
notification_put_shutdown_text(struct buf *data, const char *text)
{
	size_t len = strnlen(text, SHUTDOWN_TEXT_MAX);

	if (len == 0)
		return;
	put8(data, len);
	put_bytes(data, text, len);
}
