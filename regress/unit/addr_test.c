#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "common/addr.h"

static struct addr
address(const char *text)
{
	struct addr a;

	assert_true(addr_parse(text, &a));
	return a;
}

static struct prefix
prefix(const char *text)
{
	struct prefix p;

	assert_true(prefix_parse(text, &p));
	return p;
}

static void
prefixes_are_read_into_canonical_form(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "192.0.2.0/24", "192.0.2.0/24" },
		{ "192.0.2.255/25", "192.0.2.128/25" },
		{ "192.0.2.1", "192.0.2.1/32" },
		{ "10/8", "10.0.0.0/8" },
		{ "172.16/12", "172.16.0.0/12" },
		{ "255.255.255.255/0", "0.0.0.0/0" },
		{ "2001:DB8:0:0::FFFF/127", "2001:db8::fffe/127" },
		{ "2001:db8::1", "2001:db8::1/128" },
		{ "::/0", "::/0" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct prefix p = prefix(cases[i][0]);

		assert_true(prefix_valid(&p));
		assert_string_equal(PREFIX_TEXT(&p), cases[i][1]);
	}
}

static void
bad_prefixes_are_refused(UNUSED void **state)
{
	static const char *const cases[] = { "", "/", "/8", "10", "10.0.0.0/",
		"10.0.0.0/33", "10.0.0.0/-0", "10.0.0.0/+8", "10.0.0.0/ 8",
		"10.0.0.0/8/8", "10./8", "256.0.0.0/8", "1.2.3.4.5/8", "::/129",
		":::/0", "2001:db8/32", "fe80::1%eth0" };
	char overlong[200];
	struct prefix p;

	for (size_t i = 0; i < nitems(cases); i++)
		if (prefix_parse(cases[i], &p))
			fail_msg("took \"%s\"", cases[i]);
	memset(overlong, '0', sizeof(overlong));
	overlong[sizeof(overlong) - 1] = '\0';
	assert_false(prefix_parse(overlong, &p));
}

static void
each_bit_decides_containment(UNUSED void **state)
{
	const struct addr bases[] = { address("198.51.100.77"),
		address("2001:db8:a5a5:5a5a:ffff::1") };

	for (size_t i = 0; i < nitems(bases); i++) {
		unsigned int bits = 8 * af_size(bases[i].af);

		for (unsigned int len = 0; len <= bits; len++) {
			struct prefix p = prefix_make(&bases[i], len);

			for (unsigned int bit = 0; bit < bits; bit++) {
				struct addr a = bases[i];

				a.bytes[bit / 8] ^= 0x80 >> bit % 8;
				assert_int_equal(prefix_contains(&p, &a),
				    bit >= len);
			}
		}
	}
}

static void
covering_needs_the_family_and_the_length(UNUSED void **state)
{
	struct prefix outer = prefix("10/8"), inner = prefix("10/9");
	struct prefix all6 = prefix("::/0");

	assert_true(prefix_covers(&outer, &inner));
	assert_true(prefix_covers(&outer, &outer));
	assert_false(prefix_covers(&inner, &outer));
	assert_false(prefix_covers(&all6, &inner));
}

static void
prefixes_sort_by_family_address_and_length(UNUSED void **state)
{
	static const char *const sorted[] = { "0/0", "9/8", "10/8", "10/16",
		"10.1/16", "255.255.255.255", "::/0", "2001:db8::/32" };

	for (size_t i = 1; i < nitems(sorted); i++) {
		struct prefix a = prefix(sorted[i - 1]), b = prefix(sorted[i]);

		assert_true(prefix_compare(&a, &b) < 0);
		assert_true(prefix_compare(&b, &a) > 0);
	}
}

