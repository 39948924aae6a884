/*
 * The octets are those of the systems' own structures on amd64. A dot stands
 * for eight zeros.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/os/bsd/wire/rtsock.h"
#include "regress/unit/octets.h"

#define OPENBSD (&rtsock_openbsd)
#define FREEBSD (&rtsock_freebsd)

/* These are the last octets of the headers of route and link messages. */
#define O_REST	    " ......... "
#define F_REST	    " ................. "
#define O_LINK_REST " ................. "
#define F_LINK_REST " .................. "

#define NET	"10020000c6336400 . "
#define GATEWAY "10020000c0000201 . "
#define MASK	"10020000fffffe00 . "
#define O_LINK	"2012030000000000 ... "
#define F_LINK	"3612030000000000 ...... "
#define DISCARD "10020000c6336409 . 100200007f000001 . 10020000ffffffff ."

#define O_IPV4                                                              \
	"b000 05 01 6000 0000 0700 30 00 17000000 03800400 00000000" O_REST \
	    NET GATEWAY MASK O_LINK
#define F_IPV4 \
	"0001 05 01 0000 0000 03000400 17000000" F_REST NET GATEWAY MASK F_LINK
#define O_IPV6                                                              \
	"e000 05 01 6000 0000 0700 30 00 17000000 03800400 00000000" O_REST \
	"1c18000000000000 20010db800000000 .."                              \
	"1c18000000000000 fe80000300000000 0000000000000001 ."              \
	"1c18000000000000 ffffffff00000000 .." O_LINK
#define F_IPV6                                                                \
	"3001 05 01 0000 0000 03000400 17000000" F_REST                       \
	"1c1c000000000000 20010db800000000 .."                                \
	"1c1c000000000000 fe80000000000000 0000000000000001 0300000000000000" \
	"1c1c000000000000 ffffffff00000000 .." F_LINK
#define O_BLACKHOLE                                                         \
	"9000 05 02 6000 0000 0700 30 00 07000000 07900400 00000000" O_REST \
	    DISCARD
#define F_BLACKHOLE "c800 05 02 0000 0000 07100400 07000000" F_REST DISCARD
#define O_VPN                                                               \
	"e800 05 01 6000 0000 0700 30 02 17050000 01801400 00000000" O_REST \
	    NET GATEWAY MASK O_LINK "10210000003e8000 . 2200726564000000 ...."
#define O_TUNNEL                                                    \
	"c800 05 0e a800 0300 0700 0000 10000000 11000000 00000000" \
	"00000004 00000000" O_LINK_REST "2012030000040000 74756e3000000000 .."
#define F_TUNNEL                                                               \
	"e000 05 0e 10000000 11000000 0300 0000 00000000 02000000" F_LINK_REST \
	"3612030000040000 74756e3000000000 ....."
#define ENDS	  "10020000ffffffff . 10020000c0000202 ." GATEWAY
#define O_ADDRESS "4800 05 0c 1800 0300 00000000 a4000000 ." ENDS
#define F_ADDRESS "4400 05 0c a4000000 00000000 0300 0000 00000000" ENDS

static const struct rtsock_route ipv4 = { ROUTE_ADDED,
	{ AF_INET, { 198, 51, 100 }, 23 },
	.hop = { { AF_INET, { 192, 0, 2, 1 }, 0 }, .ifindex = 3 } };
static const struct rtsock_route ipv6 = { ROUTE_ADDED,
	{ AF_INET6, { 0x20, 0x01, 0x0d, 0xb8 }, 32 },
	.hop = { { AF_INET6, { 0xfe, 0x80, [15] = 1 }, 3 }, .ifindex = 3 } };
static const struct rtsock_route blackhole = { ROUTE_DELETED,
	{ AF_INET, { 198, 51, 100, 9 }, 32 }, .type = ROUTE_BLACKHOLE };
static const struct rtsock_route vpn = { ROUTE_ADDED,
	{ AF_INET, { 198, 51, 100 }, 23 },
	.hop = { { AF_INET, { 192, 0, 2, 1 }, 0 }, 3, 0, 1, { 1000 } },
	.by_tunnel = true, .label = "red" };

static const struct sample {
	const struct rtsock_layout *layout;
	const char *hex;
	const struct rtsock_route *route;
} samples[] = {
	{ OPENBSD, O_IPV4, &ipv4 },
	{ FREEBSD, F_IPV4, &ipv4 },
	{ OPENBSD, O_IPV6, &ipv6 },
	{ FREEBSD, F_IPV6, &ipv6 },
	{ OPENBSD, O_BLACKHOLE, &blackhole },
	{ FREEBSD, F_BLACKHOLE, &blackhole },
	{ OPENBSD, O_VPN, &vpn },
	{ OPENBSD, O_TUNNEL, NULL },
	{ FREEBSD, F_TUNNEL, NULL },
	{ OPENBSD, O_ADDRESS, NULL },
	{ FREEBSD, F_ADDRESS, NULL },
};

