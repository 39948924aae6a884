/* The codecs in the table of families, and what they share. */
#pragma once

#include "common/wire/family.h"

/* Keys of typed NLRI: a row, a length, and the fields. A payload has no row. */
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

/* Appends "64496:1" or "192.0.2.1:1". */
void rd_format(struct buf *, const uint8_t *rd);

static inline uint32_t
mpls_load(const uint8_t *field)
{
	return (uint32_t)load16(field) << 4 | field[2] >> 4;
}

/* As the bottom of a stack. */
static inline void
mpls_store(uint8_t *field, uint32_t label)
{
	store16(field, label >> 4);
	field[2] = (label & 0xf) << 4 | 1;
}
