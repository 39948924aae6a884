#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "regress/unit/loading.h"

#define HEAD "AS 65546\nrouter-id 192.0.2.1\nremote-as 2\n"
#define CONF HEAD "neighbor ::2 { descr \"a \U0001f600\" }\n"
#define YAML                               \
	"as: 1.10\nrouter-id: 192.0.2.1\n" \
	"remote-as: 2\nneighbors:\n  ::2:\n    descr: a \U0001f600\n"

static void
assert_as_plain(const char *name, struct span text)
{
	struct config *plain = load_as("a.conf", text_span(CONF));

	assert_alike(plain, load_as(name, text));
}

static void
put_unit(struct buf *out, uint32_t unit, int width, bool big)
{
	for (int i = 0; i < width; i++)
		put8(out, unit >> 8 * (big ? width - 1 - i : i));
}

static void
assert_widened(const char *name, const char *text, int width, bool big)
{
	struct buf wide = { 0 };

	for (struct cursor c = cursor_on(text_span(text)); c.left > 0;) {
		uint32_t point = utf8_get(&c);

		if (width == 2 && point > 0xffff) {
			put_unit(&wide, 0xd7c0 + (point >> 10), width, big);
			point = 0xdc00 + (point & 0x3ff);
		}
		put_unit(&wide, point, width, big);
	}
	assert_as_plain(name, buf_span(&wide));
	wide.len--;
	assert_refused(name, buf_span(&wide), "cut short");
	buf_free(&wide);
}

static void
wide_encodings(void **state UNUSED)
{
	for (int width = 2; width <= 4; width += 2)
		for (int big = 0; big <= 1; big++) {
			assert_widened("a.conf", CONF, width, big);
			assert_widened("a.conf", "\ufeff" CONF, width, big);
			assert_widened("a.yaml", YAML, width, big);
			assert_widened("a.yaml", "\ufeff" YAML, width, big);
		}
}

static void
habits_of_editors(void **state UNUSED)
{
	static const char *const cases[][2] = {
		{ "a.conf", "\ufeff" CONF "\x1a" },
		{ "a.conf", "# caf\xe9 \\ \n" CONF },
		{ "a.conf",
		    "as\u00a01.10\rROUTER-ID \\ \t\r\n192.0.2.1\u200b\r\r\n"
		    "remote-as 2\nNeighbor\xa0::2 { descr \u201ca\u202f\U0001f600\u201d }" },
		{ "a.yaml", "# caf\xe9 \x85 \u2028port: 1\n" YAML "\x1a" },
		{ "a.YML",
		    "\ufeffremote-as: 2\nAs:\u00a01.10\r\nROUTER_ID: 192.0.2.1\u200d\rNeighbors:\n"
		    "\u00a0\u00a0::2:\n    descr: \u201ca \U0001f600\u201d" },
	};

	for (size_t i = 0; i < nitems(cases); i++)
		assert_as_plain(cases[i][0], text_span(cases[i][1]));
}

static void
loose_words(void **state UNUSED)
{
	assert_alike(load_as("a.conf",
			 text_span(HEAD "network 10.0.0.0/8\n"
					"neighbor ::/64 { descr \"a$b\" }")),
	    load_as("a.conf",
		text_span(HEAD "network 10.0.0.0 / 8\n"
			       "neighbor :: /64 { descr a$b }")));
}

static void
the_cause_is_named(void **state UNUSED)
{
	assert_refused("a.conf", text_span("router\u2011id 192.0.2.1"),
	    "U+2011, a no-break hyphen");
	assert_refused("a.conf", text_span("AS \uff11"), "a full-width");
	assert_refused("a.yaml", text_span("```yaml\n" YAML "```"), "Markdown");
	assert_refused("a.conf", text_span("descr \u201ca"), "closing quote");
	assert_refused("a.conf", (struct span){ (const uint8_t *)"AS\0", 3 },
	    "NUL byte");
	assert_null(load_file("/dev/zero"));
	config_free(load_as("a.yaml", text_span(YAML "descr: caf\xe9")));
	assert_non_null(strstr(buf_string(&messages), "text is not UTF-8"));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(wide_encodings),
		cmocka_unit_test(habits_of_editors),
		cmocka_unit_test(loose_words),
		cmocka_unit_test(the_cause_is_named),
	};

	return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
