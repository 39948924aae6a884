#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "common/text.h"
#include "common/wire/describe.h"
#include "common/wire/message.h"
#include "regress/unit/octets.h"

static const struct describe_context usual = {
	.decode_opts = { .as4 = true, .ebgp = true, .diagnostic_code = 255 },
};

static const struct sample {
	uint8_t type;
	const char *body, *lines;
} samples[] = {
	{ BGP_KEEPALIVE, "", "KEEPALIVE: length 19\n" },
	{ BGP_KEEPALIVE, "00",
	    "KEEPALIVE: length 20, bad_header "
	    "ffffffffffffffffffffffffffffffff001404, data 00\n" },
	{ BGP_ROUTE_REFRESH, "0002 00 01",
	    "ROUTE-REFRESH: length 23, family IPv6 unicast, subtype 0\n" },
	{ BGP_NOTIFICATION, "0602 03 611b0a",
	    "NOTIFICATION: length 25, code 6, subcode 2, meaning Cease, "
	    "administrative shutdown, text \"a\\x1b\\x0a\"\n" },
	{ BGP_OPEN,
	    "04 fde9 005a c0000201 16 0214 0104 00190046 4104 0000fde9 "
	    "c801 07 4b03 02 610d",
	    "OPEN: length 51, version 4, as 65001, holdtime 90, "
	    "bgpid 192.0.2.1\n"
	    "  multiprotocol: code 1, length 4, family EVPN\n"
	    "  four-octet AS numbers: code 65, length 4, value 65001\n"
	    "  unknown: code 200, length 1, data 07\n"
	    "  software version: code 75, length 3, value \"a\\x0d\"\n" },
	{ BGP_OPEN, "04 fde9 005a c0000201 ff ff 0005 02 0002 0200",
	    "OPEN: length 37, version 4, as 65001, holdtime 90, "
	    "bgpid 192.0.2.1, form extended\n"
	    "  route refresh: code 2, length 0\n" },
	{ BGP_UPDATE,
	    "0002 080a 001b 400101 00 400206 0201 0000fde9 400304 c0000201 "
	    "c00804 fde90007 18 c63364",
	    "UPDATE: length 56, verdict well-formed\n"
	    "  withdrawn: 10.0.0.0/8\n"
	    "  ORIGIN: flags 0x40, type 1, length 1, value IGP\n"
	    "  AS_PATH: flags 0x40, type 2, length 6, value 65001\n"
	    "  NEXT_HOP: flags 0x40, type 3, length 4, value 192.0.2.1\n"
	    "  COMMUNITIES: flags 0xc0, type 8, length 4\n"
	    "    communities: 65001:7\n"
	    "  announced: 198.51.100.0/24\n" },
	{ BGP_UPDATE,
	    "0000 0021 400101 07 800e1a 0002 01 "
	    "10 20010db8000000000000000000000001 00 20 20010db8",
	    "UPDATE: length 56, verdict treat-as-withdraw, "
	    "problem ORIGIN has an undefined value\n"
	    "  ORIGIN: flags 0x40, type 1, length 1, unreadable 07\n"
	    "  MP_REACH_NLRI: flags 0x80, type 14, length 26, "
	    "family IPv6 unicast, nexthop 2001:db8::1\n"
	    "    announced: 2001:db8::/32\n" },
	{ BGP_UPDATE, "0000 0013 80ff10 0000fde9 c0000201 0010 0002 0006 2b41",
	    "UPDATE: length 42, verdict well-formed\n"
	    "  DIAGNOSTIC: flags 0x80, type 255, length 16\n"
	    "    192.0.2.1: as 65001, length 16, checksum 0x2b41\n" },
	{ BGP_UPDATE, "0004 080a 210a 0000",
	    "UPDATE: length 27, verdict session reset, "
	    "problem a prefix is malformed\n"
	    "  withdrawn: 10.0.0.0/8\n"
	    "  unreadable_withdrawn 210a\n" },
};

static struct buf
message_of(const struct sample *s)
{
	struct buf b = { 0 };

	message_begin(&b, s->type);
	put_span(&b, octets(s->body));
	message_end(&b, 0);
	return b;
}

static void
collect(const char *line, void *text)
{
	buf_printf(text, "%s\n", line);
}

static void
test_lines(void **state UNUSED)
{
	for (size_t i = 0; i < nitems(samples); i++) {
		struct buf message = message_of(&samples[i]), text = { 0 };

		describe_lines(buf_span(&message), &usual, collect, &text);
		assert_string_equal(buf_string(&text), samples[i].lines);
		buf_free(&message);
		buf_free(&text);
	}
}

static void
follow_depth(const struct detail *d, void *arg)
{
	int *depth = arg;

	*depth += d->kind == DETAIL_OBJECT || d->kind == DETAIL_LIST;
	*depth -= d->kind == DETAIL_END;
	assert_in_range(*depth, 0, 4);
}

static void
check_harmless(const char *line, void *arg UNUSED)
{
	for (struct cursor c = cursor_on(text_span(line)); c.left > 0;)
		assert_false(text_is_control(utf8_get(&c)));
}

/*
 * The message is copied to memory of its exact size, so that the sanitizer sees
 * any overrun.
 */
static void
survive(const uint8_t *bytes, size_t len, unsigned int variant)
{
	struct span copy = { memcpy(xcalloc(1, MAX(len, 1)), bytes, len), len };
	struct describe_context context = usual;
	int depth = 0;

	context.decode_opts.as4 = variant % 3 != 0;
	context.decode_opts.add_path = variant % 7 == 0 ? ALL_FAMILIES : 0;
	describe_message(copy, &context, follow_depth, &depth);
	assert_int_equal(depth, 0);
	describe_lines(copy, &context, check_harmless, NULL);
	free((void *)copy.data);
}

static void
test_every_cut_and_every_wrong_octet(void **state UNUSED)
{
	for (size_t i = 0; i < nitems(samples); i++) {
		struct buf m = message_of(&samples[i]);

		for (size_t len = 0; len < m.len; len++)
			survive(m.data, len, 1);
		for (size_t at = BGP_MARKER_LEN; at < m.len; at++)
			for (unsigned int n = 0; n <= UINT8_MAX; n++) {
				m.data[at]++;
				survive(m.data, m.len, n);
			}
		buf_free(&m);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_lines),
		cmocka_unit_test(test_every_cut_and_every_wrong_octet),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
