/* `tcp md5sig` and `ipsec` in the file. No message may show a key. */
#include <sys/stat.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/config/load.h"
#include "regress/unit/loading.h"

#define HEAD  "AS 1\nremote-as 2\nlocal-address 10.0.0.1\nallow from any\n"
#define KEY16 "5ec2e7005ec2e7005ec2e7005ec2e700"
#define KEY32 KEY16 KEY16
#define IN    "ipsec esp in spi 10 sha256 " KEY32 " aes-256-cbc " KEY32 "\n"
#define OUT   "ipsec esp out spi 12 md5 " KEY16 "\n"

static struct config *
load(const char *text, mode_t mask)
{
	umask(mask);
	return load_as("bgpd.conf", text_span(text));
}

static bool
said(const char *words)
{
	assert_null(strstr(buf_string(&messages), "5ec2e7"));
	return strstr(buf_string(&messages), words) != NULL;
}

static void
keys_are_inherited_and_printed(UNUSED void **state)
{
	static const char text[] = HEAD
	    "group g {\ntcp md5sig password 'a \"long\" password'\n" IN OUT
	    "neighbor 10.0.0.2\n"
	    "neighbor 10.0.0.3 {\ntcp md5sig key " KEY16
	    "\nipsec ah ike\n}\n}\n"
	    "neighbor 10.0.0.4 { ttl-security yes }\n";
	struct config *c = load(text, 077);
	const struct neighbor_conf *n = c->neighbors.items;
	const struct keys *first = config_keys(c, &n[0]);
	char *conf, *yaml;

	assert_int_equal(messages.len, 0);
	assert_int_equal(first->md5.len, 17);
	assert_int_equal(first->associations[INBOUND].cipher_key.len, 32);
	assert_int_equal(first->associations[OUTBOUND].spi, 12);
	assert_int_equal(config_keys(c, &n[1])->md5.bytes[1], 0xc2);
	assert_int_equal(config_keys(c, &n[1])->associations[INBOUND].spi, 0);
	assert_true(n[1].ipsec.protocol == IPSEC_AH && n[1].ipsec.ike);
	assert_int_equal(n[2].keys, 0);

	conf = printed(c, config_print);
	yaml = printed(load(text, 077), config_print_yaml);
	assert_non_null(strstr(conf,
	    "ipsec esp out spi 12 md5 \"" KEY16 "\"\n"));
	assert_alike(load(conf, 077), load(text, 077));
	assert_alike(load_as("bgpd.yaml", text_span(yaml)), load(text, 077));
	free(conf);
	free(yaml);
}

static void
mistakes_are_named(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "neighbor 10.0.0.2 {\n" IN "}", "both \"in\" and \"out\"" },
		{ IN "ipsec esp ike\n", "both ike and keys" },
		{ IN "ipsec ah out spi 1 md5 " KEY16, "both esp and ah" },
		{ "ipsec ah in spi 1 md5 " KEY16 " aes " KEY16,
		    "end of the line" },
		{ "ipsec esp in spi 1 md5 " KEY16 " " KEY16,
		    "expected aes-256" },
		{ "ipsec esp in spi " KEY16, "expected a number" },
		{ "ipsec esp in spi 1 sha256 " KEY16, "a key of 32 bytes" },
		{ "tcp md5sig key " KEY32 KEY32 KEY32, "up to 80 bytes" },
		{ "tcp md5sig password " KEY32 KEY16, "1 to 80 bytes" },
		{ "aes " KEY16, "found \"aes\"" },
		{ KEY16, "expected a statement" },
		{ "tcp md5sig password $5ec2e7", "needs quotes" },
		{ "neighbor fe80::1%a\nneighbor fe80::/64 { tcp md5sig key " KEY16
		  " }",
		    ":5: this neighbor needs the TCP MD5 key" },
		{ "neighbor 10/8 { ipsec esp ike }", "a template cannot" },
		{ "neighbor ::2 { ipsec esp ike }", "needs a local-address" },
		{ IN OUT "neighbor 10.0.0.2\nneighbor 10.0.0.3",
		    "the same spi" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct buf text = { 0 };

		buf_printf(&text, HEAD "%s", cases[i][0]);
		assert_null(load(buf_string(&text), 077));
		if (!said(cases[i][1]))
			fail_msg("%s", buf_string(&messages));
		buf_free(&text);
	}
}

static void
risks_draw_warnings(UNUSED void **state)
{
	config_free(load(HEAD "tcp md5sig password 5ec2e7_11ch", 077));
	assert_true(said(":5: warning: this key is weak") && !said("readable"));
	config_free(load(HEAD "tcp md5sig password 5ec2e7_12cha", 022));
	assert_true(said("bgpd.conf: warning: it holds keys") && !said("weak"));
	config_free(load(HEAD "ipsec esp ike", 022));
	assert_int_equal(messages.len, 0);
	config_free(load(HEAD
	    "neighbor 10.0.0.2 {\nremote-as 1\nttl-security yes\n}",
	    077));
	assert_true(said("accepts any TTL"));
}

static void
the_file_that_has_the_key_is_the_one_that_counts(UNUSED void **state)
{
	char path[64];
	FILE *f;

	snprintf(path, sizeof(path), "%s/keys", folder);
	assert_non_null(f = fopen(path, "w"));
	fputs("pw=\"5ec2e7-long-enough\"\n", f);
	fclose(f);
	for (int public = 0; public < 2; public ++) {
		assert_int_equal(chmod(path, public ? 0644 : 0600), 0);
		config_free(load(HEAD "include keys\ntcp md5sig password $pw",
		    022));
		assert_int_equal(said("/keys: warning: it holds keys"), public);
		assert_false(said("bgpd.conf"));
	}
	unlink(path);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(keys_are_inherited_and_printed),
		cmocka_unit_test(mistakes_are_named),
		cmocka_unit_test(risks_draw_warnings),
		cmocka_unit_test(
		    the_file_that_has_the_key_is_the_one_that_counts),
	};

	return cmocka_run_group_tests(tests, make_folder, remove_folder);
}
