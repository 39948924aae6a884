/*
 * NLRI that is an IP prefix, perhaps after a label (RFC 8277) and a route
 * distinguisher (RFC 4364). The key is that distinguisher, the address with
 * its host bits zero, and the length.
 */
#include "common/wire/nlri.h"

static inline enum nlri_result
get_bits(struct cursor *c, unsigned int len, uint8_t *key, size_t size)
{
	struct span bytes = get_span(c, (len + 7) / 8);

	if (c->overrun || bytes.len > size)
		return NLRI_MALFORMED;
	memset(key, 0, size);
	for (size_t i = 0; i < bytes.len; i++)
		key[i] = bytes.data[i];
	if (len % 8 != 0)
		key[len / 8] &= 0xff00 >> len % 8;
	key[size] = len;
	return NLRI_READ;
}

static inline void
put_ip(struct buf *out, const uint8_t *key, size_t size)
{
	uint8_t *at = buf_extend(out, 1 + size);

	at[0] = key[size];
	memcpy(at + 1, key, size);
	out->len -= size - (key[size] + 7) / 8;
}

static inline struct prefix
prefix_at(const uint8_t *key, unsigned int af)
{
	struct prefix p = { .af = af, .len = key[af_size(af)] };

	memcpy(p.bytes, key, af_size(af));
	return p;
}

/* These six are the hot path, so each has its size built in. */
static enum nlri_result
get_ipv4(const struct family *f UNUSED, struct cursor *c, uint8_t *key)
{
	return get_bits(c, get8(c), key, 4);
}

static void
put_ipv4(const struct family *f UNUSED, struct buf *out, const uint8_t *key)
{
	put_ip(out, key, 4);
}

/* Spelled out, it is built in place; by memcpy(), in a copy that stalls. */
static struct prefix
prefix_ipv4(const struct family *f UNUSED, const uint8_t *key)
{
	return (struct prefix){ AF_INET, { key[0], key[1], key[2], key[3] },
		key[4] };
}

static enum nlri_result
get_ipv6(const struct family *f UNUSED, struct cursor *c, uint8_t *key)
{
	return get_bits(c, get8(c), key, 16);
}

static void
put_ipv6(const struct family *f UNUSED, struct buf *out, const uint8_t *key)
{
	put_ip(out, key, 16);
}

static struct prefix
prefix_ipv6(const struct family *f UNUSED, const uint8_t *key)
{
	return prefix_at(key, AF_INET6);
}

static size_t
rd_size(const struct family *f)
{
	return f->safi == SAFI_VPN ? RD_SIZE : 0;
}

/* RFC 8277 sections 2.2 and 2.4: one label, whatever its other bits say. */
static enum nlri_result
get_labeled(const struct family *f, struct cursor *c, uint8_t *key)
{
	unsigned int len = get8(c), lead = 8 * (MPLS_SIZE + rd_size(f));
	struct span label = get_span(c, MPLS_SIZE);

	if (!get_bytes(c, key, rd_size(f)) || len < lead)
		return NLRI_MALFORMED;
	mpls_store(key + f->key_size, mpls_load(label.data));
	return get_bits(c, len - lead, key + rd_size(f), af_size(f->af));
}

static void
put_labeled(const struct family *f, struct buf *out, const uint8_t *key)
{
	static const uint8_t withdrawn[MPLS_SIZE] = { 0x80 };
	const uint8_t *label = key + f->key_size;
	unsigned int len = 8 * rd_size(f) + key[f->key_size - 1];

	put8(out, 8 * MPLS_SIZE + len);
	put_bytes(out, label[2] != 0 ? label : withdrawn, MPLS_SIZE);
	put_bytes(out, key, (len + 7) / 8);
}

static struct prefix
prefix_labeled(const struct family *f, const uint8_t *key)
{
	return prefix_at(key + rd_size(f), f->af);
}

/* As in a route target, only a dot tells that a small AS takes four octets. */
void
rd_format(struct buf *out, const uint8_t *rd)
{
	uint32_t wide = load32(rd + 2);

	if (load16(rd) == 0)
		buf_printf(out, "%u:%u", load16(rd + 2), load32(rd + 4));
	else if (load16(rd) == 1)
		buf_printf(out, "%s:%u", BGPID_TEXT(wide), load16(rd + 6));
	else if (load16(rd) == 2)
		buf_printf(out, "%s%u:%u", wide <= UINT16_MAX ? "0." : "", wide,
		    load16(rd + 6));
	else
		buf_printf(out, "0x%08x%08x", load32(rd), load32(rd + 4));
}

static void
format(const struct family *f, struct buf *out, const uint8_t *key)
{
	struct prefix prefix = key_inner_prefix(f, key);

	if (rd_size(f) > 0) {
		buf_printf(out, "rd ");
		rd_format(out, key);
		put8(out, ' ');
	}
	buf_printf(out, "%s", PREFIX_TEXT(&prefix));
}

static void
format_label(struct buf *out, const uint8_t *key UNUSED, const uint8_t *label)
{
	buf_printf(out, "label %u", mpls_load(label));
}

const struct codec codec_ipv4 = { get_ipv4, put_ipv4, format, NULL,
	prefix_ipv4 };
const struct codec codec_ipv6 = { get_ipv6, put_ipv6, format, NULL,
	prefix_ipv6 };
const struct codec codec_labeled = { get_labeled, put_labeled, format,
	format_label, prefix_labeled };
