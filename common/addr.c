#include <sys/socket.h>

#include <netinet/in.h>
#include <arpa/inet.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/addr.h"
#include "common/cursor.h"

struct addr_text
addr_text(const struct addr *a)
{
	struct addr_text text;

	if (inet_ntop((int)a->af, a->bytes, text.s, sizeof(text.s)) == NULL)
		strlcpy(text.s, "none", sizeof(text.s));
	return text;
}

struct addr_text
prefix_text(const struct prefix *p)
{
	struct addr a = prefix_addr(p);
	struct addr_text text = addr_text(&a);
	size_t len = strlen(text.s);

	snprintf(text.s + len, sizeof(text.s) - len, "/%u", p->len);
	return text;
}

struct addr_text
bgpid_text(uint32_t id)
{
	struct addr a = { .af = AF_INET };

	store32(a.bytes, id);
	return addr_text(&a);
}

struct addr
addr_make(unsigned int af, const void *bytes)
{
	struct addr a = { .af = af };

	memcpy(a.bytes, bytes, af_size(af));
	return a;
}

struct addr
addr_mapped(const struct addr *ipv4)
{
	struct addr a = { AF_INET6, .bytes = { [10] = 0xff, 0xff } };

	memcpy(a.bytes + 12, ipv4->bytes, 4);
	return a;
}

bool
addr_parse(const char *text, struct addr *a)
{
	*a = (struct addr){ .af = strchr(text, ':') ? AF_INET6 : AF_INET };
	return inet_pton((int)a->af, text, a->bytes) == 1;
}

int
addr_compare(const struct addr *a, const struct addr *b)
{
	int order = memcmp(a->bytes, b->bytes, sizeof(a->bytes));

	if (a->af != b->af)
		return a->af < b->af ? -1 : 1;
	return order != 0 ? order : COMPARE(a->scope, b->scope);
}

