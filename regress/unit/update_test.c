#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "common/wire/update.h"

#define ORIGIN	 "40010100"
#define AS_PATH	 "400206020100000001"
#define NEXT_HOP "400304c0000201"
#define SOUND	 ORIGIN AS_PATH NEXT_HOP
#define INTERNAL SOUND "40050400000064"
#define NLRI	 "18c63364"
#define HOST6	 "20010db8000000000000000000000001"
#define REACH	 "800e1a00020110" HOST6 "002020010db8"

static const struct decode_opts ebgp = { .as4 = true, .ebgp = true };
static struct update update;
static struct buf body;

static void
put_hex(struct buf *b, const char *hex)
{
	for (; *hex != '\0'; hex += 2)
		put8(b, strtoul((char[]){ hex[0], hex[1], '\0' }, NULL, 16));
}

static struct span
make_body(const char *attributes, const char *nlri)
{
	body.len = 0;
	put16(&body, 0);
	put16(&body, strlen(attributes) / 2);
	put_hex(&body, attributes);
	put_hex(&body, nlri);
	return buf_span(&body);
}

static void
verdicts_follow_rfc_7606(UNUSED void **state)
{
	/* clang-format off */
	static const struct {
		const char *attributes, *nlri;
		enum verdict verdict;
		uint8_t subcode; /* in strict handling; 0 if it does not reset */
		bool internal;
	} cases[] = {
		{ SOUND, NLRI, VERDICT_OK, 0, false },
		{ "", "", VERDICT_OK, 0, false },
		{ SOUND, "", VERDICT_OK, 0, false },
		{ REACH ORIGIN AS_PATH, "", VERDICT_OK, 0, false },
		{ REACH ORIGIN AS_PATH "40030400000000", "", VERDICT_OK, 0, false },
		{ "60010100" AS_PATH NEXT_HOP, NLRI, VERDICT_OK, 4, false },
		{ INTERNAL, NLRI, VERDICT_OK, 0, true },

		{ INTERNAL, NLRI, VERDICT_DISCARD, 0, false },
		{ SOUND "800901ff", NLRI, VERDICT_DISCARD, 0, false },
		{ SOUND "c011060201000000ff", NLRI, VERDICT_DISCARD, 0, false },
		{ SOUND "40060100", NLRI, VERDICT_DISCARD, 5, false },
		{ SOUND "c007060001c0000201", NLRI, VERDICT_DISCARD, 5, false },
		{ SOUND ORIGIN, NLRI, VERDICT_DISCARD, 1, false },

		{ AS_PATH NEXT_HOP, NLRI, VERDICT_WITHDRAW, 3, false },
		{ ORIGIN AS_PATH, NLRI, VERDICT_WITHDRAW, 3, false },
		{ SOUND, NLRI, VERDICT_WITHDRAW, 3, true },
		{ "40010103" AS_PATH NEXT_HOP, NLRI, VERDICT_WITHDRAW, 6, false },
		{ "c0010100" AS_PATH NEXT_HOP, NLRI, VERDICT_WITHDRAW, 4, false },
		{ ORIGIN "4002020200" NEXT_HOP, NLRI, VERDICT_WITHDRAW, 11, false },
		{ ORIGIN "40020102" NEXT_HOP, NLRI, VERDICT_WITHDRAW, 11, false },
		{ ORIGIN "400206020100000000" NEXT_HOP, NLRI, VERDICT_WITHDRAW, 11, false },
		{ ORIGIN "400206030100000001" NEXT_HOP, NLRI, VERDICT_WITHDRAW, 11, false },
		{ ORIGIN AS_PATH "4003047f000001", NLRI, VERDICT_WITHDRAW, 8, false },
		{ SOUND "800400", NLRI, VERDICT_WITHDRAW, 5, false },
		{ SOUND "c00800", NLRI, VERDICT_WITHDRAW, 5, false },
		{ SOUND "c0100400000000", NLRI, VERDICT_WITHDRAW, 5, false },
		{ SOUND "c0200400000000", NLRI, VERDICT_WITHDRAW, 5, false },
		{ INTERNAL "800a0100", NLRI, VERDICT_WITHDRAW, 5, true },
		{ SOUND "c0", NLRI, VERDICT_WITHDRAW, 1, false },
		{ SOUND "c0080800", NLRI, VERDICT_WITHDRAW, 1, false },
		{ SOUND "40060100" "800400", NLRI, VERDICT_WITHDRAW, 5, false },

		{ SOUND "800400", "", VERDICT_RESET, 5, false },
		{ SOUND, "21c633640000", VERDICT_RESET, 10, false },
		{ SOUND, "18c633", VERDICT_RESET, 10, false },
		{ SOUND "40c800", NLRI, VERDICT_RESET, 2, false },
		{ REACH REACH ORIGIN AS_PATH, "", VERDICT_RESET, 1, false },
		{ "800e0a00020105000000000000", "", VERDICT_RESET, 9, false },
		{ "800f0400020181", "", VERDICT_RESET, 9, false },
		{ "800f020002", "", VERDICT_RESET, 5, false },
		{ SOUND "800e20", NLRI, VERDICT_RESET, 1, false },
	};
	/* clang-format on */

	for (size_t i = 0; i < nitems(cases); i++) {
		struct span message = make_body(cases[i].attributes,
		    cases[i].nlri);
		struct decode_opts opts = { .as4 = true,
			.ebgp = !cases[i].internal };
		int subcode = 0;

		if (update_decode(&update, message, &opts) != cases[i].verdict)
			fail_msg("%s: verdict %d", cases[i].attributes,
			    update.fault.verdict);
		opts.strict = true;
		if (update_decode(&update, message, &opts) == VERDICT_RESET)
			subcode = update.fault.subcode;
		if (subcode != cases[i].subcode)
			fail_msg("%s: subcode %d", cases[i].attributes,
			    subcode);
	}
}