static struct buf bytes;
static struct rtsock_message msg;

static void
take(const char *dotted)
{
	struct buf hex = { 0 };

	for (; *dotted != '\0'; dotted++)
		if (*dotted == '.')
			buf_printf(&hex, "%016d", 0);
		else
			put8(&hex, *dotted);
	bytes.len = 0;
	put_span(&bytes, octets(buf_string(&hex)));
	buf_free(&hex);
}

static void
patch(size_t offset, const char *hex)
{
	struct span s = octets(hex);

	memcpy(bytes.data + offset, s.data, s.len);
}

static void
set_length(size_t len)
{
	uint16_t field = bytes.len = len;

	memcpy(bytes.data, &field, sizeof(field));
}

/*
 * Decodes the message from a buffer of exactly its size, at an odd address.
 * Returns the decoder's error, or "" if the message is valid.
 */
static const char *
decode(const struct rtsock_layout *layout)
{
	uint8_t *copy = xcalloc(1, bytes.len + 1);
	struct cursor c = cursor_over(memcpy(copy + 1, bytes.data, bytes.len),
	    bytes.len);
	const char *wrong = rtsock_decode(layout, &c, &msg);

	free(copy);
	assert_true(c.left < bytes.len);
	assert_true(wrong == NULL || msg.kind == RTSOCK_OTHER);
	return wrong != NULL ? wrong : "";
}

static enum rtsock_kind
kind_of(const struct rtsock_layout *layout)
{
	assert_string_equal(decode(layout), "");
	return msg.kind;
}

static void
requests_have_the_systems_layout(void **state UNUSED)
{
	for (const struct sample *s = samples; s->route != NULL; s++) {
		struct rtsock_route route = *s->route;
		struct buf out = { 0 };

		route.table = 7;
		route.priority = 48;
		assert_null(rtsock_encode(s->layout, &out, &route));
		take(s->hex);
		assert_int_equal(out.len, bytes.len);
		assert_memory_equal(out.data, bytes.data, bytes.len);
		buf_free(&out);
	}
}

static void
routes_are_read(void **state UNUSED)
{
	const struct rtsock_route *r = &msg.route;

	for (const struct sample *s = samples; s->route != NULL; s++) {
		take(s->hex);
		assert_int_equal(kind_of(s->layout), RTSOCK_ROUTE);
		assert_int_equal(r->event, s->route->event);
		assert_int_equal(r->type, s->route->type);
		assert_int_equal(r->by_tunnel, s->route->by_tunnel);
		assert_memory_equal(&r->prefix, &s->route->prefix,
		    sizeof(r->prefix));
		assert_memory_equal(&r->hop, &s->route->hop, sizeof(r->hop));
		assert_string_equal(r->label, s->route->label);
		assert_int_equal(r->table, s->layout == OPENBSD ? 7 : 0);
		assert_int_equal(r->priority, s->layout == OPENBSD ? 48 : 0);
		assert_true(r->is_marked);
	}
}

static void
what_a_system_lacks_is_refused_by_name(void **state UNUSED)
{
	struct rtsock_route r = vpn;
	struct buf out = { 0 };

	assert_non_null(strstr(rtsock_encode(FREEBSD, &out, &r), "MPLS"));
	r.hop.mpls_count = 2;
	assert_non_null(strstr(rtsock_encode(OPENBSD, &out, &r), "one MPLS"));
	r.hop.mpls_count = 0;
	assert_non_null(strstr(rtsock_encode(FREEBSD, &out, &r), "rtlabel"));
	r = ipv6;
	r.hop = ipv4.hop;
	assert_non_null(strstr(rtsock_encode(FREEBSD, &out, &r), "family"));
	r = ipv4;
	r.hop = ipv6.hop;
	assert_non_null(strstr(rtsock_encode(OPENBSD, &out, &r), "family"));
	assert_int_equal(out.len, 0);
	assert_null(rtsock_encode(FREEBSD, &out, &r));
	buf_free(&out);
}

