/*
 * This module encodes and decodes OPEN messages and their capabilities (RFC
 * 5492), with the optional parameters in the short or the extended form (RFC
 * 9072). It also has the table that describes each capability.
 */
#pragma once

#include "common/wire/family.h"
#include "common/wire/notification.h"

/* Capabilities are sent in this order. */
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

	/* This stays last, since some speakers misparse what follows it. */
	CAP_SOFTWARE_VERSION,

	CAP_COUNT
};

#define CAP_BIT(cap) (1U << (cap))
_Static_assert(CAP_COUNT < 32, "a set of capabilities is a uint32_t");

#define RESTART_TIME_MAX 4095

NO_PADDING_BEGIN
/*
 * This is the Graceful Restart capability (RFC 4724 section 3, RFC 8538 section
 * 2).
 */
struct restart_capability {
	/*
	 * `families` has the FAMILY_BIT() of each family that the Graceful
	 * Restart capability lists, and `forwarding` of each that has the
	 * Forwarding State bit.
	 */
	uint32_t families, forwarding;

	uint16_t seconds;

	/* These are the Restart State bit and the N bit. */
	bool restarted, notification;
};
NO_PADDING_END

struct open {
	uint16_t short_as; /* the My Autonomous System field */
	uint16_t holdtime;
	uint32_t bgpid; /* host order */

	/*
	 * The optional parameters have, or must be sent in, the extended form
	 * of RFC 9072.
	 */
	bool extended;

	uint32_t capabilities; /* the CAP_BIT()s that are present */

	/*
	 * The remaining fields are the values of the capabilities. A set of
	 * families is in FAMILY_BIT()s, without the families that we do not
	 * support.
	 */
	uint32_t families;
	uint32_t ipv6_nexthops;
	uint32_t add_path_receive, add_path_send;
	struct restart_capability restart;
	enum role role;
	uint32_t as4;

	/* No length octet precedes the text of the software version. */
	bool version_bare;

	uint8_t version_len;
	uint8_t version[UINT8_MAX];
};

/* A capability's value is used, is ignored, or makes the OPEN malformed. */
enum value_status { VALUE_TAKEN, VALUE_IGNORED, VALUE_MALFORMED };

/*
 * A descriptor says all that bgpd and bgpctl need to know of a capability.
 *
 * A plain on/off capability needs a constant in enum capability, a row in
 * capability_defs[] with `has_level`, `key` and `label`, and its option: a
 * field in config/model/config.h and a row in config/grammar/option.c. It is
 * then announced, enforced, negotiated, named in a reset's reason, and shown by
 * `bgpctl show neighbor` and `bgpctl monitor`.
 */
struct capability_def {
	uint8_t code;	  /* as IANA has assigned it */
	const char *name; /* appears in the log and in decoded messages */

	/*
	 * The bgpd.conf option that controls the capability, or NULL. It is
	 * named as the reason when a change to it resets a session.
	 */
	const char *option;

	/*
	 * The bgpd.conf option in `option` takes no, yes or enforce, and that
	 * value decides whether the capability is announced.
	 */
	bool has_level;

	/*
	 * `show neighbor` shows a capability that is merely present or absent
	 * under this JSON key and with this line of text. Both are NULL for a
	 * capability that bgpctl/view/neighbor.c shows with its values.
	 */
	const char *key, *label;

	/* Decodes the value. It is NULL if the capability has no value. */
	enum value_status (*get)(struct open *, struct cursor *value);

	/*
	 * Appends the capability's code, length and value. This pointer is NULL
	 * if the capability has no value.
	 */
	void (*put)(struct buf *, uint8_t code, const struct open *);
};

extern const struct capability_def capability_defs[CAP_COUNT];

/* Returns the capability with this code, or CAP_COUNT if we do not have it. */
enum capability capability_with_code(uint8_t code);

/*
 * Decodes what follows an OPEN's message header, and skips the capabilities
 * that we do not support. Returns false, with the NOTIFICATION to send in
 * *error, if the OPEN is malformed.
 */
bool open_decode(struct open *, struct span body, struct notification *error);

/* Appends a whole OPEN, with its message header. */
void open_put(struct buf *, const struct open *);

/* Appends only the capabilities, as a NOTIFICATION lists them. */
void open_put_capabilities(struct buf *, const struct open *);

static inline bool
open_has(const struct open *o, enum capability cap)
{
	return (o->capabilities & CAP_BIT(cap)) != 0;
}

/*
 * Returns the sender's AS, from the four-octet AS capability if there is one.
 */
static inline uint32_t
open_as(const struct open *o)
{
	return open_has(o, CAP_AS4) ? o->as4 : o->short_as;
}

/*
 * Returns the FAMILY_BIT()s that the sender supports. Without a Multiprotocol
 * capability that is IPv4 unicast alone.
 */
uint32_t open_families(const struct open *);
