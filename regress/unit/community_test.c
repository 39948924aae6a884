#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "common/wire/community.h"

#define NEIGHBOR_AS 64500
#define LOCAL_AS    4200000000U

/* The text tells the kind: a subtype comes first, or there are two colons. */
static const char *
parse(struct community_pattern *p, const char *text)
{
	char copy[64], *value = copy;
	const char *subtype;

	strlcpy(copy, text, sizeof(copy));
	subtype = strsep(&value, " ");
	if (value != NULL)
		return community_parse(p, COMMUNITY_EXT, subtype, value);
	return community_parse(p,
	    strchr(text, ':') != strrchr(text, ':') ? COMMUNITY_LARGE :
						      COMMUNITY_BASIC,
	    NULL, text);
}

static void
assert_hex(const uint8_t *bytes, size_t len, const char *expected)
{
	struct buf hex = { 0 };

	for (size_t i = 0; i < len; i++)
		buf_printf(&hex, "%02x", bytes[i]);
	assert_string_equal(buf_string(&hex), expected);
	buf_free(&hex);
}

static void
plain_values_go_to_the_wire_and_back(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "64496:1", "fbf00001" },
		{ "0:0", "00000000" },
		{ "NO_EXPORT", "ffffff01" },
		{ "NO_PEER", "ffffff04" },
		{ "BLACKHOLE", "ffff029a" },
		{ "GRACEFUL_SHUTDOWN", "ffff0000" },
		{ "4294967295:0:7", "ffffffff0000000000000007" },
		{ "rt 64496:4294967295", "0002fbf0ffffffff" },
		{ "rt 65536:65535", "020200010000ffff" },
		{ "rt 0.1:2", "0202000000010002" },
		{ "soo 192.0.2.1:5", "0103c00002010005" },
		{ "ovs invalid", "4300000000000002" },
		{ "ovs not-found", "4300000000000001" },
		{ "esi-rt 0xa1b2c3d4e5f6", "0602a1b2c3d4e5f6" },
		{ "defgw 0x0", "030d000000000000" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct community_pattern p;
		struct community_mask m;
		struct buf text = { 0 };

		assert_null(parse(&p, cases[i][0]));
		assert_true(community_resolve(&p, 0, 0, &m));
		assert_hex(m.value, community_size(p.kind), cases[i][1]);
		for (size_t j = 0; j < community_size(p.kind); j++)
			assert_int_equal(m.mask[j], 0xff);
		community_format(&text, p.kind, m.value);
		assert_string_equal(buf_string(&text), cases[i][0]);
		buf_free(&text);
	}
}

static void
patterns_resolve_to_values_and_masks(UNUSED void **state)
{
	static const char *const cases[][3] = {
		{ "*:*", "00000000", "00000000" },
		{ "65535:*", "ffff0000", "ffff0000" },
		{ "0:neighbor-as", "0000fbf4", "ffffffff" },
		{ "local-as:*:neighbor-as", "fa56ea00000000000000fbf4",
		    "ffffffff00000000ffffffff" },
		{ "* *", "0000000000000000", "0000000000000000" },
		{ "rt *", "0002000000000000", "fcff000000000000" },
		{ "ovs *", "4300000000000000", "ffff000000000000" },
		{ "rt 1:*", "0002000100000000", "ffffffff00000000" },
		{ "rt 1:local-as", "00020001fa56ea00", "ffffffffffffffff" },
		{ "rt neighbor-as:1", "0002fbf400000001", "ffffffffffffffff" },
		{ "rt local-as:*", "0202fa56ea000000", "ffffffffffff0000" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct community_pattern p;
		struct community_mask m;
		struct buf text = { 0 };

		assert_null(parse(&p, cases[i][0]));
		assert_true(community_resolve(&p, NEIGHBOR_AS, LOCAL_AS, &m));
		assert_hex(m.value, community_size(p.kind), cases[i][1]);
		assert_hex(m.mask, community_size(p.kind), cases[i][2]);
		community_pattern_format(&text, &p);
		assert_string_equal(buf_string(&text), cases[i][0]);
		buf_free(&text);
	}
}

static void
a_number_too_wide_for_its_field_matches_nothing(UNUSED void **state)
{
	static const char *const cases[] = { "local-as:1", "1:local-as",
		"rt local-as:65536", "rt 192.0.2.1:local-as" };

	for (size_t i = 0; i < nitems(cases); i++) {
		struct community_pattern p;
		struct community_mask m;

		assert_null(parse(&p, cases[i]));
		assert_false(community_resolve(&p, NEIGHBOR_AS, LOCAL_AS, &m));
	}
}

static void
bad_text_is_refused(UNUSED void **state)
{
	static const char *const cases[] = { "", "1", "1:", ":1", "65536:1",
		"1:-1", "1:2:3:4", "1:2:4294967296", "NO_SUCH", "xx 1:1",
		"rt 1", "rt *:1", "* 1:1", "rt 65536:65536",
		"rt 192.0.2.1:65536", "rt ::1", "ori 1:1", "bdc 192.0.2.1:1",
		"ovs 1", "ort -1", "ort 0x1000000000000", "ort 0x" };
	struct community_pattern p;

	for (size_t i = 0; i < nitems(cases); i++)
		if (parse(&p, cases[i]) == NULL)
			fail_msg("\"%s\" was accepted", cases[i]);
}

static void
unknown_extended_types_are_shown_whole(UNUSED void **state)
{
	static const uint8_t bandwidth[] = { 0x40, 4, 0xfb, 0xf0, 1, 2, 3, 4 };
	struct buf text = { 0 };

	community_format(&text, COMMUNITY_EXT, bandwidth);
	assert_string_equal(buf_string(&text), "0x4004fbf001020304");
	assert_int_equal(community_field(COMMUNITY_EXT, bandwidth, 0), 64496);
	assert_int_equal(community_field(COMMUNITY_EXT, bandwidth, 1),
	    0x01020304);
	buf_free(&text);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(plain_values_go_to_the_wire_and_back),
		cmocka_unit_test(patterns_resolve_to_values_and_masks),
		cmocka_unit_test(
		    a_number_too_wide_for_its_field_matches_nothing),
		cmocka_unit_test(bad_text_is_refused),
		cmocka_unit_test(unknown_extended_types_are_shown_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
