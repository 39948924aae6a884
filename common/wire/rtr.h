/*
 * The RPKI-to-router protocol: RFC 6810 (version 0), RFC 8210 (version 1) and
 * draft-ietf-sidrops-8210bis (version 2), as a router speaks it.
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

/* In seconds */
NO_PADDING_BEGIN
struct rtr_intervals {
	uint32_t refresh, retry, expire;
};
NO_PADDING_END

#define RTR_USUAL_INTERVALS ((struct rtr_intervals){ 3600, 600, 7200 })

/* What its type does not have is zero. */
struct rtr_pdu {
	uint8_t version, type;
	uint16_t session; /* or an Error Report's code */
	uint32_t serial;
	struct rtr_intervals intervals;

	bool announces;
	uint32_t as; /* an origin or a customer */
	struct prefix prefix;
	uint8_t max_len;
	uint8_t af; /* the only one that an ASPA is for, or AF_UNSPEC */
	struct span providers;

	struct span text;
	struct span whole;

	enum rtr_error error; /* what is wrong with it */
	const char *problem;
};

/* False, with the cursor unmoved, until a whole or a broken one is there. */
bool rtr_get(struct cursor *, struct rtr_pdu *);

void rtr_put_reset_query(struct buf *, uint8_t version);
void rtr_put_serial_query(struct buf *, uint8_t version, uint16_t session,
    uint32_t serial);
void rtr_put_error(struct buf *, uint8_t version, enum rtr_error,
    struct span pdu, const char *text);

const char *rtr_error_name(int code);
