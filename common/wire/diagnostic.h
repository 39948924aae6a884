/*
 * The diagnostic path attribute (draft-heitz-idr-diagnostic-attr-00): a list of
 * elements, oldest first, in each of which a speaker says who it is, when the
 * message left it, and what the message summed to.
 */
#pragma once

#include "common/buf.h"
#include "common/wire/attrs.h"

/* What an element carries. These are also the types of the two TLVs. */
#define DIAGNOSTIC_TIMESTAMP 1
#define DIAGNOSTIC_CHECKSUM  2

struct diagnostic_element {
	uint32_t as, bgpid;
	struct span whole, tlvs;
	const uint8_t *timestamp; /* eight octets of NTP time, or NULL */
	const uint8_t *checksum;  /* two octets, or NULL */
};

/* False at the end of the list; the cursor is overrun if a length is wrong. */
bool diagnostic_get(struct cursor *, struct diagnostic_element *);
bool diagnostic_is_sound(struct span value);

/* The newest element; false unless the whole value is sound. */
bool diagnostic_last(struct span value, struct diagnostic_element *);

/* Appends a sound value without its checksums, which hold for one hop only. */
void diagnostic_strip(struct buf *, struct span value);

/* Appends an element whose TLVs are zero, to be filled in as it leaves. */
void diagnostic_put_blank(struct buf *, uint32_t as, uint32_t bgpid,
    unsigned int tlv_types);

/*
 * Between NTP time and microseconds of Unix time. NTP's seconds wrap in 2036,
 * so a timestamp is taken to be the one nearest to `now` (RFC 5905 section 6).
 */
void diagnostic_store_time(uint8_t *timestamp, int64_t unix_us);
int64_t diagnostic_load_time(const uint8_t *timestamp, int64_t now_us);

/* The attribute in a whole UPDATE message, unless that is transitive. */
bool diagnostic_find(struct span message, uint8_t code, struct attribute *);

/* RFC 1071's sum, folded to 16 bits and not yet complemented. */
uint16_t diagnostic_sum(struct span);

/* The checksum from the sums of two parts, the second at this offset. */
static inline uint16_t
diagnostic_checksum(uint16_t first, uint16_t second, size_t offset)
{
	uint32_t sum = first +
	    (offset % 2 ? __builtin_bswap16(second) : second);

	return ~(sum + (sum >> 16));
}

/* Does a whole message add up to the checksum at this place within it? */
bool diagnostic_verify(struct span message, const uint8_t *checksum);
