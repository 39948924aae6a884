#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/text.h"
#include "bgpctl/command.h"
#include "bgpctl/complete.h"
#include "bgpctl/syntax.h"
#include "bgpctl/value.h"
#include "bgpctl/view/view.h"
#include "bgpd/ctl_commands.h"

extern const struct view view_dry_run, view_fib, view_memory, view_neighbor,
    view_neighbor_timers, view_nexthops, view_rib, view_rib_detail, view_sets,
    view_summary, view_summary_terse, view_tables;

static struct request req;
static struct buf error;

static bool
parse(const char *line)
{
	static char copy[1024];
	char *argv[32], *rest = copy;
	int argc = 0;

	request_free(&req);
	memset(&req, 0, sizeof(req));
	error.len = 0;
	strlcpy(copy, line, sizeof(copy));
	while (line[0] != '\0' && rest != NULL)
		argv[argc++] = strsep(&rest, " ");
	return syntax_parse(&req, argc, argv, &error);
}

/*
 * Returns the request for a line that bgpctl and the daemon must both accept.
 */
static struct ctl_request
request(const char *line)
{
	struct cursor c = cursor_over(&req.ctl, sizeof(req.ctl));
	struct ctl_request r;

	if (!parse(line))
		fail_msg("%s: %s", line, buf_string(&error));
	assert_true(control_get_request(&c, &r));
	return r;
}

static void
words_may_be_shortened(UNUSED void **state)
{
	static const struct {
		const char *line;
		enum command command;
		const struct view *view;
	} cases[] = {
		{ "s", CMD_SHOW_NEIGHBOR, &view_summary },
		{ "s su", CMD_SHOW_NEIGHBOR, &view_summary },
		{ "s su t", CMD_SHOW_NEIGHBOR, &view_summary_terse },
		{ "s nei", CMD_SHOW_NEIGHBOR, &view_neighbor },
		{ "s nei timers", CMD_SHOW_NEIGHBOR, &view_neighbor_timers },
		{ "s nei ::1 ti", CMD_SHOW_NEIGHBOR, &view_neighbor_timers },
		{ "sh nex", CMD_SHOW_NEXTHOP, &view_nexthops },
		{ "sh ip b det", CMD_SHOW_RIB, &view_rib_detail },
		{ "s r mem", CMD_SHOW_MEMORY, &view_memory },
		{ "s r nei x sum", CMD_SHOW_NEIGHBOR, &view_summary },
		{ "f d", CMD_FIB_DECOUPLE, &view_no_records },
		{ "nei group g do", CMD_NEIGHBOR_DOWN, &view_no_records },
		{ "f t 7 c", CMD_FIB_COUPLE, &view_no_records },
		{ "s se", CMD_SHOW_SETS, &view_sets },
		{ "s t", CMD_SHOW_TABLES, &view_tables },
		{ "r dry-run", CMD_RELOAD_DRY_RUN, &view_dry_run },
		{ "s f", CMD_SHOW_FIB, &view_fib },
		{ "s r d", CMD_SHOW_RIB, &view_rib_detail },
		{ "s r ipv6", CMD_SHOW_RIB, &view_rib },
		{ "c", CMD_CONFIRM, &view_no_records },
		{ "st g", CMD_STOP_GRACEFULLY, &view_no_records },
		{ "fl s", CMD_NETWORK_SHOW, &view_rib },
		{ "net b d", CMD_NETWORK_DELETE, &view_no_records },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		assert_int_equal(request(cases[i].line).command,
		    cases[i].command);
		assert_ptr_equal(req.view, cases[i].view);
	}
}