static void
assert_recodes(const char *from, bool from_as4, const char *to, bool to_as4)
{
	struct decode_opts opts = { .as4 = from_as4, .ebgp = true };
	struct buf got = { 0 }, wanted = { 0 };

	assert_int_equal(update_decode(&update, make_body(from, NLRI), &opts),
	    VERDICT_OK);
	attrs_encode(&got, &update.attrs, &update.announced[IN_BODY].nexthop,
	    to_as4);
	put_hex(&wanted, to);
	assert_int_equal(got.len, wanted.len);
	assert_memory_equal(got.data, wanted.data, got.len);
	buf_free(&got);
	buf_free(&wanted);
}

static void
the_two_widths_convert_both_ways(UNUSED void **state)
{
	static const char wide[] = ORIGIN "40020a02020000000100011170" NEXT_HOP
					  "c0070800011170c0000201";
	static const char narrow[] = ORIGIN "400206020200015ba0" NEXT_HOP
					    "c007065ba0c0000201"
					    "c0110a02020000000100011170"
					    "c0120800011170c0000201";

	assert_recodes(wide, true, narrow, false);
	assert_recodes(narrow, false, wide, true);
}

static void
an_old_aggregator_voids_the_as4_attributes(UNUSED void **state)
{
	assert_recodes(ORIGIN "40020402015ba0" NEXT_HOP "c007060007c0000201"
			      "c01106020100011170"
			      "c0120800011170c0000201",
	    false,
	    ORIGIN "400206020100005ba0" NEXT_HOP "c0070800000007c0000201",
	    true);
}

static void
a_part_is_given_with_the_header_of_its_row(UNUSED void **state)
{
	struct attribute a;

	assert_int_equal(update_decode(&update,
			     make_body(SOUND "e0080400010002"
					     "c0c802abcd",
				 NLRI),
			     &ebgp),
	    VERDICT_OK);
	assert_true(attrs_get_part(&update.attrs, PART_COMMUNITIES, &a));
	assert_int_equal(a.type, ATTR_COMMUNITIES);
	assert_int_equal(a.flags, OPTIONAL_TRANSITIVE | ATTR_PARTIAL);
	assert_int_equal(a.value.len, 4);
	assert_memory_equal(a.value.data, "\0\1\0\2", 4);
	assert_false(attrs_get_part(&update.attrs, PART_AGGREGATOR, &a));
	assert_false(attrs_get_part(&update.attrs, PART_OTHERS, &a));
}

/*
 * Flips each bit of a valid UPDATE. The sanitizers catch bad reads, and
 * whatever is accepted must be accepted again after it has been encoded.
 */
static void
no_damage_makes_us_send_what_we_would_refuse(UNUSED void **state)
{
	struct span sound = make_body(REACH SOUND "80040400000001"
						  "c0070800011170c0000201"
						  "c008080002000200010001"
						  "c0c802abcd",
	    NLRI);
	struct update again = { 0 };
	struct buf attrs = { 0 }, message = { 0 };
	size_t accepted = 0;

	for (size_t bit = 0; bit < 8 * sound.len; bit++) {
		const struct routes *routes = &update.announced[IN_BODY];
		uint8_t *copy = memcpy(xcalloc(1, sound.len), sound.data,
		    sound.len);

		copy[bit / 8] ^= 1 << bit % 8;
		if (update_decode(&update, (struct span){ copy, sound.len },
			&ebgp) <= VERDICT_DISCARD &&
		    routes->family != NULL) {
			attrs.len = message.len = 0;
			attrs_encode(&attrs, &update.attrs, &routes->nexthop,
			    true);
			update_put_announce(&message, routes, buf_span(&attrs));
			assert_int_equal(update_decode(&again,
					     (struct span){ message.data +
						     BGP_HEADER_LEN,
						 message.len - BGP_HEADER_LEN },
					     &ebgp),
			    VERDICT_OK);
			accepted++;
		}
		free(copy);
	}
	assert_true(accepted > sound.len);
	update_free(&again);
	buf_free(&attrs);
	buf_free(&message);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(verdicts_follow_rfc_7606),
		cmocka_unit_test(the_two_widths_convert_both_ways),
		cmocka_unit_test(an_old_aggregator_voids_the_as4_attributes),
		cmocka_unit_test(a_part_is_given_with_the_header_of_its_row),
		cmocka_unit_test(no_damage_makes_us_send_what_we_would_refuse),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
