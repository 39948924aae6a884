/* Run from the top of the tree: the golden files are in regress/unit/config. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <unistd.h>

#include <cmocka.h>

#include "common/loop.h"
#include "common/wire/family.h"
#include "bgpd/config/load.h"

#define GOLDEN	   "regress/unit/config"
#define MSG_CONFIG 1

static char scratch[] = "/tmp/config_test.XXXXXX";
static struct buf messages;

static struct config *
load_bytes(const void *text, size_t len, const char *const *macros)
{
	FILE *f = fopen(scratch, "w");

	assert_non_null(f);
	assert_int_equal(fwrite(text, 1, len, f), len);
	assert_int_equal(fclose(f), 0);
	messages.len = 0;
	return config_load(scratch, macros, &messages);
}

static struct config *
load(const char *text)
{
	struct config *c = load_bytes(text, strlen(text), NULL);

	if (c == NULL)
		fail_msg("%s", buf_string(&messages));
	return c;
}

static void
assert_refused(const char *text, const char *reason)
{
	assert_null(load_bytes(text, strlen(text), NULL));
	if (strstr(buf_string(&messages), reason) == NULL)
		fail_msg("no \"%s\" in: %s", reason, buf_string(&messages));
}

static char *
print(const struct config *c)
{
	char *text;
	size_t len;
	FILE *f = open_memstream(&text, &len);

	config_print(c, f);
	assert_int_equal(fclose(f), 0);
	return text;
}

static struct buf
read_file(const char *path)
{
	FILE *f = fopen(path, "r");
	struct buf text = { 0 };

	assert_non_null(f);
	for (int c; (c = getc(f)) != EOF;)
		put8(&text, c);
	fclose(f);
	return text;
}

#define ASSERT_SAME(a, b, vec)                                              \
	do {                                                                \
		assert_int_equal((a)->vec.count, (b)->vec.count);           \
		if ((a)->vec.count > 0)                                     \
			assert_memory_equal((a)->vec.items, (b)->vec.items, \
			    (a)->vec.count * sizeof(*(a)->vec.items));      \
	} while (0)

static void
assert_same_actions(const struct config *a, struct slice x,
    const struct config *b, struct slice y)
{
	assert_int_equal(x.count, y.count);
	SLICE_FOREACH(action, &a->actions, x)
		assert_memory_equal(action, &b->actions.items[y.first++],
		    sizeof(*action));
}

/*
 * Asserts that two configurations are equal, except for where their rules were
 * written and which rules share actions.
 */
static void
assert_equal_configs(const struct config *a, const struct config *b)
{
	assert_memory_equal(&a->global, &b->global, sizeof(a->global));
	ASSERT_SAME(a, b, listens);
	ASSERT_SAME(a, b, sockets);
	ASSERT_SAME(a, b, neighbors);
	ASSERT_SAME(a, b, ribs);
	ASSERT_SAME(a, b, matches);
	ASSERT_SAME(a, b, sets);
	ASSERT_SAME(a, b, set_entries);
	ASSERT_SAME(a, b, set_numbers);
	ASSERT_SAME(a, b, aspas);
	assert_int_equal(a->networks.count, b->networks.count);
	for (size_t i = 0; i < a->networks.count; i++) {
		const struct network_conf *x = &a->networks.items[i],
					  *y = &b->networks.items[i];

		assert_memory_equal(x, y,
		    offsetof(struct network_conf, actions));
		assert_same_actions(a, x->actions, b, y->actions);
	}
	assert_int_equal(a->rules.count, b->rules.count);
	for (size_t i = 0; i < a->rules.count; i++) {
		const struct rule *x = &a->rules.items[i],
				  *y = &b->rules.items[i];

		assert_memory_equal(x, y, offsetof(struct rule, matches));
		assert_int_equal(x->matches.count, y->matches.count);
		assert_same_actions(a, x->actions, b, y->actions);
	}
}

static void
assert_reads_back(const struct config *c)
{
	char *text = print(c);
	struct config *again = load(text);
	char *text_again = print(again);

	assert_string_equal(text, text_again);
	assert_equal_configs(c, again);
	free(text);
	free(text_again);
	config_free(again);
}

