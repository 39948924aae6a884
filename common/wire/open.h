/* OPEN messages and their capabilities (RFC 5492), in both forms (RFC 9072). */
#pragma once

#include "common/wire/family.h"
#include "common/wire/notification.h"

/* In the order in which they are sent. */
enum capability {
	CAP_MULTIPROTOCOL,
	CAP_REFRESH,
	CAP_EXTENDED_NEXTHOP,
	CAP_EXTENDED_MESSAGE,
	CAP_ROLE,
	CAP_RESTART,
	CAP_AS4,
	CAP_ADD_PATH,
	CAP_ENHANCED_REFRESH,
	CAP_SOFTWARE_VERSION, /* last: some parsers lose their place in it */
	CAP_COUNT
};

#define CAP_BIT(cap) (1U << (cap))

#define RESTART_TIME_MAX 4095

/* RFC 4724 section 3, RFC 8538 section 2. */
struct restart_capability {
	uint32_t families, forwarding; /* FAMILY_BIT()s */
	uint16_t seconds;
	bool restarted, notification;
};

struct open {
	uint16_t short_as;
	uint16_t holdtime;
	uint32_t bgpid;	       /* host order */
	bool extended;	       /* it has, or must have, RFC 9072's form */
	uint32_t capabilities; /* CAP_BIT()s */

	/* The values of those that have any. */
	uint32_t families; /* FAMILY_BIT()s; those we do not speak are lost */
	uint32_t ipv6_nexthops;			  /* likewise */
	uint32_t add_path_receive, add_path_send; /* likewise */
	struct restart_capability restart;
	enum role role;
	uint32_t as4;
	bool version_bare; /* no length octet comes before the text */
	uint8_t version_len;
	uint8_t version[UINT8_MAX];
};

/* `body` is what follows the message header. Unknown capabilities are lost. */
bool open_decode(struct open *, struct span body, struct notification *error);

/* Appends a whole message. */
void open_put(struct buf *, const struct open *);

/* Appends only the capabilities, as a NOTIFICATION lists them. */
void open_put_capabilities(struct buf *, const struct open *);

/* "route refresh". */
const char *open_capability_name(enum capability);

static inline bool
open_has(const struct open *o, enum capability cap)
{
	return (o->capabilities & CAP_BIT(cap)) != 0;
}

static inline uint32_t
open_as(const struct open *o)
{
	return open_has(o, CAP_AS4) ? o->as4 : o->short_as;
}

/* The families that the sender speaks, whether or not it lists them. */
uint32_t open_families(const struct open *);
