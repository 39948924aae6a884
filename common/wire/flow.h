/*
 * Flow specifications (RFC 8955, RFC 8956). The key is a length of two octets,
 * and the components as they came.
 */
#pragma once

#include "common/wire/family.h"

#define FLOW_SIZE_MAX (KEY_MAX - 2)

enum flow_type {
	FLOW_DESTINATION = 1,
	FLOW_SOURCE,
	FLOW_PROTOCOL,
	FLOW_PORT,
	FLOW_DESTINATION_PORT,
	FLOW_SOURCE_PORT,
	FLOW_ICMP_TYPE,
	FLOW_ICMP_CODE,
	FLOW_TCP_FLAGS,
	FLOW_LENGTH,
	FLOW_DSCP,
	FLOW_FRAGMENT,
	FLOW_LABEL, /* IPv6 only */
	FLOW_TYPE_END
};

/* An operator's octet */
#define FLOW_END     0x80
#define FLOW_AND     0x40
#define FLOW_LESS    0x04 /* these three: on a number */
#define FLOW_GREATER 0x02
#define FLOW_EQUAL   0x01
#define FLOW_NOT     0x02 /* these two: on flags */
#define FLOW_ALL     0x01

/* A letter for each bit, from the lowest up. */
#define TCP_FLAG_LETTERS "FSRPAUEW"
#define FRAGMENT_LETTERS "DIFL"

struct flow_term {
	uint8_t op;
	uint64_t value;
};

/* Appends a term, in the fewest octets that hold its value. */
void flow_put_term(struct buf *, struct flow_term);

void flow_put_prefix(struct buf *, const struct prefix *);

/* Of sound components, no longer than FLOW_SIZE_MAX. */
void flow_make_key(uint8_t key[KEY_MAX], struct span components);
