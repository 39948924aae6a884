/*
 * Address families (AFI and SAFI), one row each. The tables know a route by
 * its key: bytes of a size fixed by the family, which memcmp() sorts. What an
 * NLRI has besides, such as a label, is its payload, and follows the key.
 */
#pragma once

#include "common/addr.h"
#include "common/buf.h"

enum family_id {
	FAMILY_IPV4,
	FAMILY_IPV6,
	FAMILY_IPV4_MULTICAST,
	FAMILY_IPV6_MULTICAST,
	FAMILY_IPV4_LABELED,
	FAMILY_IPV6_LABELED,
	FAMILY_IPV4_VPN,
	FAMILY_IPV6_VPN,
	FAMILY_IPV4_FLOW,
	FAMILY_IPV6_FLOW,
	FAMILY_IPV4_MVPN,
	FAMILY_IPV6_MVPN,
	FAMILY_VPLS,
	FAMILY_EVPN,
	FAMILY_COUNT
};

enum safi {
	SAFI_UNICAST = 1,
	SAFI_MULTICAST = 2,
	SAFI_LABELED = 4,
	SAFI_MVPN = 5,
	SAFI_VPLS = 65,
	SAFI_EVPN = 70,
	SAFI_VPN = 128,
	SAFI_FLOW = 133,
};

#define FAMILY_BIT(id)	 (1U << (id))
#define ALL_FAMILIES	 (FAMILY_BIT(FAMILY_COUNT) - 1)
#define UNICAST_FAMILIES 2 /* the first ones */

#define KEY_MAX	  512 /* with its payload */
#define RD_SIZE	  8   /* RFC 4364 section 4.2 */
#define MPLS_SIZE 3

/* The length of an NLRI is at most 255 bits, which is room for ten labels. */
#define MPLS_STACK_SIZE (10UL * MPLS_SIZE)

/* Declares `f`, which points at each family whose bit is set. */
#define FAMILY_FOREACH(f, bits)                                            \
	for (const struct family *f = family_after(NULL, bits); f != NULL; \
	     f = family_after(f, bits))

enum nlri_result {
	NLRI_MALFORMED, /* so where the next one begins is in doubt */
	NLRI_READ,
	NLRI_UNUSABLE, /* it is passed over (RFC 7606 section 5.4) */
};

struct family;

typedef enum nlri_result nlri_reader(const struct family *, struct cursor *,
    uint8_t *key);

/* A payload of zeros is that of a withdrawal. */
struct codec {
	nlri_reader *get;

	/*
	 * It accepts the same NLRI as `get`. Where that can be read with one
	 * label or with several, `get` reads one and this reads them all.
	 */
	nlri_reader *get_announced;
	void (*put)(const struct family *, struct buf *, const uint8_t *key);
	void (*format)(const struct family *, struct buf *, const uint8_t *key);

	/* Optional */
	void (*format_payload)(struct buf *, const uint8_t *key,
	    const uint8_t *payload);
	struct prefix (*prefix)(const struct family *, const uint8_t *key);
};

struct family {
	enum family_id id;
	const char *name; /* "IPv4 unicast" */
	uint16_t afi;
	uint8_t safi;
	uint8_t af; /* AF_UNSPEC for L2VPN */
	uint16_t key_size, payload_size;
	const struct codec *codec;

	/* Its next hop ends a tunnel, and only that router knows the labels. */
	bool keeps_nexthop_in_transit;
	bool is_private; /* its addresses are not the Internet's */
};

extern const struct family families[FAMILY_COUNT];

/* These return NULL for a family that we do not speak. */
const struct family *family_find(uint16_t afi, uint8_t safi);
const struct family *family_of(unsigned int af, enum safi);
const struct family *family_unicast(unsigned int af);
const struct family *family_after(const struct family *, uint32_t bits);

/* The FAMILY_BIT()s of those that have this. */
uint32_t families_of_af(unsigned int af);
uint32_t families_of_safi(enum safi);

/* `extended` says that RFC 8950 has been agreed on for it. */
bool family_takes_nexthop(const struct family *, unsigned int af,
    bool extended);

/* The Internet's prefix that a route is about, or one with no family. */
struct prefix key_to_prefix(const struct family *, const uint8_t *key);

/* The same, but also that of a route within a VPN. */
struct prefix key_inner_prefix(const struct family *, const uint8_t *key);

/* For a unicast key, or what follows the distinguisher in a VPN's. */
void key_from_prefix(const struct prefix *, uint8_t *key);

/* Each appends text. The second may have none. */
void key_describe(struct buf *, const struct family *, const uint8_t *key);
void payload_describe(struct buf *, const struct family *, const uint8_t *key);

static inline enum nlri_result
nlri_get(const struct family *f, struct cursor *c, uint8_t *key)
{
	return f->codec->get(f, c, key);
}

static inline enum nlri_result
nlri_get_announced(const struct family *f, struct cursor *c, uint8_t *key)
{
	return f->codec->get_announced(f, c, key);
}

static inline void
nlri_put(const struct family *f, struct buf *out, const uint8_t *key)
{
	f->codec->put(f, out, key);
}

/* No NLRI is longer. VPLS has a length that is in neither part. */
static inline size_t
nlri_max(const struct family *f)
{
	return f->key_size + f->payload_size + (f->id == FAMILY_VPLS ? 2 : 0);
}

/* Its payload is a stack of MPLS labels (RFC 8277). */
static inline bool
family_is_labeled(const struct family *f)
{
	return f->safi == SAFI_LABELED || f->safi == SAFI_VPN;
}

static inline bool
family_is_unicast(const struct family *f)
{
	return f->id < UNICAST_FAMILIES;
}