/* NAME.out is what `bgpd -nvf NAME.conf 2>&1` says. */
static void
golden_files_give_their_output(UNUSED void **state)
{
	static const char *const names[][2] = {
		{ "options.conf", "options.out" },
		{ "filters.conf", "filters.out" },
		{ "warnings.conf", "warnings.out" },
		{ "errors.conf", "errors.out" },
		{ "more_errors.conf", "more_errors.out" },
		{ "ribs.conf", "ribs.out" },
		{ "older.conf", "older.out" },
		{ "services.conf", "services.out" },
	};

	for (size_t i = 0; i < nitems(names); i++) {
		struct buf expected = read_file(names[i][1]), said = { 0 };
		struct config *c = config_load(names[i][0], NULL, &said);

		if (c != NULL) {
			char *text = print(c);

			buf_printf(&said, "%s", text);
			assert_reads_back(c);
			free(text);
		}
		assert_string_equal(buf_string(&said), buf_string(&expected));
		buf_free(&expected);
		buf_free(&said);
		config_free(c);
	}
}

/*
 * A damaged file gives an error, or a configuration that prints and reads back.
 */
static void
damaged_files_are_refused_or_sound(UNUSED void **state)
{
	static const char *const names[] = { "options.conf", "filters.conf",
		"services.conf", "ribs.conf", "older.conf" };
	static const char junk[] = "{}\"'\\$#\n ,=<-*/:%019x\xff";
	uint32_t seed = 1;
	int sound = 0;

	for (int round = 0; round < 3000; round++) {
		struct buf text = read_file(names[round % nitems(names)]);
		struct config *c;

		for (int i = 0; i <= round % 3 && text.len > 0; i++) {
			seed = seed * 1664525 + 1013904223;
			text.data[(seed >> 16) % text.len] =
			    junk[(seed >> 8) % (sizeof(junk) - 1)];
		}
		if ((c = load_bytes(text.data, text.len, NULL)) != NULL) {
			assert_reads_back(c);
			sound++;
		} else {
			assert_non_null(strstr(buf_string(&messages), scratch));
		}
		config_free(c);
		buf_free(&text);
	}
	assert_in_range(sound, 100, 2900);
}

static void
defaults_are_the_documented_ones(UNUSED void **state)
{
	struct config *c = load("AS 70000\nneighbor ::2 { remote-as 1 }\n"
				"socket /run/ro restricted");
	struct neighbor_conf expected = { .key = c->neighbors.items[0].key,
		.remote_as = 1,
		.local_as = 70000,
		.local_short_as = AS_TRANS,
		.port = 179,
		.holdtime = 90,
		.min_holdtime = 3,
		.connect_retry = 120,
		.idle_hold = 30,
		.families = FAMILY_BIT(FAMILY_IPV6),
		.capabilities = 1,
		.as4 = ANNOUNCE_YES,
		.refresh = ANNOUNCE_YES,
		.restart = ANNOUNCE_YES,
		.restart_time = 120,
		.stale_time = 180,
		.validate_flows = 1,
		.enforce_neighbor_as = 1,
		.enforce_local_as = 1,
		.reject_as_set = 1 };
	static const struct global_conf global = { .as = 70000,
		.short_as = AS_TRANS,
		.software_version = "bgpd/" VERSION,
		.user = "_bgpd",
		.fib_update = 1,
		.fib_priority = 48,
		.fib_protocol = 186,
		.multipath = 1,
		.route_age = 1,
		.selection_deferral = 120,
		.diagnostic_code = 255 };

	assert_memory_equal(&c->global, &global, sizeof(global));
	assert_memory_equal(c->neighbors.items, &expected, sizeof(expected));
	assert_int_equal(c->sockets.count, 2);
	assert_string_equal(c->sockets.items[1].path, CONTROL_SOCKET);
	config_free(c);

	c = load("AS 1\nrde decision-order openbgpd\n");
	assert_false(c->global.route_age);
	config_free(c);
}

