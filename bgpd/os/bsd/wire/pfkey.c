#include "bgpd/os/bsd/wire/pfkey.h"

/* PF_KEY counts lengths in units of this many bytes. */
#define UNIT 8

/* This is one end of a selector. A zero address or port matches any. */
struct end {
	const struct addr *addr;
	uint16_t port;
};

static const struct {
	uint8_t inet6;
	uint8_t sa_types[IPSEC_TCP_MD5 + 1];

	/*
	 * The message types that report deleted flows or SAs. A zero ends the
	 * list.
	 */
	uint8_t deletions[5];
} dialects[] = {
	[PFKEY_OPENBSD] = { PFKEY_OPENBSD_INET6,
	    { [IPSEC_ESP] = PFKEY_OPENBSD_ESP,
		[IPSEC_AH] = PFKEY_OPENBSD_AH,
		[IPSEC_TCP_MD5] = PFKEY_OPENBSD_TCP_MD5 },
	    { PFKEY_DELETE, PFKEY_FLUSH, PFKEY_OPENBSD_DELETE_FLOW } },
	[PFKEY_KAME] = { PFKEY_KAME_INET6,
	    { [IPSEC_ESP] = PFKEY_KAME_ESP,
		[IPSEC_AH] = PFKEY_KAME_AH,
		[IPSEC_TCP_MD5] = PFKEY_KAME_TCP_MD5 },
	    { PFKEY_DELETE, PFKEY_FLUSH, PFKEY_KAME_DELETE_POLICY,
		PFKEY_KAME_DELETE_POLICY_BY_ID, PFKEY_KAME_FLUSH_POLICIES } },
};

static const uint8_t macs[] = {
	[MAC_MD5] = PFKEY_MAC_MD5,
	[MAC_SHA1] = PFKEY_MAC_SHA1,
	[MAC_SHA256] = PFKEY_MAC_SHA256,
};

static const uint8_t ciphers[] = {
	[CIPHER_NONE] = PFKEY_CIPHER_NULL,
	[CIPHER_3DES] = PFKEY_CIPHER_3DES,
	[CIPHER_AES] = PFKEY_CIPHER_AES,
};

static const uint8_t directions[] = {
	[INBOUND] = PFKEY_INBOUND,
	[OUTBOUND] = PFKEY_OUTBOUND,
};

static const char *
kame_unsupported(const struct ipsec_neighbor *n, const struct keys *keys)
{
	const struct association *in = &keys->associations[INBOUND];
	const struct association *out = &keys->associations[OUTBOUND];

	if (keys->md5.len > 0 && n->local_address.af == AF_UNSPEC)
		return "on FreeBSD, tcp md5sig needs a local-address";
	if (n->ipsec.protocol == IPSEC_NONE || n->ipsec.ike)
		return NULL;
	if (in->mac == MAC_MD5 || out->mac == MAC_MD5)
		return "FreeBSD has no md5 for ipsec";
	if (in->cipher == CIPHER_3DES || out->cipher == CIPHER_3DES)
		return "FreeBSD has no 3des for ipsec";
	if (in->spi == out->spi)
		return "on FreeBSD, \"in\" and \"out\" cannot have the same spi";
	return NULL;
}

const char *
pfkey_unsupported(enum pfkey_dialect d, const struct ipsec_neighbor *n,
    const struct keys *keys)
{
	struct addr remote = prefix_addr(&n->remote);

	if (keys->md5.len == 0 && n->ipsec.protocol == IPSEC_NONE)
		return NULL;
	if (n->remote.len < 8 * af_size(n->remote.af))
		return "on BSD, a template cannot have tcp md5sig";
	if (addr_is_link_local(&remote))
		return "on BSD, a link-local address cannot have tcp md5sig or ipsec";
	return d == PFKEY_KAME ? kame_unsupported(n, keys) : NULL;
}

static void
put_header(struct buf *b, uint8_t type, uint8_t sa_type)
{
	struct pfkey_header h = { PFKEY_VERSION, type, .sa_type = sa_type };

	put_bytes(b, &h, sizeof(h));
}

/*
 * Appends an extension: its header, the body, and the tail, which is an address
 * or a key. The extension is padded to a whole UNIT.
 */
static void
put_extension(struct buf *b, uint16_t type, const void *body, size_t size,
    struct span tail)
{
	size_t len = sizeof(struct pfkey_extension) + size + tail.len;
	struct pfkey_extension e = { howmany(len, UNIT), type };

	put_bytes(b, &e, sizeof(e));
	put_bytes(b, body, size);
	put_span(b, tail);
	while (b->len % UNIT != 0)
		put8(b, 0);
}

static void
put_fixed(struct buf *b, uint16_t type, const void *body, size_t size)
{
	put_extension(b, type, body, size, (struct span){ 0 });
}

