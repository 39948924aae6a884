/*
 * Any message, however damaged, as a tree of named fields or as lines of text.
 * This only shows: what a message means to a session is decided elsewhere.
 */
#pragma once

#include "common/wire/update.h"

enum detail_kind {
	DETAIL_TEXT,
	DETAIL_OUTSIDE, /* the sender's own text, which may be any bytes */
	DETAIL_NUMBER,
	DETAIL_BITS,   /* a number that reads best in hexadecimal */
	DETAIL_OBJECT, /* its first field is its title */
	DETAIL_LIST,
	DETAIL_END /* of the innermost object or list */
};

struct detail {
	enum detail_kind kind;
	const char *key; /* a constant; NULL in a list */
	struct span text;
	int64_t number;
};

/* What is needed to read a message, besides its bytes. */
struct describe_context {
	struct decode_opts dialect;
	int64_t unix_us; /* when it passed, for the era of its timestamps */
};

/* Gives the fields of a whole message, `type` and `length` first. */
void describe_message(struct span, const struct describe_context *,
    void (*take)(const struct detail *, void *arg), void *arg);

/* The same as escaped lines, of which all but the first are indented. */
void describe_lines(struct span, const struct describe_context *,
    void (*take)(const char *line, void *arg), void *arg);

/* Appends "IPv6 unicast", or "AFI 25 SAFI 70". */
void describe_family(struct buf *, uint16_t afi, uint8_t safi);

/* The name of a capability, whether or not we have it; or NULL. */
const char *describe_capability(uint8_t code);

/* Steps through capabilities, and stops at the first flaw. */
struct capability_walk {
	struct cursor parameters, list;
	bool extended; /* RFC 9072 */
	uint8_t code;
	struct span value;
};

struct capability_walk capability_walk_open(struct span open_body);
bool capability_walk_next(struct capability_walk *);
