#include "common/wire/rtr.h"

#define HEADER_LEN 8
#define QUOTED_MAX 1024 /* the octets of a PDU that an Error Report quotes */
#define ANNOUNCE   0x01

/* Records an error in the PDU, unless one is recorded already. */
static void
fault(struct rtr_pdu *p, enum rtr_error error, const char *problem)
{
	if (p->error != RTR_NO_ERROR)
		return;
	p->error = error;
	p->problem = problem;
}

static void
get_prefix(struct cursor *c, struct rtr_pdu *p)
{
	struct addr a = { .af = p->type == RTR_IPV4_PREFIX ? AF_INET :
							     AF_INET6 };
	uint8_t len;

	p->announces = get8(c) & ANNOUNCE;
	len = get8(c);
	p->max_len = get8(c);
	get8(c);
	get_bytes(c, a.bytes, af_size(a.af));
	p->as = get32(c);
	if (len > p->max_len || p->max_len > 8 * af_size(a.af))
		fault(p, RTR_CORRUPT_DATA, "a prefix has impossible lengths");
	else
		p->prefix = prefix_make(&a, len);
}

/*
 * Reads the timers and clamps them to the ranges of RFC 8210 section 6. An
 * Expire Interval below the RFC's minimum is accepted, down to two seconds.
 */
static void
get_intervals(struct cursor *c, struct rtr_intervals *to)
{
	uint32_t refresh = get32(c), retry = get32(c), expire = get32(c);

	to->expire = MAX(2, MIN(expire, 172800));
	to->refresh = MAX(1, MIN(refresh, 86400));
	to->retry = MAX(1, MIN(retry, 7200));
	if (to->refresh >= to->expire)
		to->refresh = to->expire / 2;
}

/*
 * Reads an ASPA PDU in either layout. Early drafts have the flags, a family and
 * a count in the body, and zero in the header. Later drafts have the flags in
 * the header, where they are zero only in a withdrawal, whose body is shorter.
 */
static void
get_aspa(struct cursor *c, struct rtr_pdu *p)
{
	if (p->session == 0 && c->left >= 8) {
		size_t count;

		p->announces = get8(c) & ANNOUNCE;
		p->af = get8(c) & 1 ? AF_INET6 : AF_INET;
		count = get16(c);
		p->as = get32(c);
		p->providers = get_span(c, 4 * count);
	} else {
		p->announces = p->session >> 8 & ANNOUNCE;
		p->as = get32(c);
		p->providers = get_span(c, c->left / 4 * 4);
	}
	if (p->announces && p->providers.len == 0)
		fault(p, RTR_PROVIDER_LIST, "an ASPA has no provider");
}

static void
get_body(struct cursor *c, struct rtr_pdu *p)
{
	static const uint8_t min_version[UINT8_MAX +
	    1] = { [RTR_ROUTER_KEY] = 1, [RTR_ASPA] = 2 };

	if (p->version < min_version[p->type])
		fault(p, RTR_UNSUPPORTED_TYPE,
		    "a PDU is of a later version's type");
	switch (p->type) {
	case RTR_CACHE_RESPONSE:
	case RTR_CACHE_RESET:
		break;
	case RTR_SERIAL_NOTIFY:
		p->serial = get32(c);
		break;
	case RTR_IPV4_PREFIX:
	case RTR_IPV6_PREFIX:
		get_prefix(c, p);
		break;
	case RTR_END_OF_DATA:
		p->serial = get32(c);
		p->intervals = RTR_DEFAULT_INTERVALS;
		if (p->version > 0)
			get_intervals(c, &p->intervals);
		break;
	case RTR_ROUTER_KEY: /* bgpd does not implement BGPsec */
		get_span(c, c->left);
		break;
	case RTR_ERROR_REPORT:
		get_span(c, get32(c));
		p->text = get_span(c, get32(c));
		break;
	case RTR_ASPA:
		get_aspa(c, p);
		break;
	default:
		fault(p, RTR_UNSUPPORTED_TYPE,
		    "a PDU is of no type that a cache sends");
	}
	if (!cursor_done(c))
		fault(p, RTR_CORRUPT_DATA,
		    "a PDU's length does not fit its type");
}

bool
rtr_get(struct cursor *stream, struct rtr_pdu *p)
{
	struct cursor c = *stream, body;
	uint32_t len;

	*p = (struct rtr_pdu){ .error = RTR_NO_ERROR };
	p->version = get8(&c);
	p->type = get8(&c);
	p->session = get16(&c);
	len = get32(&c);
	if (c.overrun)
		return false;
	if (len < HEADER_LEN || len > RTR_PDU_MAX) {
		fault(p, RTR_CORRUPT_DATA, "a PDU has an impossible length");
		len = HEADER_LEN;
	}
	if ((body = get_cursor(&c, len - HEADER_LEN)).overrun)
		return false;
	p->whole = get_span(stream, len);
	get_body(&body, p);
	return true;
}

static void
put_header(struct buf *out, uint8_t version, enum rtr_type type, uint16_t field,
    size_t body_len)
{
	put8(out, version);
	put8(out, type);
	put16(out, field);
	put32(out, HEADER_LEN + body_len);
}

void
rtr_put_reset_query(struct buf *out, uint8_t version)
{
	put_header(out, version, RTR_RESET_QUERY, 0, 0);
}

void
rtr_put_serial_query(struct buf *out, uint8_t version, uint16_t session,
    uint32_t serial)
{
	put_header(out, version, RTR_SERIAL_QUERY, session, 4);
	put32(out, serial);
}

void
rtr_put_error(struct buf *out, uint8_t version, enum rtr_error error,
    struct span pdu, const char *text)
{
	pdu.len = MIN(pdu.len, QUOTED_MAX);
	put_header(out, version, RTR_ERROR_REPORT, error,
	    4 + pdu.len + 4 + strlen(text));
	put32(out, pdu.len);
	put_span(out, pdu);
	put32(out, strlen(text));
	put_bytes(out, text, strlen(text));
}

const char *
rtr_error_name(int code)
{
	static const char *const names[] = { "corrupt data", "internal error",
		"no data available", "invalid request",
		"unsupported protocol version", "unsupported PDU type",
		"withdrawal of an unknown record", "duplicate announcement",
		"unexpected protocol version", "faulty list of providers" };

	return code >= 0 && code < (int)nitems(names) ? names[code] :
							"unknown error";
}
