#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/control/kernel.h"
#include "common/control/neighbor.h"
#include "common/text.h"
#include "bgpctl/output/template.h"
#include "bgpctl/result.h"
#include "bgpctl/view/view.h"

extern const struct view view_fib, view_interfaces, view_neighbor,
    view_networks, view_nexthops, view_rib;

static const struct column columns[] = {
	{ "AS", 4, "{as}" },
	{ "Name", -1, "{name}" },
	{ "Up", -1, "[{link.up?}yes|no]" },
	{ 0 },
};

static const struct collection things = { "things", FIELD_LIST,
	{ .columns = columns } };

static void
describe(struct record *r, struct span name)
{
	record_begin(r, NULL);
	record_string(r, "as", "65001");
	put_span(record_text(r, "name"), name);
	record_object(r, "link");
	record_bool(r, "up", true);
	record_bool(r, "slow", false);
	record_number(r, "age", -1);
	record_close(r);
	record_list(r, "tags");
	record_string(r, NULL, "no");
	record_string(r, NULL, "");
	record_close(r);
	record_close(r);
}

/* Returns a document of `count` records with this name. The caller frees it. */
static char *
document(const struct writer_format *format, size_t count, struct span name,
    const struct result *result)
{
	struct record r = { 0 };
	struct writer w;
	char *text;
	size_t len;
	FILE *file = open_memstream(&text, &len);

	writer_start(&w, format, file);
	writer_open(&w, &things);
	describe(&r, name);
	while (count-- > 0) {
		assert_true(writer_record(&w, &r));
		assert_in_range(w.out.len, 0, 1024 * 1024);
	}
	record_begin(&r, NULL);
	result_describe(result, true, &r);
	record_close(&r);
	assert_true(writer_finish(&w, &r));
	record_free(&r);
	fclose(file);
	return text;
}

static void
assert_document(const struct writer_format *format, size_t count,
    struct span name, const char *expected)
{
	char *text = document(format, count, name, &(struct result){ 0 });

	assert_string_equal(text, expected);
	free(text);
}

static void
one_description_serves_three_formats(UNUSED void **state)
{
	struct span name = text_span("caf\xc3\xa9 bar");

	assert_document(&writer_text, 1, name,
	    "   AS Name     Up\n"
	    "65001 caf\xc3\xa9 bar yes\n");
	assert_document(&writer_json, 1, name,
	    "{\n  \"things\": [\n    {\n"
	    "      \"as\": \"65001\",\n"
	    "      \"name\": \"caf\xc3\xa9 bar\",\n"
	    "      \"link\": {\n"
	    "        \"up\": true,\n"
	    "        \"slow\": false,\n"
	    "        \"age\": -1\n"
	    "      },\n"
	    "      \"tags\": [\n        \"no\",\n        \"\"\n      ]\n"
	    "    }\n  ]\n}\n");
	assert_document(&writer_yaml, 1, name,
	    "things:\n"
	    "- as: \"65001\"\n"
	    "  name: \"caf\\xE9 bar\"\n"
	    "  link:\n    up: true\n    slow: false\n    age: -1\n"
	    "  tags:\n  - \"no\"\n  - \"\"\n");
}

static void
an_empty_list_is_a_document(UNUSED void **state)
{
	struct span none = { 0 };

	assert_document(&writer_text, 0, none, "  AS Name Up\n");
	assert_document(&writer_json, 0, none, "{\n  \"things\": []\n}\n");
	assert_document(&writer_yaml, 0, none, "things: []\n");
}

