/*
 * Flowspec NLRI (RFC 8955, RFC 8956). A key consists of a two-octet length and
 * the components as they were received. There is no payload. The functions here
 * let the configuration parser build a key.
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

/* The bits of an operator octet (RFC 8955 section 4.2.1). */
#define FLOW_END 0x80
#define FLOW_AND 0x40

/* These bits are for numeric operators. */
#define FLOW_LESS    0x04
#define FLOW_GREATER 0x02
#define FLOW_EQUAL   0x01

/* These bits are for bitmask operators. FLOW_ALL is the RFC's match bit. */
#define FLOW_NOT 0x02
#define FLOW_ALL 0x01

/* These strings have a letter for each flag, from the lowest bit up. */
#define TCP_FLAG_LETTERS "FSRPAUEW"
#define FRAGMENT_LETTERS "DIFL"

/* An operator and its value. A component is a list of such terms. */
struct flow_term {
	uint8_t op;
	uint64_t value;
};

/* Appends a term, in the fewest octets that hold its value. */
void flow_put_term(struct buf *, struct flow_term);

/* Appends the value of a destination or source prefix component. */
void flow_put_prefix(struct buf *, const struct prefix *);

/* Makes a key from valid components of at most FLOW_SIZE_MAX octets. */
void flow_make_key(uint8_t key[KEY_MAX], struct span components);
