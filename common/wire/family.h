/*
 * Address families (AFI and SAFI). Each is one row of `families`, with a codec
 * for its NLRI, so that the RIB can hold any family without knowing its format.
 *
 * The RIB identifies an NLRI by its key, which is a string of bytes whose size
 * is fixed by the family and which memcmp() can sort. The fields of an NLRI
 * that do not identify it, such as MPLS labels, are its payload. Wherever a
 * function takes `key`, the payload follows the key in the same buffer.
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
#define UNICAST_FAMILIES 2 /* the first rows are IPv4 and IPv6 unicast */

#define KEY_MAX	  512 /* the most bytes in an NLRI's key and payload */
#define RD_SIZE	  8   /* a route distinguisher, RFC 4364 section 4.2 */
#define MPLS_SIZE 3   /* one label in an NLRI */

/* The length of an NLRI is at most 255 bits, which is room for ten labels. */
#define MPLS_STACK_SIZE (10UL * MPLS_SIZE)

/* Declares the pointer `f`, and loops over the families whose bits are set. */
#define FAMILY_FOREACH(f, bits)                                            \
	for (const struct family *f = family_after(NULL, bits); f != NULL; \
	     f = family_after(f, bits))

enum nlri_result {
	NLRI_MALFORMED, /* the start of the next NLRI is not known */
	NLRI_READ,
	NLRI_UNUSABLE, /* this NLRI is skipped (RFC 7606 section 5.4) */
};

struct family;

/*
 * Reads one NLRI from the cursor. It stores at `key` the fields that identify
 * the route (the key), and after them the rest, such as labels (the payload).
 */
typedef enum nlri_result nlri_reader(const struct family *, struct cursor *,
    uint8_t *key);

/*
 * The functions for one NLRI format. In a withdrawal, the payload (the fields
 * that do not identify the route, such as labels) is all zeros.
 */
struct codec {
	nlri_reader *get;

	/*
	 * This reader accepts the same NLRI as `get`. If the NLRI can be read
	 * either with one label or with a stack, `get` reads one label and
	 * `get_announced` reads the stack.
	 */
	nlri_reader *get_announced;

	void (*put)(const struct family *, struct buf *, const uint8_t *key);
	void (*format)(const struct family *, struct buf *, const uint8_t *key);

	/*
	 * Appends the payload as text. It is NULL if the format has no payload.
	 */
	void (*format_payload)(struct buf *, const uint8_t *key,
	    const uint8_t *payload);

	/* Returns the IP prefix in a key. It is NULL if the format has none. */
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

	/*
	 * In this family, the next hop is the end of a tunnel and is the only
	 * router that knows the labels, so it is left unchanged when a route is
	 * passed on.
	 */
	bool keeps_nexthop_in_transit;

	/* The addresses belong to a VPN, and not to the Internet. */
	bool is_vpn;
};

extern const struct family families[FAMILY_COUNT];

/* Returns the family with this AFI and SAFI, or NULL if bgpd has none. */
const struct family *family_find(uint16_t afi, uint8_t safi);

/* Returns the family for AF_INET or AF_INET6 with this SAFI, or NULL. */
const struct family *family_of(unsigned int af, enum safi);

/* Returns the unicast family for AF_INET or AF_INET6, or else NULL. */
const struct family *family_unicast(unsigned int af);

/*
 * Returns the next family whose bit is set, or NULL if there is no more. Given
 * NULL, it returns the first.
 */
const struct family *family_after(const struct family *, uint32_t bits);

/* Returns the FAMILY_BITs of the families with this socket address family. */
uint32_t families_of_af(unsigned int af);

/* Returns the FAMILY_BITs of the families with this SAFI. */
uint32_t families_of_safi(enum safi);

/*
 * Returns true if a route of this family can have a next hop of `af`.
 * `extended` says that extended next hop encoding (RFC 8950) was negotiated for
 * it.
 */
bool family_takes_nexthop(const struct family *, unsigned int af,
    bool extended);

/*
 * Returns the IP prefix of a route, which for flowspec is the destination. The
 * result is AF_UNSPEC if the NLRI has no prefix, or if the prefix belongs to a
 * VPN.
 */
struct prefix key_to_prefix(const struct family *, const uint8_t *key);

/* Works like key_to_prefix(), but also returns the prefix of a VPN route. */
struct prefix key_inner_prefix(const struct family *, const uint8_t *key);

/*
 * Stores a prefix as a unicast key, which is also the part of a VPN key that
 * follows the route distinguisher.
 */
void key_from_prefix(const struct prefix *, uint8_t *key);

/* Appends a key as text, such as "rd 64496:1 192.0.2.0/24". */
void key_describe(struct buf *, const struct family *, const uint8_t *key);

/*
 * Appends as text the NLRI's fields that do not identify the route, such as
 * "label 16", if it has any. They follow the key in the same buffer.
 */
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

/* Appends the NLRI for a key and its payload, without a path identifier. */
static inline void
nlri_put(const struct family *f, struct buf *out, const uint8_t *key)
{
	f->codec->put(f, out, key);
}

/*
 * Returns an upper bound on the octets in one NLRI. VPLS has a length field
 * that is in neither the key nor the payload.
 */
static inline size_t
nlri_max(const struct family *f)
{
	return f->key_size + f->payload_size + (f->id == FAMILY_VPLS ? 2 : 0);
}

/*
 * Returns true if the family's NLRI has a stack of MPLS labels before the
 * prefix (RFC 8277).
 */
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