/* The link that follows is found only if the padding is right. */
static void
a_netmask_may_be_short(void **state UNUSED)
{
	static const struct {
		const char *hex;
		uint8_t len;
	} masks[] = {
		{ "00ffffff ffffffff", 0 },
		{ "04000000 ffffffff", 0 },
		{ "05ffffff ffffffff", 8 },
		{ "07000000 fffff0ff", 20 },
		{ "08000000 fffffffe", 31 },
	};

	for (size_t i = 0; i < nitems(masks); i++) {
		take("f800 05 04 0000 0000 03000000 17000000" F_REST NET GATEWAY
		     "." F_LINK);
		patch(184, masks[i].hex);
		assert_int_equal(kind_of(FREEBSD), RTSOCK_ROUTE);
		assert_int_equal(msg.route.event, ROUTE_LISTED);
		assert_int_equal(msg.route.prefix.len, masks[i].len);
		assert_int_equal(msg.route.hop.ifindex, 3);
		assert_false(msg.route.is_marked);
	}
	patch(184, "08000000 ff00ff00");
	assert_string_equal(decode(FREEBSD), "its netmask has a gap");
}

static void
a_scope_is_taken_out_of_the_address(void **state UNUSED)
{
	take(O_IPV6);
	patch(104, "fe800005");
	patch(136, "fe800000");
	patch(6, "0900");
	assert_int_equal(kind_of(OPENBSD), RTSOCK_ROUTE);
	assert_string_equal(PREFIX_TEXT(&msg.route.prefix), "fe80::/32");
	assert_int_equal(msg.route.hop.gateway.scope, 9);
}

static void
a_connected_route_has_no_gateway(void **state UNUSED)
{
	take(O_IPV4);
	patch(10, "84"); /* RTP_CONNECTED, RTP_DOWN */
	patch(16, "01018000");
	assert_int_equal(kind_of(OPENBSD), RTSOCK_ROUTE);
	assert_int_equal(msg.route.hop.gateway.af, AF_UNSPEC);
	assert_int_equal(msg.route.priority, 4);
}

static void
some_messages_are_not_about_routes(void **state UNUSED)
{
	static const struct {
		const struct rtsock_layout *layout;
		size_t offset;
		const char *hex;
		enum rtsock_kind kind;
	} cases[] = {
		{ OPENBSD, 32, "11", RTSOCK_OTHER },	   /* EEXIST */
		{ FREEBSD, 24, "11", RTSOCK_OTHER },	   /* EEXIST */
		{ OPENBSD, 16, "05040100", RTSOCK_OTHER }, /* ARP */
		{ FREEBSD, 8, "05081000", RTSOCK_OTHER },  /* our address */
		{ OPENBSD, 97, "21", RTSOCK_OTHER },	   /* AF_MPLS */
		{ OPENBSD, 3, "07", RTSOCK_OTHER },	   /* RTM_MISS */
		{ OPENBSD, 3, "0f", RTSOCK_ANNOUNCEMENT },
		{ OPENBSD, 3, "10", RTSOCK_LOSS },
		{ FREEBSD, 3, "00", RTSOCK_OTHER },
		{ FREEBSD, 3, "10", RTSOCK_OTHER }, /* RTM_DELMADDR */
		{ FREEBSD, 3, "11", RTSOCK_ANNOUNCEMENT },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		take(cases[i].layout == OPENBSD ? O_IPV4 : F_IPV4);
		patch(cases[i].offset, cases[i].hex);
		assert_int_equal(kind_of(cases[i].layout), cases[i].kind);
	}
}

static void
check_link_and_address(const struct rtsock_layout *layout, const char *hex)
{
	struct cursor c;

	take(hex);
	c = cursor_on(buf_span(&bytes));
	assert_null(rtsock_decode(layout, &c, &msg));
	assert_int_equal(msg.kind, RTSOCK_LINK);
	assert_string_equal(msg.link.info.name, "tun0");
	assert_int_equal(msg.link.info.index, 3);
	assert_int_equal(msg.link.domain, layout == OPENBSD ? 7 : 0);
	assert_true(msg.link.info.up && msg.link.info.carrier &&
	    msg.link.is_point_to_point && !msg.link.info.loopback);

	assert_null(rtsock_decode(layout, &c, &msg));
	assert_int_equal(msg.kind, RTSOCK_ADDRESS);
	assert_int_equal(msg.address.info.ifindex, 3);
	assert_string_equal(ADDR_TEXT(&msg.address.info.addr), "192.0.2.2");
	assert_string_equal(PREFIX_TEXT(&msg.address.info.subnet),
	    "192.0.2.2/32");
	assert_string_equal(PREFIX_TEXT(&msg.address.far_end), "192.0.2.1/32");
	assert_true(msg.address.present && cursor_done(&c));
}

