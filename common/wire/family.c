#include "common/wire/nlri.h"

#define IPV4_KEY 5
#define IPV6_KEY 17

/* clang-format off */
const struct family families[FAMILY_COUNT] = {
	{ FAMILY_IPV4, "IPv4 unicast", 1, SAFI_UNICAST, AF_INET,
	    IPV4_KEY, .codec = &codec_ipv4 },
	{ FAMILY_IPV6, "IPv6 unicast", 2, SAFI_UNICAST, AF_INET6,
	    IPV6_KEY, .codec = &codec_ipv6 },
	{ FAMILY_IPV4_MULTICAST, "IPv4 multicast", 1, SAFI_MULTICAST, AF_INET,
	    IPV4_KEY, .codec = &codec_ipv4 },
	{ FAMILY_IPV6_MULTICAST, "IPv6 multicast", 2, SAFI_MULTICAST, AF_INET6,
	    IPV6_KEY, .codec = &codec_ipv6 },
	{ FAMILY_IPV4_LABELED, "IPv4 labeled", 1, SAFI_LABELED, AF_INET,
	    IPV4_KEY, MPLS_STACK_SIZE, &codec_labeled,
	    .keeps_nexthop_in_transit = true },
	{ FAMILY_IPV6_LABELED, "IPv6 labeled", 2, SAFI_LABELED, AF_INET6,
	    IPV6_KEY, MPLS_STACK_SIZE, &codec_labeled,
	    .keeps_nexthop_in_transit = true },
	{ FAMILY_IPV4_VPN, "IPv4 vpn", 1, SAFI_VPN, AF_INET,
	    RD_SIZE + IPV4_KEY, MPLS_STACK_SIZE, &codec_labeled, true, true },
	{ FAMILY_IPV6_VPN, "IPv6 vpn", 2, SAFI_VPN, AF_INET6,
	    RD_SIZE + IPV6_KEY, MPLS_STACK_SIZE, &codec_labeled, true, true },
	{ FAMILY_IPV4_FLOW, "IPv4 flowspec", 1, SAFI_FLOW, AF_INET,
	    KEY_MAX, .codec = &codec_flow },
	{ FAMILY_IPV6_FLOW, "IPv6 flowspec", 2, SAFI_FLOW, AF_INET6,
	    KEY_MAX, .codec = &codec_flow },
	{ FAMILY_IPV4_MVPN, "IPv4 mvpn", 1, SAFI_MVPN, AF_INET,
	    MVPN_KEY_SIZE, 0, &codec_typed, true, true },
	{ FAMILY_IPV6_MVPN, "IPv6 mvpn", 2, SAFI_MVPN, AF_INET6,
	    MVPN_KEY_SIZE, 0, &codec_typed, true, true },
	{ FAMILY_VPLS, "VPLS", 25, SAFI_VPLS, AF_UNSPEC,
	    VPLS_KEY_SIZE, VPLS_PAYLOAD_SIZE, &codec_vpls, true, true },
	{ FAMILY_EVPN, "EVPN", 25, SAFI_EVPN, AF_UNSPEC,
	    EVPN_KEY_SIZE, EVPN_PAYLOAD_SIZE, &codec_typed, true, true },
};
/* clang-format on */

const struct family *
family_find(uint16_t afi, uint8_t safi)
{
	for (size_t i = 0; i < FAMILY_COUNT; i++)
		if (families[i].afi == afi && families[i].safi == safi)
			return &families[i];
	return NULL;
}

const struct family *
family_of(unsigned int af, enum safi safi)
{
	return family_after(NULL, families_of_af(af) & families_of_safi(safi));
}

const struct family *
family_unicast(unsigned int af)
{
	if (af == AF_INET)
		return &families[FAMILY_IPV4];
	return af == AF_INET6 ? &families[FAMILY_IPV6] : NULL;
}

const struct family *
family_after(const struct family *f, uint32_t bits)
{
	bits &= ALL_FAMILIES;
	if (f != NULL)
		bits &= ~(FAMILY_BIT(f->id + 1) - 1);
	return bits != 0 ? &families[__builtin_ctz(bits)] : NULL;
}

uint32_t
families_of_af(unsigned int af)
{
	uint32_t bits = 0;

	for (size_t i = 0; i < FAMILY_COUNT; i++)
		bits |= families[i].af == af ? FAMILY_BIT(i) : 0;
	return bits;
}

uint32_t
families_of_safi(enum safi safi)
{
	uint32_t bits = 0;

	for (size_t i = 0; i < FAMILY_COUNT; i++)
		bits |= families[i].safi == safi ? FAMILY_BIT(i) : 0;
	return bits;
}

/*
 * A labeled or VPN IPv6 route can have an IPv4 next hop (RFC 4798, RFC 4659),
 * and a multicast VPN route can have a next hop of either kind (RFC 6515).
 */
bool
family_takes_nexthop(const struct family *f, unsigned int af, bool extended)
{
	if (af == f->af || f->af == AF_UNSPEC || f->safi == SAFI_MVPN)
		return true;
	return f->af == AF_INET ? extended : f->keeps_nexthop_in_transit;
}

struct prefix
key_to_prefix(const struct family *f, const uint8_t *key)
{
	return f->is_vpn ? (struct prefix){ 0 } : f->codec->prefix(f, key);
}

struct prefix
key_inner_prefix(const struct family *f, const uint8_t *key)
{
	return f->codec->prefix != NULL ? f->codec->prefix(f, key) :
					  (struct prefix){ 0 };
}

void
key_from_prefix(const struct prefix *p, uint8_t *key)
{
	memcpy(key, p->bytes, af_size(p->af));
	key[af_size(p->af)] = p->len;
}

void
key_describe(struct buf *out, const struct family *f, const uint8_t *key)
{
	f->codec->format(f, out, key);
}

void
payload_describe(struct buf *out, const struct family *f, const uint8_t *key)
{
	if (f->payload_size > 0)
		f->codec->format_payload(out, key, key + f->key_size);
}
