/*
 * Shows any BGP message, however damaged, as a tree of named fields or as lines
 * of text, for bgpctl and the log. This code only displays: the decoders decide
 * what a message means to a session.
 */
#pragma once

#include "common/wire/update.h"

enum detail_kind {
	DETAIL_TEXT,
	DETAIL_UNTRUSTED, /* text from the sender, which may be any bytes */
	DETAIL_NUMBER,
	DETAIL_BITS,   /* a number that is shown in hexadecimal */
	DETAIL_OBJECT, /* opens an object, whose first field is its title */
	DETAIL_LIST,   /* opens a list */
	DETAIL_END     /* closes the innermost object or list */
};

/* One field of a message. Its text is valid only during the callback. */
struct detail {
	enum detail_kind kind;
	const char *key; /* a constant string, or NULL for an item of a list */
	struct span text;
	int64_t number;
};

/* What must be known to read a message, besides its bytes. */
struct describe_context {
	struct decode_opts decode_opts;

	/*
	 * The time at which the message was sent or received, in microseconds
	 * since 1970. It decides the NTP era of diagnostic timestamps.
	 */
	int64_t unix_us;
};

/*
 * Calls `take` for each field of a message that includes its header. The first
 * two fields are `type` and `length`.
 */
void describe_message(struct span, const struct describe_context *,
    void (*take)(const struct detail *, void *arg), void *arg);

/*
 * Calls `take` for each line of a message's description. The lines are escaped,
 * and all but the first are indented.
 */
void describe_lines(struct span, const struct describe_context *,
    void (*take)(const char *line, void *arg), void *arg);

/* Appends a family's name, such as "IPv6 unicast" or "AFI 3 SAFI 1". */
void describe_family(struct buf *, uint16_t afi, uint8_t safi);

/*
 * Returns the name of a capability, even of one that bgpd does not implement,
 * or NULL if the code is unknown.
 */
const char *describe_capability(uint8_t code);

/* The state of a loop over the capabilities of an OPEN. */
struct capability_walk {
	struct cursor parameters, list;
	bool extended; /* the parameters have the lengths of RFC 9072 */
	uint8_t code;
	struct span value;
};

/* Starts a loop over the capabilities in the body of an OPEN. */
struct capability_walk capability_walk_open(struct span open_body);

/*
 * Sets `code` and `value` to those of the next capability. It returns false at
 * the end, at a malformed length, or at a parameter that holds no capabilities.
 */
bool capability_walk_next(struct capability_walk *);
