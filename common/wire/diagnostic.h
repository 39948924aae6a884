/*
 * The diagnostic path attribute (draft-heitz-idr-diagnostic-attr-00). Its value
 * is a list of elements, oldest first. In each element a speaker gives its AS
 * and BGP Identifier, and optionally the time at which it sent the message and
 * the message's checksum.
 */
#pragma once

#include "common/buf.h"
#include "common/wire/attrs.h"

/*
 * The types of the two TLVs in a diagnostic attribute. They can also be ORed
 * together to name a set of TLVs.
 */
#define DIAGNOSTIC_TIMESTAMP 1
#define DIAGNOSTIC_CHECKSUM  2

/* One speaker's element. The pointers and spans point into the attribute. */
struct diagnostic_element {
	uint32_t as, bgpid;
	struct span whole, tlvs;
	const uint8_t *timestamp; /* eight octets of NTP time, or NULL */
	const uint8_t *checksum;  /* two octets, or NULL */
};

/*
 * Reads the next element. It returns false at the end of the list, and the
 * cursor is then overrun if a length was wrong.
 */
bool diagnostic_get(struct cursor *, struct diagnostic_element *);

/* Returns true if the value has at least one element and no wrong length. */
bool diagnostic_is_valid(struct span value);

/*
 * Finds the element that the most recent speaker added to a diagnostic
 * attribute. It returns false unless the attribute's whole value is valid.
 */
bool diagnostic_last(struct span value, struct diagnostic_element *);

/* Appends a valid value without its checksums, which hold for one hop only. */
void diagnostic_strip(struct buf *, struct span value);

/*
 * Appends one speaker's element of a diagnostic attribute, with the TLVs whose
 * bits are in `tlv_types`. Their values are zero, and the session engine fills
 * them in when it sends the message.
 */
void diagnostic_put_blank(struct buf *, uint32_t as, uint32_t bgpid,
    unsigned int tlv_types);

/* Stores microseconds since 1970 as an NTP timestamp of eight octets. */
void diagnostic_store_time(uint8_t *timestamp, int64_t unix_us);

/*
 * Converts an NTP timestamp to microseconds since 1970. NTP's seconds wrap in
 * 2036, so the era nearest to `now_us` is chosen (RFC 5905 section 6).
 */
int64_t diagnostic_load_time(const uint8_t *timestamp, int64_t now_us);

/*
 * Finds the attribute with type `code` in an UPDATE that includes its header.
 * It returns false if there is none, or if it is not optional non-transitive.
 */
bool diagnostic_find(struct span message, uint8_t code, struct attribute *);

/* Returns the sum of RFC 1071, folded to 16 bits and not yet complemented. */
uint16_t diagnostic_sum(struct span);

/*
 * Returns the checksum of a message from diagnostic_sum() of two parts of it.
 * `offset` is where, in the message, the part with the sum `second` begins.
 */
static inline uint16_t
diagnostic_checksum(uint16_t first, uint16_t second, size_t offset)
{
	uint32_t sum = first +
	    (offset % 2 ? __builtin_bswap16(second) : second);

	return ~(sum + (sum >> 16));
}

/*
 * Returns true if a whole message has the checksum that `checksum` points to,
 * which must lie within the message.
 */
bool diagnostic_verify(struct span message, const uint8_t *checksum);
