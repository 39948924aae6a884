/* Encodes and decodes NOTIFICATION messages, and names their error codes. */
#pragma once

#include "common/buf.h"
#include "common/wire/bgp.h"

struct notification {
	uint8_t code, subcode;
	struct span data;

	/*
	 * For a NOTIFICATION that bgpd sends, this may explain the cause to the
	 * operator. It is not sent, and it may be NULL.
	 */
	const char *reason;
};

/*
 * notification_name() returns this buffer by value, so its text lasts to the
 * end of the caller's expression.
 */
struct notification_name {
	char s[96];
};

/* Gives the code and subcode as text, such as "Cease, administrative reset". */
#define NOTIFICATION_NAME(n) (notification_name(n).s)
struct notification_name notification_name(const struct notification *);

/* Decodes what follows the message header. The data points into `body`. */
struct notification notification_decode(struct span body);

/* Appends a whole message. The data is cut to fit in 4,096 octets. */
void notification_put(struct buf *, const struct notification *);

/*
 * Returns the Shutdown Communication of a Cease (RFC 9003). The result is empty
 * if there is none, or if it is not valid UTF-8.
 */
struct span notification_shutdown_text(const struct notification *);

/* Appends a Shutdown Communication with its length, unless `text` is empty. */
void notification_put_shutdown_text(struct buf *data, const char *text);
