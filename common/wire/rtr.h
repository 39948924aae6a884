/*
 * Encodes and decodes the PDUs of the RPKI-to-Router protocol (RTR), for the
 * router's side: RFC 6810 (version 0), RFC 8210 (version 1) and
 * draft-ietf-sidrops-8210bis (version 2). The RTR client that uses these
 * functions is in bgpd/session/rtr.
 */
#pragma once

#include "common/addr.h"
#include "common/buf.h"

#define RTR_PORT	323
#define RTR_VERSION_MAX 2
#define RTR_PDU_MAX	65535

enum rtr_type {
	RTR_SERIAL_NOTIFY,
	RTR_SERIAL_QUERY,
	RTR_RESET_QUERY,
	RTR_CACHE_RESPONSE,
	RTR_IPV4_PREFIX,
	RTR_IPV6_PREFIX = 6,
	RTR_END_OF_DATA,
	RTR_CACHE_RESET,
	RTR_ROUTER_KEY,
	RTR_ERROR_REPORT,
	RTR_ASPA,
};

enum rtr_error {
	RTR_NO_ERROR = -1,
	RTR_CORRUPT_DATA,
	RTR_INTERNAL_ERROR,
	RTR_NO_DATA,
	RTR_INVALID_REQUEST,
	RTR_UNSUPPORTED_VERSION,
	RTR_UNSUPPORTED_TYPE,
	RTR_UNKNOWN_WITHDRAWAL,
	RTR_DUPLICATE,
	RTR_UNEXPECTED_VERSION,
	RTR_PROVIDER_LIST,
};

NO_PADDING_BEGIN
/* The timers that an RPKI cache sets in End of Data, in seconds. */
struct rtr_intervals {
	uint32_t refresh, retry, expire;
};
NO_PADDING_END

/* These are the defaults of RFC 8210 section 6. */
#define RTR_DEFAULT_INTERVALS ((struct rtr_intervals){ 3600, 600, 7200 })

/*
 * A decoded PDU. The fields that its type does not have are zero, and the spans
 * point into the stream.
 */
struct rtr_pdu {
	uint8_t version, type;
	uint16_t session; /* the Session ID, or an Error Report's code */
	uint32_t serial;
	struct rtr_intervals intervals;

	bool announces; /* false if the PDU withdraws its record */
	uint32_t as;	/* a ROA's origin AS, or an ASPA's customer AS */
	struct prefix prefix;
	uint8_t max_len;
	uint8_t af; /* the family that an ASPA is limited to, or AF_UNSPEC */
	struct span providers; /* an ASPA's AS numbers, of four octets each */

	struct span text;  /* an Error Report's text */
	struct span whole; /* the PDU with its header */

	enum rtr_error error; /* what is wrong with the PDU, or RTR_NO_ERROR */
	const char *problem;  /* that error as a constant phrase */
};

/*
 * Takes the next PDU from a stream. It returns false, and leaves the cursor, if
 * more must be read. It returns true for a malformed PDU too, with `error` set.
 */
bool rtr_get(struct cursor *, struct rtr_pdu *);

void rtr_put_reset_query(struct buf *, uint8_t version);
void rtr_put_serial_query(struct buf *, uint8_t version, uint16_t session,
    uint32_t serial);

/*
 * Appends an Error Report that quotes at most 1,024 octets of the faulty PDU.
 */
void rtr_put_error(struct buf *, uint8_t version, enum rtr_error,
    struct span pdu, const char *text);

/* Returns the name of an Error Report's code, or "unknown error". */
const char *rtr_error_name(int code);