static void
filters_come_in_any_order(UNUSED void **state)
{
	struct ctl_request a = request("show rib 10/8 all source-as 1.2 in "
				       "neighbor group g inet community 1:*");
	struct ctl_request b = request("show rib community 1:* inet all in "
				       "neighbor group g source-as 65538 10/8");

	assert_memory_equal(&a, &b, sizeof(a));
	assert_int_equal(a.flags, SHOW_AS | SHOW_IN | SHOW_COMMUNITY);
	assert_int_equal(a.match, LOOKUP_OR_LONGER);
	assert_int_equal(a.as, 65538);
	assert_int_equal(a.as_place, AS_SOURCE);
	assert_int_equal(a.af, AF_INET);
	assert_int_equal(request("show rib 10.0.0.1").match, LOOKUP_LONGEST);
	assert_int_equal(request("show rib 10.0.0.1/32").match, LOOKUP_EXACT);
	assert_int_equal(request("show rib ovs inv in").ovs, OVS_INVALID);
	assert_int_equal(request("show rib ovs n").flags, SHOW_OVS);
	assert_string_equal(request("show rib table in").rib, "in");
	assert_int_equal(request("show fib bgp table 7").rtable, 7);
	assert_int_equal(request("reload confirm 90 why").seconds, 90);
}

static void
neighbors_are_named_in_four_ways(UNUSED void **state)
{
	static const struct {
		const char *line;
		enum selector_kind kind;
		const char *name;
	} cases[] = {
		{ "show neighbor 192.0.2.0/24", SELECT_ADDRESS, "" },
		{ "show neighbor fe80::1%eth0", SELECT_ADDRESS, "eth0" },
		{ "show neighbor time", SELECT_DESCR, "time" },
		{ "show neighbor 100%up", SELECT_DESCR, "100%up" },
		{ "neighbor up up", SELECT_DESCR, "up" },
		{ "show neighbor group timers", SELECT_GROUP, "timers" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct selector s = request(cases[i].line).neighbor;

		assert_int_equal(s.kind, cases[i].kind);
		assert_string_equal(s.name, cases[i].name);
	}
}

static void
mistakes_are_named(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "", "missing command" },
		{ "show rib as", "missing argument" },
		{ "show neighbor group", "missing argument" },
		{ "show ne", "ne: ambiguous" },
		{ "show ribs",
		    "ribs: unknown argument; did you mean \"rib\"?" },
		{ "shwo rib",
		    "shwo: unknown argument; did you mean \"show\"?" },
		{ "show neighbour",
		    "neighbour: unknown argument; did you mean \"neighbor\"?" },
		{ "show rib detial",
		    "detial: unknown argument; did you mean \"detail\"?" },
		{ "show everything", "everything: unknown argument" },
		{ "show ribs help",
		    "ribs: unknown argument; did you mean \"rib\"?" },
		{ "show rib ssv", "ssv needs detail" },
		{ "show rib path-id 1", "path-id needs a neighbor" },
		{ "show rib 10.0.0.0/33",
		    "10.0.0.0/33: not an address or a prefix" },
		{ "show rib as 4294967296", "4294967296: not an AS number" },
		{ "show rib as 1 peer-as 2", "more than one AS filter" },
		{ "show rib community 1:1 community 1:2",
		    "more than one community" },
		{ "show rib in out", "more than one direction" },
		{ "show rib all",
		    "all, or-longer and or-shorter need a prefix" },
		{ "show rib memory inet", "memory takes no filter" },
		{ "show rib memory table x", "memory takes no filter" },
		{ "network mrt ovs valid", "ovs: unknown argument" },
		{ "network mrt table x", "table: unknown argument" },
		{ "reload confirm", "missing argument" },
		{ "reload confirm 0",
		    "0: not a number of seconds from 1 to 86400" },
		{ "reload dry",
		    "for a dry run, write \"reload dry-run\" in full" },
		{ "reload dyr-run",
		    "for a dry run, write \"reload dry-run\" in full" },
		{ "reload --dry-run",
		    "for a dry run, write \"reload dry-run\" in full" },
		{ "neighbor a down \xff", "\xff: a reason must be UTF-8" },
		{ "network add 10/8 med -1",
		    "-1: not a number from 0 to 4294967295" },
		{ "network add 10/8 community 1:*",
		    "1:*: a route's community cannot have a wildcard" },
		{ "network add 10/8 community local-as:1",
		    "local-as:1: neighbor-as and local-as have no meaning here" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		assert_false(parse(cases[i][0]));
		assert_string_equal(buf_string(&error), cases[i][1]);
	}
}