static void
links_and_addresses_are_read(void **state UNUSED)
{
	check_link_and_address(OPENBSD, O_TUNNEL O_ADDRESS);
	patch(27, "02"); /* which on FreeBSD is up */
	assert_int_equal(kind_of(OPENBSD), RTSOCK_LINK);
	assert_false(msg.link.info.carrier);

	check_link_and_address(FREEBSD, F_TUNNEL F_ADDRESS);
	patch(20, "01");
	assert_int_equal(kind_of(FREEBSD), RTSOCK_LINK);
	assert_false(msg.link.info.carrier);
}

static void
a_far_end_is_one_host_whatever_the_netmask(void **state UNUSED)
{
	take(O_ADDRESS);
	patch(28, "ffffff00");
	assert_int_equal(kind_of(OPENBSD), RTSOCK_ADDRESS);
	assert_string_equal(PREFIX_TEXT(&msg.address.info.subnet),
	    "192.0.2.0/24");
	assert_string_equal(PREFIX_TEXT(&msg.address.far_end), "192.0.2.1/32");
}

static void
lengths_that_lie_are_named(void **state UNUSED)
{
	static const struct {
		const char *sound;
		size_t offset;
		const char *hex, *wrong;
	} cases[] = {
		{ O_IPV4, 0, "0000", "its length is wrong" },
		{ O_IPV4, 0, "b100", "its length is wrong" },
		{ O_IPV4, 2, "04", "its version is unknown" },
		{ O_IPV4, 4, "1000", "its header is too short" },
		{ O_IPV4, 4, "b100", "its header is too short" },
		{ O_IPV4, 12, "37", "an address runs past its end" },
		{ O_IPV4, 144, "21", "an address runs past its end" },
		{ O_IPV6, 96, "17", "an address is too short for its family" },
		{ O_TUNNEL, 173, "19", "a link's name runs past its address" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		take(cases[i].sound);
		patch(cases[i].offset, cases[i].hex);
		assert_string_equal(decode(OPENBSD), cases[i].wrong);
	}
}

static void
names_end_even_without_a_zero(void **state UNUSED)
{
	take(O_VPN);
	memset(bytes.data + 194, 'x', bytes.len - 194);
	assert_int_equal(kind_of(OPENBSD), RTSOCK_ROUTE);
	assert_int_equal(strlen(msg.route.label), sizeof(msg.route.label) - 1);

	take(F_TUNNEL);
	patch(173, "2e");
	memset(bytes.data + 176, 'x', bytes.len - 176);
	assert_int_equal(kind_of(FREEBSD), RTSOCK_LINK);
	assert_int_equal(strlen(msg.link.info.name), INTERFACE_SIZE - 1);
}

/* Only the padding of the last address may be missing. */
static void
truncated_messages_are_refused(void **state UNUSED)
{
	for (const struct sample *s = samples; s < samples + nitems(samples);
	     s++) {
		take(s->hex);
		for (size_t len = bytes.len - sizeof(long); len > 0; len--) {
			take(s->hex);
			bytes.len = len;
			assert_string_equal(decode(s->layout),
			    "its length is wrong");
			set_length(len);
			assert_string_not_equal(decode(s->layout), "");
		}
	}
}

static void
no_octet_leads_outside_the_message(void **state UNUSED)
{
	for (const struct sample *s = samples; s < samples + nitems(samples);
	     s++) {
		take(s->hex);
		for (size_t i = 0; i < bytes.len * 8; i++) {
			bytes.data[i / 8] ^= 1 << i % 8;
			decode(s->layout);
			assert_true(msg.kind != RTSOCK_ROUTE ||
			    prefix_valid(&msg.route.prefix));
			bytes.data[i / 8] ^= 1 << i % 8;
		}
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(requests_have_the_systems_layout),
		cmocka_unit_test(routes_are_read),
		cmocka_unit_test(what_a_system_lacks_is_refused_by_name),
		cmocka_unit_test(a_netmask_may_be_short),
		cmocka_unit_test(a_scope_is_taken_out_of_the_address),
		cmocka_unit_test(a_connected_route_has_no_gateway),
		cmocka_unit_test(some_messages_are_not_about_routes),
		cmocka_unit_test(links_and_addresses_are_read),
		cmocka_unit_test(a_far_end_is_one_host_whatever_the_netmask),
		cmocka_unit_test(lengths_that_lie_are_named),
		cmocka_unit_test(names_end_even_without_a_zero),
		cmocka_unit_test(truncated_messages_are_refused),
		cmocka_unit_test(no_octet_leads_outside_the_message),
	};

	if (sizeof(long) != 8 || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__) {
		print_message("skipped: the octets are those of amd64\n");
		return 0;
	}
	return cmocka_run_group_tests(tests, NULL, NULL);
}