static void
put_key(struct buf *b, uint16_t type, const struct key *key)
{
	struct pfkey_key head = { .bits = 8 * key->len };

	put_extension(b, type, &head, sizeof(head),
	    (struct span){ key->bytes, key->len });
}

/*
 * Appends an address extension. The family is a separate argument, because the
 * wildcard address has none.
 */
static void
put_address(struct buf *b, enum pfkey_dialect d, uint16_t type, unsigned int af,
    struct end end, uint8_t protocol)
{
	struct pfkey_address head = { 0 };
	uint8_t sockaddr[PFKEY_SOCKADDR6_SIZE] = { PFKEY_SOCKADDR_SIZE };

	if (d == PFKEY_KAME) {
		head.protocol = protocol;
		head.prefix_len = 8 * af_size(end.addr->af);
	}
	store16(sockaddr + PFKEY_SOCKADDR_PORT, end.port);
	if (af == AF_INET) {
		sockaddr[PFKEY_SOCKADDR_FAMILY] = PFKEY_INET;
		memcpy(sockaddr + PFKEY_SOCKADDR_ADDRESS, end.addr->bytes,
		    af_size(af));
	} else if (af == AF_INET6) {
		sockaddr[0] = PFKEY_SOCKADDR6_SIZE;
		sockaddr[PFKEY_SOCKADDR_FAMILY] = dialects[d].inet6;
		memcpy(sockaddr + PFKEY_SOCKADDR6_ADDRESS, end.addr->bytes,
		    af_size(af));
	}
	put_extension(b, type, &head, sizeof(head),
	    (struct span){ sockaddr, sockaddr[0] });
}

static void
put_host(struct buf *b, enum pfkey_dialect d, uint16_t type,
    const struct addr *host)
{
	put_address(b, d, type, host->af, (struct end){ host, 0 },
	    PFKEY_KAME_ANY_PROTOCOL);
}

static void
put_sa(struct buf *b, enum pfkey_dialect d, uint8_t type,
    const struct ipsec_sa_name *name, const struct addr *from,
    struct pfkey_sa sa)
{
	store32(sa.spi, name->spi);
	put_header(b, type, dialects[d].sa_types[name->protocol]);
	put_fixed(b, PFKEY_EXT_SA, &sa, sizeof(sa));
	put_host(b, d, PFKEY_EXT_SOURCE, from);
	put_host(b, d, PFKEY_EXT_DESTINATION, &name->to);
}

/*
 * With manual keys the sequence numbers are not checked, and may wrap (RFC 4303
 * section 3.3.3).
 */
void
pfkey_put_add_sa(struct buf *b, enum pfkey_dialect d, const struct ipsec_sa *sa)
{
	static const struct pfkey_kame_mode transport = {
		.mode = PFKEY_KAME_TRANSPORT
	};
	const struct association *keys = &sa->keys;
	bool is_tcp = sa->name.protocol == IPSEC_TCP_MD5;
	bool is_esp = sa->name.protocol == IPSEC_ESP;
	struct pfkey_sa head = { .state = PFKEY_MATURE,
		.mac = is_tcp ? 0 : macs[keys->mac],
		.cipher = is_esp ? ciphers[keys->cipher] : 0 };

	if (d == PFKEY_KAME && is_tcp)
		head.mac = PFKEY_KAME_MAC_TCP_MD5;
	else if (d == PFKEY_KAME)
		head.flags = PFKEY_KAME_SEQUENCE_WRAPS;
	put_sa(b, d, PFKEY_ADD, &sa->name, &sa->from, head);
	put_key(b, PFKEY_EXT_MAC_KEY, &keys->mac_key);

	/* Without a cipher, KAME wants an empty key and OpenBSD wants none. */
	if (is_esp && (d == PFKEY_KAME || keys->cipher != CIPHER_NONE))
		put_key(b, PFKEY_EXT_CIPHER_KEY, &keys->cipher_key);
	if (d == PFKEY_KAME && !is_tcp)
		put_fixed(b, PFKEY_KAME_EXT_MODE, &transport,
		    sizeof(transport));
}

void
pfkey_put_delete_sa(struct buf *b, enum pfkey_dialect d,
    const struct ipsec_sa_name *name, const struct addr *from)
{
	put_sa(b, d, PFKEY_DELETE, name, from, (struct pfkey_sa){ 0 });
}

static void
put_masked(struct buf *b, uint16_t type, uint16_t mask_type, unsigned int af,
    struct end end)
{
	struct addr ones = { 0 };

	memset(ones.bytes, 0xff, af_size(end.addr->af));
	put_address(b, PFKEY_OPENBSD, type, af, end, 0);
	put_address(b, PFKEY_OPENBSD, mask_type, af,
	    (struct end){ &ones, end.port != 0 ? UINT16_MAX : 0 }, 0);
}