static void
addresses_sort_by_family_bytes_and_scope(UNUSED void **state)
{
	struct addr sorted[] = { address("9.0.0.0"), address("255.0.0.0"),
		address("::"), address("fe80::1"), address("fe80::1") };

	sorted[4].scope = 2;
	for (size_t i = 1; i < nitems(sorted); i++) {
		assert_true(addr_compare(&sorted[i - 1], &sorted[i]) < 0);
		assert_true(addr_compare(&sorted[i], &sorted[i - 1]) > 0);
		assert_false(addr_equal(&sorted[i], &sorted[i - 1]));
	}
}

static void
only_unicast_addresses_are_hosts(UNUSED void **state)
{
	static const struct {
		const char *text;
		bool host, link_local;
	} cases[] = {
		{ "192.0.2.1", true, false },
		{ "223.255.255.255", true, false },
		{ "0.0.0.0", false, false },
		{ "127.0.0.1", false, false },
		{ "224.0.0.5", false, false },
		{ "255.255.255.255", false, false },
		{ "2001:db8::1", true, false },
		{ "fe80::1", true, true },
		{ "febf::1", true, true },
		{ "fec0::1", true, false },
		{ "::", false, false },
		{ "::1", false, false },
		{ "ff02::1", false, false },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct addr a = address(cases[i].text);

		assert_int_equal(addr_is_host(&a), cases[i].host);
		assert_int_equal(addr_is_link_local(&a), cases[i].link_local);
	}
}

static void
stray_bytes_make_a_value_invalid(UNUSED void **state)
{
	struct addr none = { 0 }, tail = address("192.0.2.1");
	struct addr global = address("2001:db8::1"), local = address("fe80::1");
	struct prefix host_bits = prefix("10/8"), overlong = prefix("10/8");

	tail.bytes[4] = 1;
	global.scope = local.scope = 3;
	host_bits.bytes[1] = 0x80;
	overlong.len = 33;

	assert_true(addr_valid(&local));
	assert_false(addr_valid(&none));
	assert_false(addr_valid(&tail));
	assert_false(addr_valid(&global));
	assert_false(prefix_valid(&host_bits));
	assert_false(prefix_valid(&overlong));
}

static void
socket_addresses_keep_port_and_scope(UNUSED void **state)
{
	struct addr cases[] = { address("fe80::1"), address("2001:db8::1"),
		address("192.0.2.1") };

	cases[0].scope = 7;
	for (size_t i = 0; i < nitems(cases); i++) {
		struct sockaddr_storage ss;
		struct addr back;
		uint16_t port;

		addr_to_sockaddr(&cases[i], 179, &ss);
		back = addr_from_sockaddr(&ss, &port);
		assert_true(addr_equal(&back, &cases[i]));
		assert_int_equal(port, 179);
	}
}

static void
as_numbers_are_plain_or_dotted(UNUSED void **state)
{
	static const char *const bad[] = { "", ".", "1.", ".1", "-1", "+1",
		" 1", "0x10", "4294967296", "65536.0", "0.65536", "1.2.3" };
	uint32_t as;

	assert_true(as_parse("4294967295", &as));
	assert_int_equal(as, UINT32_MAX);
	assert_true(as_parse("1.10", &as));
	assert_int_equal(as, 65546);
	assert_true(as_parse("65535.65535", &as));
	assert_int_equal(as, UINT32_MAX);
	for (size_t i = 0; i < nitems(bad); i++)
		if (as_parse(bad[i], &as))
			fail_msg("took \"%s\"", bad[i]);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(prefixes_are_read_into_canonical_form),
		cmocka_unit_test(bad_prefixes_are_refused),
		cmocka_unit_test(each_bit_decides_containment),
		cmocka_unit_test(covering_needs_the_family_and_the_length),
		cmocka_unit_test(prefixes_sort_by_family_address_and_length),
		cmocka_unit_test(addresses_sort_by_family_bytes_and_scope),
		cmocka_unit_test(only_unicast_addresses_are_hosts),
		cmocka_unit_test(stray_bytes_make_a_value_invalid),
		cmocka_unit_test(socket_addresses_keep_port_and_scope),
		cmocka_unit_test(as_numbers_are_plain_or_dotted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