static void
assert_valid_words(const char *line, const char *expected)
{
	char *text;
	size_t len;
	FILE *file = open_memstream(&text, &len);

	assert_false(parse(line));
	complete_print_valid_words(&req, file);
	fclose(file);
	assert_string_equal(strchr(text, '\n') + 1, expected);
	free(text);
}

static void
a_mistake_lists_what_would_do(UNUSED void **state)
{
	assert_valid_words("x",
	    "  confirm\n  damping\n  explain\n  fib\n  flowspec\n  help\n  log\n"
	    "  monitor\n  neighbor\n  network\n  reload\n  show\n  stop\n");
	assert_valid_words("show summary x", "  <cr>\n  failed\n  terse\n");
	assert_valid_words("neighbor", "  <neighbor>\n  group\n");
}

static void
help_may_stand_anywhere(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "log ?", "brief;verbose;" },
		{ "help log", "brief;verbose;" },
		{ "log help brief", "brief;verbose;" },
		{ "s su ?", "<cr>;failed;terse;" },
		{ "show rib as ?", "<as>;" },
		{ "show rib ovs help", "valid;invalid;not-found;" },
		{ "neighbor a down help", "<cr>;<reason>;" },
		{ "neighbor group ?", "<group>;" },
		{ "network show inet ?", "<cr>;" },
		{ "fib table 1 ?", "couple;decouple;" },
	};
	struct buf all = { 0 };

	for (size_t i = 0; i < nitems(cases); i++) {
		assert_true(parse(cases[i][0]));
		assert_ptr_equal(req.view, &view_help);
		all.len = 0;
		VEC_FOREACH(choice, &req.choices)
			buf_printf(&all, "%s;", choice->words);
		assert_string_equal(buf_string(&all), cases[i][1]);
	}
	buf_free(&all);
}

/*
 * Parses every <value> in a table. value_take() exits on a name that it does
 * not know, which fails the test.
 */
static void
take_values(const struct syntax_row *row)
{
	for (; row != NULL && row->words != NULL; row++) {
		assert_non_null(row->help);
		for (const char *at = row->words; (at = strchr(at, '<')); at++)
			value_take(&req,
			    (struct span){ (const uint8_t *)at,
				strcspn(at, " ") },
			    "x");
		for (size_t i = 0; i < ARGUMENT_TABLES; i++)
			take_values(row->arguments[i]);
	}
}

static void
the_tables_are_whole(UNUSED void **state)
{
	req.subtype = "rt";
	take_values(commands);
	for (const struct syntax_row *row = commands; row->words != NULL; row++)
		assert_non_null(row->view);
}

static void
one_process_answers_each_command(UNUSED void **state)
{
	const struct client_command *const tables[] = { session_commands,
		rde_commands, parent_commands };
	int rows[CMD_COUNT] = { 0 };

	for (size_t i = 0; i < nitems(tables); i++)
		for (const struct client_command *row = tables[i];
		     row->run != NULL; row++)
			rows[row->command]++;
	for (int command = 0; command < CMD_COUNT; command++)
		if (rows[command] != 1)
			fail_msg("command %d has %d rows", command,
			    rows[command]);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(words_may_be_shortened),
		cmocka_unit_test(filters_come_in_any_order),
		cmocka_unit_test(neighbors_are_named_in_four_ways),
		cmocka_unit_test(mistakes_are_named),
		cmocka_unit_test(a_mistake_lists_what_would_do),
		cmocka_unit_test(help_may_stand_anywhere),
		cmocka_unit_test(the_tables_are_whole),
		cmocka_unit_test(one_process_answers_each_command),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