static void
other_spellings_change_nothing(UNUSED void **state)
{
	static const char *const spellings[] = {
		"AS 1\nneighbor ::2 {\nremote-as 2\nholdtime 90\nport 179\n"
		"announce IPv6 unicast\nlocal-as 1\nrole none\n}\n",
		"\xef\xbb\xbf"
		"AS 1\r\nneighbor \\\r\n::2 {\r\nremote-as 2\r\n}",
		"REMOTE-AS 0.2 # caf\xe9\nNeighbor 0::2/128\nas \"1\" \\",
	};
	struct config *plain = load("AS 1\nneighbor ::2 { remote-as 2 }\n");

	for (size_t i = 0; i < nitems(spellings); i++) {
		struct config *c = load(spellings[i]);

		assert_equal_configs(plain, c);
		config_free(c);
	}
	config_free(plain);
}

static void
only_what_works_can_run(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "role none\nlog no\nannounce restart no\nrde multipath 1\n"
		  "aspa-set { }\nsoftreconfig in no\nrde rib x\n",
		    NULL },
		{ "role peer\ndemote carp\n", ":3: \"demote\" needs CARP" },
		{ "\ntcp md5sig password hunter2", NULL },
		{ "rtr ::1 { tcp md5sig password hunter2 }", NULL },
		{ "deny from any avs invalid", NULL },
		{ "rdomain 1 { rd 1:1 }",
		    ":2: \"rdomain\" belongs to OpenBSD" },
		{ "vpn v on red { rd 1:1\nnetwork inet static }", NULL },
		{ "allow from any set { pftable t rtlabel 1 }", NULL },
		{ "rde rib x\nallow rib x from any set pftable t", NULL },
		{ "neighbor ::2", ":2: neighbor ::2 has no \"remote-as\"" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		const char *reason = cases[i][1];
		struct buf text = { 0 }, said = { 0 };
		struct config *c;

		buf_printf(&text, "AS 1\n%s", cases[i][0]);
		c = load(buf_string(&text));
		assert_int_equal(config_can_run(c, &said), reason == NULL);
		if (reason != NULL)
			assert_non_null(strstr(buf_string(&said), reason));
		assert_null(strstr(buf_string(&said), "hunter2"));
		assert_null(strstr(buf_string(&messages), "hunter2"));
		config_free(c);
		buf_free(&text);
		buf_free(&said);
	}
}

static void
an_action_that_nothing_reads_draws_a_warning(UNUSED void **state)
{
	static const char *const cases[] = {
		"AS 1\nflowspec inet proto 6 set nexthop 1.1.1.1",
		"AS 1\nflowspec inet proto 6 set pftable t",
		"AS 1\nallow to any set pftable t",
		"AS 1\nallow to any set rtlabel 1",
		"AS 1\nnetwork 10/8 set rtlabel 1",
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct config *c = load(cases[i]);

		assert_non_null(strstr(buf_string(&messages), ":2: warning: "));
		assert_non_null(strstr(buf_string(&messages), "has no effect"));
		assert_true(config_can_run(c, &messages));
		config_free(c);
	}
}

static void
a_route_collector_installs_and_sends_nothing(UNUSED void **state)
{
	struct config *c = load("AS 1\nroute-collector yes\n"
				"neighbor ::2 {\nremote-as 2\nannounce all\n}");

	assert_false(c->global.fib_update);
	assert_int_equal(c->neighbors.items[0].export_mode, EXPORT_NONE);
	assert_reads_back(c);
	config_free(c);
}

/* RFC 8955 section 7 */
static void
flow_communities_have_their_own_type(UNUSED void **state)
{
	static const uint8_t redirect[] = { 0x81, 0x08, 192, 0, 2, 1, 0, 7 };
	struct config *c = load("AS 1\n"
				"deny from any ext-community flow-rt-redir *\n"
				"deny from any ext-community bdc *\n");
	struct community_mask mask;
	struct buf text = { 0 };

	for (size_t i = 0; i < 2; i++) {
		assert_true(community_resolve(&c->matches.items[i].community, 1,
		    1, &mask));
		assert_int_equal(community_matches(&mask, redirect,
				     sizeof(redirect)),
		    i == 0);
	}
	community_format(&text, COMMUNITY_EXT, redirect);
	assert_string_equal(buf_string(&text), "flow-rt-redir 192.0.2.1:7");
	buf_free(&text);
	config_free(c);
}

