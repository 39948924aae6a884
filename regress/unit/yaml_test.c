/* Run from the top of the tree: the samples are in regress/unit/yaml. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/config/lex/lexer.h"
#include "bgpd/config/load.h"
#include "regress/unit/loading.h"

#define SAMPLES	  "regress/unit/yaml/"
#define CONF_HEAD "AS 1\nrouter-id 192.0.2.1\nremote-as 2\n"
#define YAML_HEAD "AS: 1\nrouter-id: 192.0.2.1\nremote-as: 2\n"

static void
assert_round_trip(const char *conf)
{
	char *yaml = printed(load_as("a.conf", text_span(conf)),
	    config_print_yaml);
	char *again = printed(load_as("a.yml", text_span(yaml)),
	    config_print_yaml);

	assert_string_equal(yaml, again);
	assert_alike(load_as("a.conf", text_span(conf)),
	    load_as("a.yml", text_span(yaml)));
	free(yaml);
	free(again);
}

static void
twins_are_equal(void **state UNUSED)
{
	assert_alike(load_file("etc/bgpd.conf"), load_file("etc/bgpd.yaml"));
	assert_alike(load_file(SAMPLES "natural.conf"),
	    load_file(SAMPLES "natural.yaml"));
}

static void
every_statement_reads_back(void **state UNUSED)
{
	static const char *const paths[] = { SAMPLES "natural.conf",
		"regress/unit/config/options.conf",
		"regress/unit/config/filters.conf",
		"regress/unit/config/services.conf" };

	for (size_t i = 0; i < nitems(paths); i++) {
		char *conf = printed(load_file(paths[i]), config_print);

		assert_round_trip(conf);
		free(conf);
	}
}

static void
alternating_blocks_keep_their_order(void **state UNUSED)
{
	assert_round_trip(CONF_HEAD
	    "prefix-set a { }\nas-set b { 1 }\n"
	    "prefix-set c { ::/0 }\nas-set d { 2 }\nroa-set { }\n"
	    "neighbor ::2\ngroup g { neighbor ::3 }\nneighbor ::4\n"
	    "group h { neighbor ::5 }\nallow from any\n");
}

static void
blocks_with_one_name_read_back(void **state UNUSED)
{
	assert_round_trip(CONF_HEAD
	    "rtr ::9 { port 1 }\nrtr ::9 { port 2 }\n"
	    "group g { neighbor ::2 }\ngroup h { neighbor ::3 }\n"
	    "group g { neighbor ::4 }\nallow from any\n");
}

static void
awkward_strings_read_back(void **state UNUSED)
{
	static const char *const strings[] = { "no", "true", "65001", "1.10",
		"a: b", "a:", "::1", "*", "#", "a #b", "~", "null", "<<", "$x",
		"'", "\"a\"", "a\\", "\\ \\\"", " a ", "{", "- a", "a\tb",
		"caf\xe9", "caf\u00e9", "\u201cq\u201d", "name", "set", "=",
		"\U0001f310", "a\ufffe" };

	for (size_t i = 0; i < nitems(strings); i++) {
		struct buf conf = { 0 }, quoted = { 0 };
		const char *q;

		lexer_quote(&quoted, strings[i]);
		q = buf_string(&quoted);
		buf_printf(&conf,
		    CONF_HEAD "as-set %s { 1 }\n"
			      "group %s { neighbor ::2 { descr %s\n%s %s } }\n"
			      "allow from group %s AS as-set %s\n",
		    q, q, q, utf8_valid(text_span(q)) ? "down" : "depend on", q,
		    q, q);
		assert_round_trip(buf_string(&conf));
		buf_free(&conf);
		buf_free(&quoted);
	}
}

static void
the_printed_layout_is_stable(void **state UNUSED)
{
	char *yaml = printed(
	    load_as("a.conf",
		text_span("AS 1\nsocket /s\nroa-set { }\nnetwork 10.0.0.0/8\n"
			  "neighbor ::2 { remote-as 2\ndescr 7\npassive }\n"
			  "allow from any\n")),
	    config_print_yaml);

	assert_string_equal(yaml,
	    "AS: 1\nsocket: /s\n\n"
	    "roa-set: []\n\n"
	    "networks:\n- 10.0.0.0/8\n\n"
	    "neighbors:\n  \"::2\":\n    descr: \"7\"\n"
	    "    remote-as: 2\n    passive: true\n\n"
	    "rules:\n- allow from any\n");
	free(yaml);
}

static void
false_undoes_what_is_inherited(void **state UNUSED)
{
	assert_alike(load_as("a.conf", text_span(CONF_HEAD "neighbor ::2\n")),
	    load_as("a.yaml",
		text_span(YAML_HEAD
		    "down: yes\npassive: yes\n"
		    "neighbor: {\"::2\": {down: no, passive: no}}")));
}

static void
all_errors_come_in_one_run(void **state UNUSED)
{
	static const char *const expected[] = {
		":3: the key \"router_id\" is repeated; the first is at line 2",
		"did you mean \"holdtime min\"?\n    holdtime-mim: 5\n",
		":5: expected a number from 3 to 65535, found true",
		":6: \"colour\" is empty",
		"did you mean \"remote-as\"?\n    remote_ass: 1\n",
		":10: expected a number from 1 to 65535",
		"U+2013, an en dash",
		":12: the tag !vault",
		":16: expected a prefix",
		":18: the braces do not match",
		":19: a rule needs \"action\"",
		":22: expected a test",
	};
	size_t count = 0;

	assert_null(load_file(SAMPLES "errors.yaml"));
	for (size_t i = 0; i < nitems(expected); i++)
		if (strstr(buf_string(&messages), expected[i]) == NULL)
			fail_msg("no %s in: %s", expected[i], messages.data);
	for (const char *c = buf_string(&messages);
	     (c = strstr(c, SAMPLES)) != NULL; c++)
		count++;
	assert_int_equal(count, nitems(expected));
}

static void
nothing_is_ignored(void **state UNUSED)
{
	static const char *const cases[][2] = {
		{ "port: 1\nport: 2", "is repeated" },
		{ "neighbors:\n  ::2:\n  ::2:", "is repeated" },
		{ "colours:\n", "expected a statement" },
		{ "colours: []\n", "is empty" },
		{ "holdtime: '30 # x'", "a # or a control character" },
		{ "holdtime: \"30\\nport 5\"", "the end of the line" },
		{ "descr: \"a\\0b\"", "NUL" },
		{ "rules: {allow: from any}", "their order counts" },
		{ "rules: [{action: allow, from: any, quik: no}]", "quik" },
		{ "neighbors: [{remote-as: 2}]", "name or address" },
		{ "a: &a [*a]", "no anchor &a" },
		{ "announce:\n\trefresh: no",
		    ":2: YAML is indented with spaces" },
		{ YAML_HEAD "networks:\n- prefix-set: p\n  set: med 1",
		    ":5: prefix-set \"p\" is not defined" },
		{ "a: [", "bad YAML" },
		{ "include: a.yaml", "it includes itself" },
	};

	for (size_t i = 0; i < nitems(cases); i++)
		assert_refused("a.yaml", text_span(cases[i][0]), cases[i][1]);
}

static void
absurd_files_are_refused(void **state UNUSED)
{
	struct buf text = { 0 };

	memset(buf_extend(&text, 100000), '[', 100000);
	assert_refused("a.yaml", buf_span(&text), "nest more than 32 deep");

	text.len = 0;
	buf_printf(&text, "- &a0 []\n");
	for (int i = 0; i < 30; i++)
		buf_printf(&text, "- &a%d [*a%d, *a%d]\n", i + 1, i, i);
	assert_refused("a.yaml", buf_span(&text), "expand to more than 32 MB");

	text.len = 0;
	buf_printf(&text, "- &a0 {}\n");
	for (int i = 0; i < 100; i++)
		buf_printf(&text, "- &a%d {<<: *a%d}\n", i + 1, i);
	assert_refused("a.yaml", buf_span(&text), "nest more than 32 deep");
	buf_free(&text);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(twins_are_equal),
		cmocka_unit_test(every_statement_reads_back),
		cmocka_unit_test(alternating_blocks_keep_their_order),
		cmocka_unit_test(blocks_with_one_name_read_back),
		cmocka_unit_test(awkward_strings_read_back),
		cmocka_unit_test(the_printed_layout_is_stable),
		cmocka_unit_test(false_undoes_what_is_inherited),
		cmocka_unit_test(all_errors_come_in_one_run),
		cmocka_unit_test(nothing_is_ignored),
		cmocka_unit_test(absurd_files_are_refused),
	};

	return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
