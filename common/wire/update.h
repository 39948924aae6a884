/* Reading and writing UPDATE messages. */
#pragma once

#include "common/wire/attrs.h"
#include "common/wire/bgp.h"
#include "common/wire/family.h"

/* What has to be known of a session to read its UPDATEs. */
struct decode_opts {
	bool as4;
	bool ebgp;
	bool strict;		 /* RFC 4271: every error resets the session */
	uint8_t diagnostic_code; /* or 0, to take it for an unknown one */
	bool overheard; /* on others' session, which may be of any kind */

	/* RFC 7911: the families in which each NLRI has a path identifier. */
	uint32_t add_path;

	uint32_t not_negotiated; /* families that count as unknown ones */
	bool rejects_sets; /* RFC 9774, for AS4_PATH; AS_PATH is the caller's */
};

/* RFC 7606 section 2, mildest first. The strongest in a message stands. */
enum verdict { VERDICT_OK, VERDICT_DISCARD, VERDICT_WITHDRAW, VERDICT_RESET };

struct update_fault {
	enum verdict verdict;
	uint8_t subcode;     /* for the NOTIFICATION */
	struct span data;    /* likewise */
	uint8_t type;	     /* of the attribute at fault, or 0 */
	const char *problem; /* in plain words */
};

/* Routes of one family. Unless the verdict is a reset, the NLRI is sound. */
struct routes {
	const struct family *family; /* NULL if absent, or not one of ours */
	uint16_t afi;		     /* 0 if absent */
	uint8_t safi;
	struct span nlri;
	struct addr nexthop;
	struct addr link_local; /* the second half of a 32-octet next hop */
};

enum { IN_BODY, IN_ATTRIBUTE, ROUTE_PLACES };

/*
 * A decoded UPDATE. Its spans point into the message or into `scratch`. Zero
 * it once, decode into it any number of times, and free it at the end.
 */
struct update {
	struct update_fault fault;
	struct attrs attrs;
	struct span diagnostic; /* a sound value, or empty */
	struct routes withdrawn[ROUTE_PLACES];
	struct routes announced[ROUTE_PLACES];
	struct buf scratch[PART_COUNT + 1];
};

/* `body` is what follows the message header. */
enum verdict update_decode(struct update *, struct span body,
    const struct decode_opts *);

/*
 * Decodes a bare attribute list, as MRT files and control messages hold it.
 * No attribute is mandatory. MP_REACH_NLRI, whole or in the short form of
 * RFC 6396 section 4.3.4, gives only a next hop.
 */
enum verdict update_decode_attrs(struct update *, struct span, bool as4);

void update_free(struct update *);

/* Appends "AS_PATH has the wrong flags", or the like. */
void update_fault_describe(struct buf *, const struct update_fault *);

/* That of the first routes in a message, without decoding it; or NULL. */
const struct family *update_family(struct span body);

/* Appends one attribute, with the Extended Length bit as its value needs. */
void attribute_put(struct buf *, uint8_t flags, uint8_t type,
    struct span value);

/* Adds one to a list, in its place by type. */
void attribute_insert(struct buf *list, uint8_t flags, uint8_t type,
    struct span value);

/* Appends an attribute list; with NEXT_HOP if `nexthop` is an IPv4 address. */
void attrs_encode(struct buf *, const struct attrs *,
    const struct addr *nexthop, bool as4);

/* The message's size but for the NLRI and the encoded attributes. */
size_t update_overhead(const struct routes *, bool announce);

/* Each appends one message, which the caller has made sure will fit. */
void update_put_announce(struct buf *, const struct routes *,
    struct span encoded_attrs);
void update_put_withdraw(struct buf *, const struct routes *,
    struct span encoded_attrs);

static inline bool
dialect_numbers(const struct decode_opts *d, const struct family *f)
{
	return (d->add_path & FAMILY_BIT(f->id)) != 0;
}
