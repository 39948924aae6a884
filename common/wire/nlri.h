/*
 * The NLRI codecs that the table of families refers to, and functions for the
 * route distinguishers and MPLS labels that several of them have.
 */
#pragma once

#include "common/wire/family.h"

/*
 * The sizes in bytes of an NLRI's key (the fields that identify the route) and
 * payload (the other fields). nlri_typed.c describes the layout for EVPN and
 * multicast VPN, and nlri_vpls.c that for VPLS.
 */
#define EVPN_KEY_SIZE	  38
#define EVPN_PAYLOAD_SIZE 30
#define MVPN_KEY_SIZE	  78
#define VPLS_KEY_SIZE	  12
#define VPLS_PAYLOAD_SIZE 5

#define MPLS_IMPLICIT_NULL 3
#define MPLS_LABEL_MIN	   16 /* RFC 3032 reserves the lower ones */
#define MPLS_LABEL_MAX	   0xfffff

extern const struct codec codec_ipv4, codec_ipv6, codec_labeled, codec_flow,
    codec_typed, codec_vpls;

/* Appends a route distinguisher as text, such as "64496:1" or "192.0.2.1:1". */
void rd_format(struct buf *, const uint8_t *rd);

/* Returns the 20-bit label in a three-octet label field. */
static inline uint32_t
mpls_load(const uint8_t *field)
{
	return (uint32_t)load16(field) << 4 | field[2] >> 4;
}

/* Stores a label in a three-octet field, with the bottom-of-stack bit set. */
static inline void
mpls_store(uint8_t *field, uint32_t label)
{
	store16(field, label >> 4);
	field[2] = (label & 0xf) << 4 | 1;
}

static inline bool
mpls_is_bottom(const uint8_t *field)
{
	return field[2] & 1;
}

/*
 * Returns true for 0x800000 and 0x000000, which a withdrawal has in place of a
 * label (RFC 8277 section 2.4).
 */
static inline bool
mpls_is_compatibility(const uint8_t *field)
{
	return (field[0] & 0x7f) == 0 && field[1] == 0 && field[2] == 0;
}

/*
 * Returns the label fields that are in use in a payload of MPLS_STACK_SIZE
 * octets. The result is empty for a withdrawal.
 */
static inline struct span
mpls_stack(const uint8_t *payload)
{
	for (size_t at = 0; at < MPLS_STACK_SIZE; at += MPLS_SIZE)
		if (mpls_is_bottom(payload + at))
			return (struct span){ payload, at + MPLS_SIZE };
	return (struct span){ payload, 0 };
}
