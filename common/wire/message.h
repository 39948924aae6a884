/* The header that every message has, and the two that have little else. */
#pragma once

#include "common/wire/family.h"
#include "common/wire/notification.h"

struct message {
	enum message_type type;
	struct span body;
};

enum framing { FRAMING_WHOLE, FRAMING_PARTIAL, FRAMING_BROKEN };

/*
 * Takes the next message from a stream, if all of it is there. A header that
 * RFC 4271 section 6.1 refuses is reported at once, in `error`. `max` is the
 * size that this connection allows.
 */
enum framing message_get(struct cursor *, size_t max, struct message *,
    struct notification *error);

/* "KEEPALIVE". */
const char *message_name(enum message_type);

/* Append the body between the two; the second takes what the first gave. */
size_t message_begin(struct buf *, enum message_type);
void message_end(struct buf *, size_t start);

void message_put_keepalive(struct buf *);
void message_put_refresh(struct buf *, const struct family *,
    enum refresh_subtype);

/* The family that a ROUTE-REFRESH is about; NULL if it is not one of ours. */
const struct family *message_refresh_family(struct span body);
unsigned int message_refresh_subtype(struct span body);

/* Steps through messages that have been framed before, headers and all. */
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

/* Of a message that has at least its header. */
static inline uint8_t
message_type_of(struct span whole)
{
	return whole.data[BGP_HEADER_LEN - 1];
}

static inline struct span
message_body(struct span whole)
{
	return (struct span){ whole.data + BGP_HEADER_LEN,
		whole.len - BGP_HEADER_LEN };
}