static void
the_command_line_overrides_a_macro(UNUSED void **state)
{
	static const char text[] = "a = 1\nAS $a$b\n";
	struct config *c;

	c = load_bytes(text, strlen(text),
	    (const char *[]){ "a=2", "b=3", NULL });
	assert_int_equal(c->global.as, 23);
	config_free(c);
	assert_null(load_bytes(text, strlen(text),
	    (const char *[]){ "a b=2", NULL }));
	assert_non_null(strstr(buf_string(&messages), "-D name=value"));
}

static void
assert_repeats_refused(const char *head, const char *part, int count,
    const char *reason)
{
	struct buf text = { 0 };

	buf_printf(&text, "AS 1\n%s", head);
	for (int i = 0; i < count; i++)
		buf_printf(&text, "%s", part);
	assert_refused(buf_string(&text), reason);
	buf_free(&text);
}

static void
absurd_files_are_refused(UNUSED void **state)
{
	assert_refused("", "expected an \"AS\" statement");
	assert_refused("AS 1\ndescr \"x\n\n", ":2: expected a closing quote");
	assert_refused("AS 1\ngroup g {\n\n", ":2: expected \"}\"");
	assert_refused("AS 1\nas-set s { 1\n\n", ":2: expected \"}\"");
	assert_refused("a = \"$a\"\nAS $a\n", "uses itself");
	assert_refused("AS 1\ninclude /dev/zero\n", "not a regular file");
	assert_refused("AS 1\ndescr \"\033[2J\"\n", "descr \"\\x1b[2J\"");
	assert_null(load_bytes("AS 1\0", 5, NULL));
	assert_repeats_refused("a = x\n", "a = $a$a\n", 64, "more than 32 MB");
	assert_repeats_refused("deny from ", "{", 100000, "more than 16 deep");
	assert_repeats_refused("deny from any ", "AS { 1 2 3 4 } ", 16,
	    "more than 1000000 rules");
	assert_repeats_refused("deny from any ", "AS 1 ", 17,
	    "more than 16 tests");
	assert_repeats_refused("", "group g {}\n", 65537,
	    "more than 65536 groups");
	assert_repeats_refused("vpn v on red {\n", "import-target rt 1:1\n",
	    1025, "more than 1024 targets");
	assert_repeats_refused("group g {\n", "dump all in x\n", 33,
	    "more than 32 dump statements");
	assert_refused("AS 1\ndump table x\ndump all in x\n",
	    ":3: a different dump has this file");
	assert_refused("AS 1\ndump rib r table x\n", "\"r\" is not defined");
	assert_repeats_refused("", "?\n", 100000, "giving up after 50 errors");
}

static const char *
found(const struct config *c, const char *address, const char *interface)
{
	const struct neighbor_conf *n;
	struct addr a;

	assert_true(addr_parse(address, &a));
	n = config_neighbor_for(c, &a, interface);
	return n != NULL ? n->descr : "nobody";
}

static void
check_lookups(const struct config *c)
{
	VEC_FOREACH(n, &c->neighbors)
		assert_ptr_equal(config_neighbor(c, &n->key), n);
	assert_string_equal(found(c, "10.1.1.1", "eth0"), "host");
	assert_string_equal(found(c, "10.1.1.2", ""), "narrow");
	assert_string_equal(found(c, "10.2.0.0", ""), "wide");
	assert_string_equal(found(c, "11.0.0.1", ""), "nobody");
	assert_string_equal(found(c, "fe80::1", "eth0"), "link");
	assert_string_equal(found(c, "fe80::1", "eth1"), "any link");
	assert_string_equal(found(c, "2001:db8::1", "eth0"), "nobody");
}

static bool
on_config(struct imsg *msg, void *staged)
{
	return config_receive(staged, msg);
}

static void
on_ended(const char *error, void *arg UNUSED)
{
	assert_null(error);
	loop_stop();
}

static void
on_drained(void *sender)
{
	channel_close(*(struct channel **)sender);
}

static struct config *
transfer(const struct config *c, enum config_recipient reader)
{
	static const struct handler handlers[] = { { MSG_CONFIG, on_config },
		{ 0 } };
	static const struct channel_ops ops = { .handlers = handlers,
		.ended = on_ended };
	static const struct channel_ops sending = { .handlers = handlers,
		.ended = on_ended,
		.drained = on_drained };
	struct channel *sender, *receiver;
	struct config *staged = NULL;
	int fds[2];

	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, fds), 0);
	sender = channel_open(fds[0], &sending, &sender);
	receiver = channel_open(fds[1], &ops, &staged);
	config_send(sender, MSG_CONFIG, c, reader);
	loop_run();
	channel_close(receiver);
	return staged;
}