static void
put_openbsd_flow(struct buf *b, const struct ipsec_selector *s)
{
	struct pfkey_openbsd_protocol type = { PFKEY_OPENBSD_REQUIRE,
		directions[s->direction], .flags = PFKEY_OPENBSD_STATIC };
	struct pfkey_openbsd_protocol tcp = { .value = PFKEY_IP_TCP };

	put_fixed(b, PFKEY_OPENBSD_EXT_FLOW_TYPE, &type, sizeof(type));
	put_fixed(b, PFKEY_OPENBSD_EXT_PROTOCOL, &tcp, sizeof(tcp));
	put_masked(b, PFKEY_OPENBSD_EXT_SOURCE_FLOW,
	    PFKEY_OPENBSD_EXT_SOURCE_MASK, s->from.af,
	    (struct end){ &s->from, s->from_port });
	put_masked(b, PFKEY_OPENBSD_EXT_DESTINATION_FLOW,
	    PFKEY_OPENBSD_EXT_DESTINATION_MASK, s->from.af,
	    (struct end){ &s->to, s->to_port });
}

/*
 * Writes a KAME policy message. For a deletion `protocol` is 0, and the policy
 * has no IPsec request.
 */
static void
put_kame_policy(struct buf *b, uint8_t type, const struct ipsec_selector *s,
    uint16_t protocol)
{
	struct pfkey_kame_policy policy = { PFKEY_KAME_PROTECT,
		directions[s->direction],
		.request = { sizeof(policy.request), protocol,
		    PFKEY_KAME_TRANSPORT, .level = PFKEY_KAME_REQUIRE } };

	put_header(b, type, 0);
	put_address(b, PFKEY_KAME, PFKEY_EXT_SOURCE, s->from.af,
	    (struct end){ &s->from, s->from_port }, PFKEY_IP_TCP);
	put_address(b, PFKEY_KAME, PFKEY_EXT_DESTINATION, s->from.af,
	    (struct end){ &s->to, s->to_port }, PFKEY_IP_TCP);
	put_fixed(b, PFKEY_KAME_EXT_POLICY, &policy,
	    sizeof(policy) - (protocol == 0 ? sizeof(policy.request) : 0));
}

/* On OpenBSD the destination is the neighbor, whichever way the flow goes. */
void
pfkey_put_add_flow(struct buf *b, enum pfkey_dialect d,
    const struct ipsec_flow *flow)
{
	const struct ipsec_selector *s = &flow->selector;
	uint32_t protocol = flow->protection.protocol;

	if (d == PFKEY_KAME) {
		put_kame_policy(b, PFKEY_KAME_UPDATE_POLICY, s,
		    protocol == IPSEC_AH ? PFKEY_IP_AH : PFKEY_IP_ESP);
		return;
	}
	put_header(b, PFKEY_OPENBSD_ADD_FLOW, dialects[d].sa_types[protocol]);
	put_host(b, d, PFKEY_EXT_DESTINATION,
	    s->direction == INBOUND ? &s->from : &s->to);
	put_openbsd_flow(b, s);
}

void
pfkey_put_delete_flow(struct buf *b, enum pfkey_dialect d,
    const struct ipsec_selector *s)
{
	if (d == PFKEY_KAME) {
		put_kame_policy(b, PFKEY_KAME_DELETE_POLICY, s, 0);
		return;
	}
	put_header(b, PFKEY_OPENBSD_DELETE_FLOW, 0);
	put_openbsd_flow(b, s);
}

void
pfkey_finish(struct buf *b, uint32_t sequence, uint32_t pid)
{
	struct pfkey_header h;

	memcpy(&h, b->data, sizeof(h));
	h.len = b->len / UNIT;
	h.sequence = sequence;
	h.pid = pid;
	memcpy(b->data, &h, sizeof(h));
}

bool
pfkey_get(struct span message, struct pfkey_header *h)
{
	struct cursor c = cursor_on(message);
	struct pfkey_extension e;

	if (!get_bytes(&c, h, sizeof(*h)) || h->version != PFKEY_VERSION ||
	    (size_t)h->len * UNIT != message.len)
		return false;
	while (c.left > 0) {
		if (!get_bytes(&c, &e, sizeof(e)) || e.len == 0)
			return false;
		get_span(&c, (size_t)e.len * UNIT - sizeof(e));
	}
	return cursor_done(&c);
}

bool
pfkey_reports_deletion(enum pfkey_dialect d, const struct pfkey_header *h)
{
	return h->error == 0 && h->type != 0 &&
	    memchr(dialects[d].deletions, h->type,
		sizeof(dialects[d].deletions)) != NULL;
}
