#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "common/text.h"
#include "common/wire/open.h"
#include "regress/unit/octets.h"

/* Version 4, AS 65001, hold time 90, identifier 192.0.2.1 */
#define FIXED "04 fde9 005a c0000201 "

static const struct open sample = { .short_as = 65001,
	.holdtime = 90,
	.bgpid = 0xc0000201,
	.capabilities = CAP_BIT(CAP_MULTIPROTOCOL) | CAP_BIT(CAP_REFRESH) |
	    CAP_BIT(CAP_EXTENDED_MESSAGE) | CAP_BIT(CAP_AS4) |
	    CAP_BIT(CAP_SOFTWARE_VERSION),
	.families = FAMILY_BIT(FAMILY_IPV4) | FAMILY_BIT(FAMILY_IPV6),
	.as4 = 65001,
	.version_len = 3,
	.version = "a/1" };

static struct open
decoded(struct span body)
{
	struct notification error;
	struct open o;

	assert_true(open_decode(&o, body, &error));
	return o;
}

static struct span
encoded(const struct open *o)
{
	static struct buf b;

	b.len = 0;
	open_put(&b, o);
	assert_int_equal(load16(b.data + BGP_MARKER_LEN), b.len);
	return (struct span){ b.data + BGP_HEADER_LEN, b.len - BGP_HEADER_LEN };
}

static void
both_forms_are_written(UNUSED void **state)
{
	struct open o = sample;

	assert_octets(encoded(&o),
	    FIXED "1e 021c 010400010001 010400020001 0200 0600 41040000fde9"
		  "4b04 03612f31");
	o.extended = o.version_bare = true;
	o.capabilities = CAP_BIT(CAP_SOFTWARE_VERSION);
	assert_octets(encoded(&o), FIXED "ffff 0008 020005 4b03 612f31");
	o.capabilities = 0;
	assert_octets(encoded(&o), FIXED "ffff 0000");
	o.extended = false;
	assert_octets(encoded(&o), FIXED "00");
}

static void
the_long_form_starts_at_255_octets(UNUSED void **state)
{
	for (int parameters = 253; parameters <= 257; parameters++) {
		struct open o = sample, back;

		o.version_len = parameters - 27;
		memset(o.version, 'v', o.version_len);
		back = decoded(encoded(&o));
		assert_int_equal(back.extended, parameters >= 255);
		assert_int_equal(back.capabilities, o.capabilities);
		assert_int_equal(back.version_len, o.version_len);
	}
}

static void
the_first_type_tells_the_form(UNUSED void **state)
{
	struct buf b = { 0 };

	assert_true(decoded(octets(FIXED "01ff 0005 020002 0200")).extended);
	put_span(&b, octets(FIXED "ff 02fd 41040000fde9 f0f5"));
	memset(buf_extend(&b, 0xf5), 0xff, 0xf5);
	assert_false(decoded(buf_span(&b)).extended);
	assert_int_equal(decoded(buf_span(&b)).as4, 65001);
	buf_free(&b);
}

static void
capabilities_may_be_unknown_repeated_or_spread(UNUSED void **state)
{
	struct open o = decoded(octets(FIXED
	    "17 0205 f001aa 0200 0208 0200 4104fa56ea00 0202 0200 0200"));

	assert_int_equal(o.capabilities,
	    CAP_BIT(CAP_REFRESH) | CAP_BIT(CAP_AS4));
	assert_int_equal(open_as(&o), 4200000000U);
}

static void
ipv4_is_implied_only_without_multiprotocol(UNUSED void **state)
{
	struct open none = decoded(octets(FIXED "00"));
	struct open unsupported = decoded(octets(FIXED "08 0206 0104000100f0"));

	assert_int_equal(open_families(&none), FAMILY_BIT(FAMILY_IPV4));
	assert_int_equal(open_families(&unsupported), 0);
}

static void
a_version_is_read_in_either_form_or_ignored(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ FIXED "08 0206 4b04 03612f31", "a/1" },
		{ FIXED "07 0205 4b03 612f31", "a/1" },
		{ FIXED "05 0203 4b01 61", "a" },
		{ FIXED "04 0202 4b00", "" },
		{ FIXED "05 0203 4b01 00", "" },
		{ FIXED "07 0205 4b03 02c328", "" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct open o = decoded(octets(cases[i][0]));

		assert_true(span_equal((struct span){ o.version,
					   o.version_len },
		    text_span(cases[i][1])));
		assert_int_equal(open_has(&o, CAP_SOFTWARE_VERSION),
		    o.version_len > 0);
	}
}

static void
faults_get_their_subcode_and_data(UNUSED void **state)
{
	static const struct {
		const char *body;
		uint8_t subcode;
		const char *data;
	} cases[] = {
		{ "03 fde9 005a c0000201 00", OPEN_BAD_VERSION, "0004" },
		{ FIXED "02 0100", OPEN_BAD_PARAMETER, "" },
		{ FIXED "04 0200 ff00", OPEN_BAD_PARAMETER, "" },
		{ FIXED "00 ff0000", OPEN_MALFORMED, "" },
		{ FIXED "03 0200", OPEN_MALFORMED, "" },
		{ FIXED "ff ff00", OPEN_MALFORMED, "" },
		{ FIXED "02 0201", OPEN_MALFORMED, "" },
		{ FIXED "03 0201 02", OPEN_MALFORMED, "" },
		{ FIXED "04 0202 f001", OPEN_MALFORMED, "" },
		{ FIXED "06 0204 4102fde9", OPEN_MALFORMED, "" },
		{ FIXED "09 0207 01050001000100", OPEN_MALFORMED, "" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct notification error;
		struct open o;

		assert_false(open_decode(&o, octets(cases[i].body), &error));
		assert_int_equal(error.code, ERR_OPEN);
		assert_int_equal(error.subcode, cases[i].subcode);
		assert_octets(error.data, cases[i].data);
	}
}

static void
no_truncated_open_is_taken(UNUSED void **state)
{
	struct span whole = encoded(&sample);
	struct notification error;
	struct open o;

	for (size_t len = 0; len < whole.len; len++)
		assert_false(open_decode(&o, (struct span){ whole.data, len },
		    &error));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(both_forms_are_written),
		cmocka_unit_test(the_long_form_starts_at_255_octets),
		cmocka_unit_test(the_first_type_tells_the_form),
		cmocka_unit_test(
		    capabilities_may_be_unknown_repeated_or_spread),
		cmocka_unit_test(ipv4_is_implied_only_without_multiprotocol),
		cmocka_unit_test(a_version_is_read_in_either_form_or_ignored),
		cmocka_unit_test(faults_get_their_subcode_and_data),
		cmocka_unit_test(no_truncated_open_is_taken),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