static void
the_children_get_their_parts(UNUSED void **state)
{
	struct config *c, *session, *rde, *parent;
	struct buf text = { 0 };

	buf_printf(&text, "%s",
	    "AS 1\nremote-as 2\n"
	    "neighbor fe80::/64 { descr 'any link' }\n"
	    "neighbor 10.1.1.1 { descr host }\n"
	    "neighbor 10/8 { descr wide }\n"
	    "neighbor fe80::1%eth0 { descr link }\n"
	    "neighbor 10.1/16 { descr narrow }\n"
	    "network 10/8 set med 1\nas-set a { 1 }\n"
	    "allow from any prefix-set big\nprefix-set big {\n");
	for (int i = 0; i < 65536; i++)
		buf_printf(&text, "10.%d.%d/24\n", i / 256, i % 256);
	buf_printf(&text,
	    "}\ntcp md5sig password hunter2\ndump table t\ndemote carp\n"
	    "rtr ::1\nvpn v on red { rd 1:1 }\nflowspec inet proto 6\n");
	c = load(buf_string(&text));
	session = transfer(c, FOR_SESSION_ENGINE);
	rde = transfer(c, FOR_RDE);
	parent = transfer(c, FOR_PARENT);

	assert_int_equal(session->keys.count + rde->keys.count, 0);
	ASSERT_SAME(c, parent, keys);
	ASSERT_SAME(c, parent, dumps);
	ASSERT_SAME(c, parent, dump_uses);
	ASSERT_SAME(c, session, caches);
	ASSERT_SAME(c, rde, vpns);
	ASSERT_SAME(c, rde, flows);
	assert_false(config_can_run(parent, &messages));
	check_lookups(c);
	check_lookups(session);
	check_lookups(rde);
	assert_int_equal(session->rules.count + session->set_entries.count, 0);
	assert_string_equal(rde->file_names.items + rde->rules.items[0].file,
	    scratch);
	assert_int_equal(rde->rules.items[0].line, 10);
	VEC_PUSH(&rde->sockets, session->sockets.items[0]);
	assert_equal_configs(c, rde);
	config_free(c);
	config_free(session);
	config_free(rde);
	config_free(parent);
	buf_free(&text);
}

static void
a_part_of_the_wrong_size_is_refused(UNUSED void **state)
{
	struct config *staged = NULL;
	size_t taken = 0;

	for (uint32_t id = 0; id < 100; id++) {
		struct imsg empty = { .id = id };
		struct imsg odd = { .id = id, .body = cursor_over("odd", 3) };

		assert_false(config_receive(&staged, &empty));
		taken += config_receive(&staged, &odd);
	}
	/* A part with one-byte items is the only kind that accepts any size. */
	assert_int_equal(3 * taken,
	    staged->file_names.count + staged->flows.count +
		staged->cannot_run.count);
	assert_int_equal(staged->neighbors.count + staged->rules.count, 0);
	config_free(staged);
}

static int
set_up(UNUSED void **state)
{
	return chdir(GOLDEN) == -1 || close(mkstemp(scratch)) == -1;
}

static int
tear_down(UNUSED void **state)
{
	buf_free(&messages);
	return unlink(scratch);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(golden_files_give_their_output),
		cmocka_unit_test(damaged_files_are_refused_or_sound),
		cmocka_unit_test(defaults_are_the_documented_ones),
		cmocka_unit_test(other_spellings_change_nothing),
		cmocka_unit_test(only_what_works_can_run),
		cmocka_unit_test(an_action_that_nothing_reads_draws_a_warning),
		cmocka_unit_test(a_route_collector_installs_and_sends_nothing),
		cmocka_unit_test(flow_communities_have_their_own_type),
		cmocka_unit_test(the_command_line_overrides_a_macro),
		cmocka_unit_test(absurd_files_are_refused),
		cmocka_unit_test(the_children_get_their_parts),
		cmocka_unit_test(a_part_of_the_wrong_size_is_refused),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
