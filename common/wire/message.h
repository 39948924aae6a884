/*
 * The BGP message header: splitting a TCP stream into messages, and framing
 * messages to send. KEEPALIVE and ROUTE-REFRESH are here too, because they have
 * little besides the header.
 */
#pragma once

#include "common/wire/family.h"
#include "common/wire/notification.h"

struct message {
	enum message_type type;
	struct span body;
};

enum framing { FRAMING_WHOLE, FRAMING_PARTIAL, FRAMING_BROKEN };

/*
 * Takes the next message from a stream. The cursor advances only if the whole
 * message is there. A header that RFC 4271 section 6.1 refuses gives
 * FRAMING_BROKEN at once, with the NOTIFICATION to send in `error`. `max` is
 * the longest message that this connection allows, in octets.
 */
enum framing message_get(struct cursor *, size_t max, struct message *,
    struct notification *error);

/* Returns the name of a message type, such as "KEEPALIVE", or "unknown". */
const char *message_name(enum message_type);

/* Appends a message header, and returns its offset for message_end(). */
size_t message_begin(struct buf *, enum message_type);

/* Fills in the length of the message at `start`, after its body is appended. */
void message_end(struct buf *, size_t start);

void message_put_keepalive(struct buf *);
void message_put_refresh(struct buf *, const struct family *,
    enum refresh_subtype);

/* Returns the family that a ROUTE-REFRESH names, or NULL if it is unknown. */
const struct family *message_refresh_family(struct span body);

unsigned int message_refresh_subtype(struct span body);

/*
 * Takes the next message, with its header, from a series that has already been
 * checked by message_get() or built by bgpd. It returns false at the end.
 */
static inline bool
message_next(struct cursor *c, struct span *whole)
{
	struct cursor header = *c;
	size_t len;

	get_span(&header, BGP_MARKER_LEN);
	len = get16(&header);
	if (len < BGP_HEADER_LEN || len > c->left)
		return false;
	*whole = get_span(c, len);
	return true;
}

/* Returns the type of a message, which must have at least its header. */
static inline uint8_t
message_type_of(struct span whole)
{
	return whole.data[BGP_HEADER_LEN - 1];
}

/* Returns what follows the header, which the message must have in full. */
static inline struct span
message_body(struct span whole)
{
	return (struct span){ whole.data + BGP_HEADER_LEN,
		whole.len - BGP_HEADER_LEN };
}
