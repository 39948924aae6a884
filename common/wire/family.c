#include "common/wire/family.h"

/* The key of an IP prefix is its address, host bits zero, then its length. */
static inline bool
get_ip(struct cursor *c, uint8_t *key, size_t size)
{
	unsigned int len = get8(c);
	struct span bytes = get_span(c, (len + 7) / 8);

	if (c->overrun || bytes.len > size)
		return false;
	memset(key, 0, size);
	for (size_t i = 0; i < bytes.len; i++)
		key[i] = bytes.data[i];
	if (len % 8 != 0)
		key[len / 8] &= 0xff00 >> len % 8;
	key[size] = len;
	return true;
}

static inline void
put_ip(struct buf *out, const uint8_t *key, size_t size)
{
	uint8_t *at = buf_extend(out, 1 + size);

	at[0] = key[size];
	memcpy(at + 1, key, size);
	out->len -= size - (key[size] + 7) / 8;
}

static bool
get_ipv4(struct cursor *c, uint8_t *key)
{
	return get_ip(c, key, 4);
}

static void
put_ipv4(struct buf *out, const uint8_t *key)
{
	put_ip(out, key, 4);
}

static bool
get_ipv6(struct cursor *c, uint8_t *key)
{
	return get_ip(c, key, 16);
}

static void
put_ipv6(struct buf *out, const uint8_t *key)
{
	put_ip(out, key, 16);
}

const struct family families[FAMILY_COUNT] = {
	{ FAMILY_IPV4, "IPv4 unicast", 1, 1, AF_INET, 5, get_ipv4, put_ipv4 },
	{ FAMILY_IPV6, "IPv6 unicast", 2, 1, AF_INET6, 17, get_ipv6, put_ipv6 },
};

const struct family *
family_find(uint16_t afi, uint8_t safi)
{
	for (size_t i = 0; i < FAMILY_COUNT; i++)
		if (families[i].afi == afi && families[i].safi == safi)
			return &families[i];
	return NULL;
}

const struct family *
family_unicast(unsigned int af)
{
	if (af == AF_INET)
		return &families[FAMILY_IPV4];
	return af == AF_INET6 ? &families[FAMILY_IPV6] : NULL;
}

struct prefix
key_to_prefix(const struct family *f, const uint8_t *key)
{
	struct prefix p = { .af = f->af, .len = key[af_size(f->af)] };

	if (f->af == AF_INET)
		memcpy(p.bytes, key, 4);
	else
		memcpy(p.bytes, key, 16);
	return p;
}

void
key_from_prefix(const struct prefix *p, uint8_t *key)
{
	memcpy(key, p->bytes, af_size(p->af));
	key[af_size(p->af)] = p->len;
}