static void
outside_text_stays_text(UNUSED void **state)
{
	static const uint8_t hostile[] = "\0\n\"\\\x1b[2J\xff\xe2\x80\xa8";
	static const struct {
		const struct writer_format *format;
		const char *spelling;
	} cases[] = {
		{ &writer_text,
		    " \\x00\\x0a\"\\\\x1b[2J\\xff\\xe2\\x80\\xa8 " },
		{ &writer_json,
		    "\"\\u0000\\u000a\\\"\\\\\\u001b[2J\\\\xff\\u2028\"" },
		{ &writer_yaml, "\"\\0\\n\\\"\\\\\\e[2J\\\\xff\\L\"" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		char *text = document(cases[i].format, 1,
		    (struct span){ hostile, sizeof(hostile) - 1 },
		    &(struct result){ 0 });

		assert_non_null(strstr(text, cases[i].spelling));
		free(text);
	}
}

static void
a_late_failure_follows_the_records(UNUSED void **state)
{
	struct result result = { 0 };
	char *text;

	result_fail(&result, "cause");
	result_fail(&result, "effect");
	text = document(&writer_json, 1, text_span("a"), &result);
	assert_non_null(strstr(text,
	    "  ],\n  \"status\": \"FAILED\",\n  \"error\": \"cause\"\n}\n"));
	free(text);
	result_free(&result);
}

static void
a_long_table_streams_whole(UNUSED void **state)
{
	char *text = document(&writer_text, 100000, text_span("name"),
	    &(struct result){ 0 });

	assert_int_equal(strlen(text),
	    strlen("   AS Name Up\n") + 100000 * strlen("65001 name yes\n"));
	free(text);
}

static void
templates_choose_and_pad(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "{as}/{link.age}", "65001/-1" },
		{ "<{as:7}><{as:-7}><{as:2}>", "<  65001><65001  ><65001>" },
		{ "{tags}.{tags,}.", "no .no, ." },
		{ "[{link.slow?}slow|{link.up?}up|neither]", "up" },
		{ "a[ {none}]b[{as=65001}c[{as=6500}d|e]|f]", "abce" },
		{ "[{none}[{as}|x]|y]", "y" },
		{ "gone {link.none}", NULL },
		{ "{as.x}", NULL },
		{ "{a}", NULL },
		{ "{asn}", NULL },
		{ "{tags.no}", NULL },
	};
	struct record r = { 0 };
	struct buf out = { 0 };

	describe(&r, text_span("name"));
	for (size_t i = 0; i < nitems(cases); i++) {
		out.len = 0;
		assert_int_equal(template_fill(&out, cases[i][0], &r,
				     r.fields.items),
		    cases[i][1] != NULL);
		assert_string_equal(buf_string(&out),
		    cases[i][1] ? cases[i][1] : "");
	}
	record_free(&r);
	buf_free(&out);
}

static void
times_change_form_at_a_day_and_a_week(UNUSED void **state)
{
	static const struct {
		uint32_t seconds;
		const char *text;
	} cases[] = {
		{ 0, "00:00:00 0" },
		{ 86399, "23:59:59 86399" },
		{ 86400, "1d00h00m 86400" },
		{ 604799, "6d23h59m 604799" },
		{ 694800, "01w1d01h 694800" },
		{ NEVER, "Never -1" },
	};
	struct record r = { 0 };
	struct buf out = { 0 };

	for (size_t i = 0; i < nitems(cases); i++) {
		record_begin(&r, NULL);
		view_time(&r, "t", "s", cases[i].seconds);
		record_close(&r);
		out.len = 0;
		template_fill(&out, "{t} {s}", &r, r.fields.items);
		assert_string_equal(buf_string(&out), cases[i].text);
	}
	record_free(&r);
	buf_free(&out);
}

static void
text_that_is_not_utf8_is_repeated_in_hex(UNUSED void **state)
{
	struct record r = { 0 };
	struct buf out = { 0 };

	record_begin(&r, NULL);
	VIEW_UNTRUSTED_TEXT(&r, "good", "\xc3\xa9", 2);
	VIEW_UNTRUSTED_TEXT(&r, "bad", "\xe9\0", 2);
	record_close(&r);
	template_fill(&out, "[{good_hex}]{bad} {bad_hex}", &r, r.fields.items);
	assert_string_equal(buf_string(&out), "\\xe9\\x00 e900");
	record_free(&r);
	buf_free(&out);
}

/*
 * Each body is either too short, or has unterminated strings and numbers that
 * are out of range.
 */
static void
unsound_answers_are_refused(UNUSED void **state)
{
	static const struct {
		const struct view *view;
		size_t size;
	} cases[] = {
		{ &view_neighbor, sizeof(struct ctl_neighbor) },
		{ &view_rib, sizeof(struct ctl_path) },
		{ &view_networks, sizeof(struct ctl_path) },
		{ &view_fib, sizeof(struct ctl_fib) },
		{ &view_nexthops, sizeof(struct ctl_nexthop) },
		{ &view_interfaces, sizeof(struct ctl_interface) },
	};
	static uint8_t bytes[sizeof(struct ctl_neighbor)];
	struct view_state v = { 0 };

	for (size_t i = 0; i < 2 * nitems(cases); i++) {
		size_t size = cases[i / 2].size;
		struct cursor c = cursor_over(bytes, size - i % 2);

		memset(bytes, i % 2 ? 0 : 0xff, size);
		assert_false(cases[i / 2].view->describe(&v, &c));
	}
	view_state_free(&v);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(one_description_serves_three_formats),
		cmocka_unit_test(an_empty_list_is_a_document),
		cmocka_unit_test(outside_text_stays_text),
		cmocka_unit_test(a_late_failure_follows_the_records),
		cmocka_unit_test(a_long_table_streams_whole),
		cmocka_unit_test(templates_choose_and_pad),
		cmocka_unit_test(times_change_form_at_a_day_and_a_week),
		cmocka_unit_test(text_that_is_not_utf8_is_repeated_in_hex),
		cmocka_unit_test(unsound_answers_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
