/*
 * The codecs for NLRI that is an IP prefix, possibly after MPLS labels (RFC
 * 8277) and a route distinguisher (RFC 4364). The key consists of the route
 * distinguisher if there is one, the address with its host bits zero, and the
 * prefix length. The labels are the payload.
 */
#include "common/wire/nlri.h"

/* Reads a prefix of `len` bits into a key whose address has `size` bytes. */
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

/*
 * Plain IPv4 and IPv6 are on the hot path, so each has its own functions, in
 * which the size of an address is a constant.
 */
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

/*
 * The bytes are listed one by one so that the compiler builds the result in
 * place. With memcpy(), it builds a copy, and reading that stalls the
 * processor.
 */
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

/* A labeled NLRI, before it is known where its labels end. */
struct labeled {
	const struct family *family;
	unsigned int bits;
	struct span octets;
};

/*
 * Returns true if `depth` labels leave room for the route distinguisher, if the
 * family has one, and for a prefix of a valid length.
 */
static bool
depth_fits(const struct labeled *l, size_t depth)
{
	size_t lead = 8 * (depth * MPLS_SIZE + rd_size(l->family));

	return depth > 0 && l->bits >= lead &&
	    l->bits - lead <= 8 * af_size(l->family->af);
}

/* Returns the number of labels up to the bottom-of-stack bit, or 0 if none. */
static size_t
stack_depth(const struct labeled *l)
{
	struct cursor c = cursor_on(l->octets);

	for (size_t depth = 1; c.left >= MPLS_SIZE; depth++)
		if (mpls_is_bottom(get_span(&c, MPLS_SIZE).data))
			return depth;
	return 0;
}

/*
 * Returns true if the first `depth` fields look like a real label stack. If a
 * sender omits the bottom-of-stack bit, the octets after its one label can look
 * like more labels. Real labels have their reserved bits clear, and a route
 * distinguisher after them is of a known type. depth_fits() must be true.
 */
static bool
is_real_stack(const struct labeled *l, size_t depth)
{
	enum { RESERVED_BITS = 0x0e, RD_TYPE_MAX = 2 };
	struct cursor c = cursor_on(l->octets);

	get_span(&c, MPLS_SIZE);
	while (--depth > 0)
		if (get_span(&c, MPLS_SIZE).data[2] & RESERVED_BITS)
			return false;
	return rd_size(l->family) == 0 || get16(&c) <= RD_TYPE_MAX;
}

/*
 * RFC 8277 section 2.2 allows only one label, whatever its bottom-of-stack bit
 * says. Speakers of RFC 3107 send a stack without negotiating it, so both forms
 * are read. `prefers_stack` decides if the NLRI can be read in both ways.
 */
static enum nlri_result
get_labels(const struct family *f, struct cursor *c, uint8_t *key,
    bool prefers_stack)
{
	struct labeled l = { f, .bits = get8(c) };
	uint8_t *stack = key + f->key_size;
	struct cursor rest;
	size_t depth;

	l.octets = get_span(c, (l.bits + 7) / 8);
	if (c->overrun)
		return NLRI_MALFORMED;
	depth = stack_depth(&l);
	if (!depth_fits(&l, depth) ||
	    (depth_fits(&l, 1) && !(prefers_stack && is_real_stack(&l, depth))))
		depth = 1;
	if (!depth_fits(&l, depth))
		return NLRI_MALFORMED;

	rest = cursor_on(l.octets);
	memset(stack, 0, MPLS_STACK_SIZE);
	for (size_t n = 1; n <= depth; n++, stack += MPLS_SIZE) {
		mpls_store(stack, mpls_load(get_span(&rest, MPLS_SIZE).data));
		if (n < depth)
			stack[2] &= ~1;
	}
	get_bytes(&rest, key, rd_size(f));
	return get_bits(&rest, l.bits - 8 * (depth * MPLS_SIZE + rd_size(f)),
	    key + rd_size(f), af_size(f->af));
}

static enum nlri_result
get_labeled(const struct family *f, struct cursor *c, uint8_t *key)
{
	return get_labels(f, c, key, false);
}

static enum nlri_result
get_stacked(const struct family *f, struct cursor *c, uint8_t *key)
{
	return get_labels(f, c, key, true);
}

static void
put_labeled(const struct family *f, struct buf *out, const uint8_t *key)
{
	static const uint8_t withdrawn[MPLS_SIZE] = { 0x80 };
	struct span labels = mpls_stack(key + f->key_size);
	unsigned int len = 8 * rd_size(f) + key[f->key_size - 1];

	if (labels.len == 0)
		labels = (struct span){ withdrawn, sizeof(withdrawn) };
	put8(out, 8 * labels.len + len);
	put_span(out, labels);
	put_bytes(out, key, (len + 7) / 8);
}

static struct prefix
prefix_labeled(const struct family *f, const uint8_t *key)
{
	return prefix_at(key + rd_size(f), f->af);
}

/*
 * An AS number below 65536 that is encoded in four octets is written with the
 * prefix "0.", as it is in a route target.
 */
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
	for (size_t at = MPLS_SIZE; at < mpls_stack(label).len; at += MPLS_SIZE)
		buf_printf(out, "/%u", mpls_load(label + at));
}

const struct codec codec_ipv4 = { get_ipv4, get_ipv4, put_ipv4, format, NULL,
	prefix_ipv4 };
const struct codec codec_ipv6 = { get_ipv6, get_ipv6, put_ipv6, format, NULL,
	prefix_ipv6 };
const struct codec codec_labeled = { get_labeled, get_stacked, put_labeled,
	format, format_label, prefix_labeled };
