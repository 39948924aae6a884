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
void message_put_refresh(struct buf *, const struct family *);

/* The family that a ROUTE-REFRESH asks for; NULL if it is not one of ours. */
const struct family *message_refresh_family(struct span body);