bool
addr_equal(const struct addr *a, const struct addr *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

bool
addr_is_zero(const struct addr *a)
{
	static const uint8_t zero[sizeof(a->bytes)];

	return memcmp(a->bytes, zero, sizeof(zero)) == 0;
}

bool
addr_is_link_local(const struct addr *a)
{
	return a->af == AF_INET6 && (load16(a->bytes) & 0xffc0) == 0xfe80;
}

bool
addr_is_host(const struct addr *a)
{
	uint8_t first = a->bytes[0];

	if (a->af == AF_INET)
		return first != 0 && first != 127 && (first & 0xf0) != 0xe0 &&
		    load32(a->bytes) != UINT32_MAX;
	return a->af == AF_INET6 && first != 0xff && !addr_is_zero(a) &&
	    memcmp(a->bytes, &in6addr_loopback, sizeof(a->bytes)) != 0;
}

bool
addr_valid(const struct addr *a)
{
	struct addr clean = addr_make(a->af, a->bytes);

	if (addr_is_link_local(a))
		clean.scope = a->scope;
	return af_size(a->af) > 0 && addr_equal(a, &clean);
}

socklen_t
addr_to_sockaddr(const struct addr *a, uint16_t port,
    struct sockaddr_storage *ss)
{
	struct sockaddr_in v4 = { .sin_family = AF_INET };
	struct sockaddr_in6 v6 = { .sin6_family = AF_INET6 };

	memset(ss, 0, sizeof(*ss));
	v4.sin_port = v6.sin6_port = htons(port);
	if (a->af == AF_INET) {
		memcpy(&v4.sin_addr, a->bytes, sizeof(v4.sin_addr));
		memcpy(ss, &v4, sizeof(v4));
		return sizeof(v4);
	}
	memcpy(&v6.sin6_addr, a->bytes, sizeof(v6.sin6_addr));
	v6.sin6_scope_id = a->scope;
	memcpy(ss, &v6, sizeof(v6));
	return sizeof(v6);
}

struct addr
addr_from_sockaddr(const struct sockaddr_storage *ss, uint16_t *port)
{
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
	struct addr a = { 0 };

	*port = 0;
	if (ss->ss_family == AF_INET) {
		memcpy(&v4, ss, sizeof(v4));
		a = addr_make(AF_INET, &v4.sin_addr);
		*port = ntohs(v4.sin_port);
	} else if (ss->ss_family == AF_INET6) {
		memcpy(&v6, ss, sizeof(v6));
		a = addr_make(AF_INET6, &v6.sin6_addr);
		a.scope = addr_is_link_local(&a) ? v6.sin6_scope_id : 0;
		*port = ntohs(v6.sin6_port);
	}
	return a;
}

struct prefix
prefix_make(const struct addr *a, unsigned int len)
{
	struct prefix p = { .af = a->af, .len = MIN(len, 8 * af_size(a->af)) };

	memcpy(p.bytes, a->bytes, p.len / 8);
	if (p.len % 8 != 0)
		p.bytes[p.len / 8] = a->bytes[p.len / 8] &
		    (0xff00 >> p.len % 8);
	return p;
}

struct prefix
prefix_of_host(const struct addr *a)
{
	return prefix_make(a, 128);
}

struct addr
prefix_addr(const struct prefix *p)
{
	return addr_make(p->af, p->bytes);
}

/* Accepts only digits, whereas strtonum() also takes a sign and spaces. */
static bool
parse_number(const char *text, uint32_t max, uint32_t *number)
{
	const char *error;

	*number = strtonum(text, 0, max, &error);
	return error == NULL && text[strspn(text, "0123456789")] == '\0';
}

bool
prefix_parse(const char *text, struct prefix *p)
{
	char copy[sizeof(struct addr_text)], *slash;
	uint32_t len = 128;
	struct addr a;

	if (strlcpy(copy, text, sizeof(copy)) >= sizeof(copy))
		return false;
	if ((slash = strchr(copy, '/')) != NULL) {
		if (!parse_number(slash + 1, strchr(copy, ':') ? 128 : 32,
			&len))
			return false;
		*slash = '\0';
	}
	/* If it has a length, an IPv4 prefix may omit trailing zero octets. */
	for (int zeros = 0; !addr_parse(copy, &a); zeros++) {
		if (slash == NULL || a.af != AF_INET || zeros == 3)
			return false;
		strlcat(copy, ".0", sizeof(copy));
	}
	*p = prefix_make(&a, len);
	return true;
}

int
prefix_compare(const struct prefix *a, const struct prefix *b)
{
	return memcmp(a, b, sizeof(*a));
}

bool
prefix_valid(const struct prefix *p)
{
	struct addr a = prefix_addr(p);
	struct prefix clean = prefix_make(&a, p->len);

	return af_size(p->af) > 0 && prefix_compare(p, &clean) == 0;
}

static bool
starts_with(const uint8_t *bytes, const struct prefix *p)
{
	size_t whole = p->len / 8, bits = p->len % 8;

	return memcmp(bytes, p->bytes, whole) == 0 &&
	    (bits == 0 || (bytes[whole] ^ p->bytes[whole]) >> (8 - bits) == 0);
}

bool
prefix_covers(const struct prefix *outer, const struct prefix *inner)
{
	return outer->af == inner->af && outer->len <= inner->len &&
	    starts_with(inner->bytes, outer);
}

bool
prefix_contains(const struct prefix *p, const struct addr *a)
{
	return p->af == a->af && starts_with(a->bytes, p);
}

bool
as_parse(const char *text, uint32_t *as)
{
	char copy[sizeof("65535.65535")], *dot;
	uint32_t high, low;

	if (strlcpy(copy, text, sizeof(copy)) >= sizeof(copy))
		return false;
	if ((dot = strchr(copy, '.')) == NULL)
		return parse_number(copy, UINT32_MAX, as);
	*dot = '\0';
	if (!parse_number(copy, UINT16_MAX, &high) ||
	    !parse_number(dot + 1, UINT16_MAX, &low))
		return false;
	*as = high << 16 | low;
	return true;
}
