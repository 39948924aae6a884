/* NOTIFICATION messages, and the names of the errors that they carry. */
#pragma once

#include "common/buf.h"
#include "common/wire/bgp.h"

struct notification {
	uint8_t code, subcode;
	struct span data;
	const char *reason; /* of one that we send, in plain words; or NULL */
};

/* Returned by value, so it lasts to the end of the caller's expression. */
struct notification_name {
	char s[96];
};

/* "Cease, administrative reset". */
#define NOTIFICATION_NAME(n) (notification_name(n).s)
struct notification_name notification_name(const struct notification *);

/* `body` is what follows the message header. */
struct notification notification_decode(struct span body);

/* Appends a whole message, with as much of the data as fits in any session. */
void notification_put(struct buf *, const struct notification *);

/* RFC 9003: the operator's words in a Cease. Empty if absent or not UTF-8. */
struct span notification_shutdown_text(const struct notification *);

/* Appends the data that carries such words; nothing if there are none. */
void notification_put_shutdown_text(struct buf *data, const char *text);
