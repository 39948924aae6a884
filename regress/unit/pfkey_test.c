/*
 * The octets were worked out by hand from RFC 2367 and each system's
 * <net/pfkeyv2.h>, for a little-endian machine. Linux has KAME's structures, so
 * its header gives a second reading.
 */
#include <linux/ipsec.h>
#include <linux/pfkeyv2.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <errno.h>

#include <cmocka.h>

#include "bgpd/os/bsd/wire/pfkey.h"
#include "regress/unit/octets.h"

#define SEQUENCE 7
#define PID	 0x1234
#define STAMP	 "07000000 34120000 "

/* These are the socket addresses 192.0.2.1 and 192.0.2.2, without a port. */
#define US   "1002 0000 c0000201 0000000000000000 "
#define THEM "1002 0000 c0000202 0000000000000000 "

#define DOCUMENTATION "20010db8 00000000 00000000 "
#define NO_SCOPE      "00000000 00000000 " /* and the padding */

#define MAC_KEY	   "0400 0800 a000 0000 " TEN("aa") TEN("aa") "00000000 "
#define CIPHER_KEY "0300 0900 8000 0000 " TEN("bb") "bbbbbbbbbbbb "
#define TEN(x)	   x x x x x x x x x x " "

static _Alignas(uint64_t) uint8_t space[PFKEY_REQUEST_MAX];
static struct buf request;

static struct buf *
fresh(void)
{
	memset(space, 0xee, sizeof(space));
	request = (struct buf){ space, 0, sizeof(space) };
	return &request;
}

static void
expect(const char *hex)
{
	struct span wanted = octets(hex);
	struct pfkey_header h;

	pfkey_finish(&request, SEQUENCE, PID);
	assert_int_equal(request.len, wanted.len);
	assert_memory_equal(request.data, wanted.data, wanted.len);
	assert_true(pfkey_get(wanted, &h));
}

static struct addr
address(const char *text)
{
	struct addr a;

	assert_true(addr_parse(text, &a));
	return a;
}

static struct key
key_of(uint8_t octet, uint32_t len)
{
	struct key key = { .len = len };

	memset(key.bytes, octet, len);
	return key;
}

static struct ipsec_sa
outbound(uint32_t protocol, enum ipsec_cipher cipher)
{
	return (struct ipsec_sa){ { address("192.0.2.2"), protocol, 0x010203 },
		address("192.0.2.1"),
		{ 0x010203, MAC_SHA1, cipher, key_of(0xaa, 20),
		    key_of(0xbb, cipher == CIPHER_NONE ? 0 : 16) } };
}

static void
add_sa(enum pfkey_dialect dialect, struct ipsec_sa sa)
{
	pfkey_put_add_sa(fresh(), dialect, &sa);
}

/* clang-format off */
static void
openbsd_associations(UNUSED void **state)
{
	struct ipsec_sa sa = outbound(IPSEC_AH, CIPHER_NONE);

	add_sa(PFKEY_OPENBSD, outbound(IPSEC_ESP, CIPHER_AES));
	expect("02 03 00 02 1100 0000 " STAMP
	    "0200 0100 00010203 00 01 03 0c 00000000 "
	    "0300 0500 00000000 " US "0300 0600 00000000 " THEM
	    MAC_KEY CIPHER_KEY);

	add_sa(PFKEY_OPENBSD, outbound(IPSEC_ESP, CIPHER_NONE));
	expect("02 03 00 02 0e00 0000 " STAMP
	    "0200 0100 00010203 00 01 03 0b 00000000 "
	    "0300 0500 00000000 " US "0300 0600 00000000 " THEM MAC_KEY);

	add_sa(PFKEY_OPENBSD, sa);
	expect("02 03 00 01 0e00 0000 " STAMP
	    "0200 0100 00010203 00 01 03 00 00000000 "
	    "0300 0500 00000000 " US "0300 0600 00000000 " THEM MAC_KEY);

	pfkey_put_delete_sa(fresh(), PFKEY_OPENBSD, &sa.name, &sa.from);
	expect("02 04 00 01 0a00 0000 " STAMP
	    "0200 0100 00010203 00 00 00 00 00000000 "
	    "0300 0500 00000000 " US "0300 0600 00000000 " THEM);
}

static void
kame_associations(UNUSED void **state)
{
	struct ipsec_sa sa = outbound(IPSEC_AH, CIPHER_NONE);

	add_sa(PFKEY_KAME, outbound(IPSEC_ESP, CIPHER_AES));
	expect("02 03 00 03 1300 0000 " STAMP
	    "0200 0100 00010203 00 01 03 0c 40000000 "
	    "0300 0500 ff200000 " US "0300 0600 ff200000 " THEM
	    MAC_KEY CIPHER_KEY "0200 1300 01000000 00000000 00000000");

	add_sa(PFKEY_KAME, outbound(IPSEC_ESP, CIPHER_NONE));
	expect("02 03 00 03 1100 0000 " STAMP
	    "0200 0100 00010203 00 01 03 0b 40000000 "
	    "0300 0500 ff200000 " US "0300 0600 ff200000 " THEM
	    MAC_KEY "0100 0900 0000 0000 "
	    "0200 1300 01000000 00000000 00000000");

	pfkey_put_delete_sa(fresh(), PFKEY_KAME, &sa.name, &sa.from);
	expect("02 04 00 02 0a00 0000 " STAMP
	    "0200 0100 00010203 00 00 00 00 00000000 "
	    "0300 0500 ff200000 " US "0300 0600 ff200000 " THEM);
}

static void
tcp_keys(UNUSED void **state)
{
	struct ipsec_sa sa = { { address("2001:db8::2"), IPSEC_TCP_MD5, 4096 },
	    .keys.mac_key = { 3, "key" } };

	add_sa(PFKEY_OPENBSD, sa);
	expect("02 03 00 08 0e00 0000 " STAMP
	    "0200 0100 00001000 00 01 00 00 00000000 "
	    "0300 0500 00000000 1000 0000 00000000 0000000000000000 "
	    "0500 0600 00000000 1c18 0000 00000000 " DOCUMENTATION "00000002 "
	    NO_SCOPE "0200 0800 1800 0000 6b6579 0000000000");

	sa.from = address("2001:db8::1");
	add_sa(PFKEY_KAME, sa);
	expect("02 03 00 0b 1000 0000 " STAMP
	    "0200 0100 00001000 00 01 fc 00 00000000 "
	    "0500 0500 ff800000 1c1c 0000 00000000 " DOCUMENTATION "00000001 "
	    NO_SCOPE
	    "0500 0600 ff800000 1c1c 0000 00000000 " DOCUMENTATION "00000002 "
	    NO_SCOPE "0200 0800 1800 0000 6b6579 0000000000");
}

#define OPENBSD_INBOUND							\
	"0100 1400 03 01 01 00  0100 1300 06 00 00 00 "			\
	"0300 1500 00000000 " THEM					\
	"0300 1100 00000000 1002 0000 ffffffff 0000000000000000 "	\
	"0300 1600 00000000 1002 00b3 00000000 0000000000000000 "	\
	"0300 1200 00000000 1002 ffff 00000000 0000000000000000 "

#define KAME_INBOUND							\
	"0300 0500 06200000 " THEM					\
	"0300 0600 06000000 1002 00b3 00000000 0000000000000000 "

static void
inbound_flows(UNUSED void **state)
{
	struct ipsec_flow flow = { { address("192.0.2.2"), .to_port = 179,
	    .direction = INBOUND }, { .protocol = IPSEC_ESP } };

	pfkey_put_add_flow(fresh(), PFKEY_OPENBSD, &flow);
	expect("02 0c 00 02 1300 0000 " STAMP
	    "0300 0600 00000000 " THEM OPENBSD_INBOUND);
	pfkey_put_delete_flow(fresh(), PFKEY_OPENBSD, &flow.selector);
	expect("02 0d 00 00 1000 0000 " STAMP OPENBSD_INBOUND);

	pfkey_put_add_flow(fresh(), PFKEY_KAME, &flow);
	expect("02 0d 00 00 0b00 0000 " STAMP KAME_INBOUND
	    "0300 1200 0200 01 00 00000000 00000000 0800 3200 01 02 0000");
	pfkey_put_delete_flow(fresh(), PFKEY_KAME, &flow.selector);
	expect("02 0f 00 00 0a00 0000 " STAMP KAME_INBOUND
	    "0200 1200 0200 01 00 00000000 00000000");
}

static void
outbound_flows(UNUSED void **state)
{
	struct ipsec_flow flow = { { address("192.0.2.1"), address("192.0.2.2"),
	    179, 0, OUTBOUND }, { IPSEC_AH, .ike = true } };

	pfkey_put_add_flow(fresh(), PFKEY_OPENBSD, &flow);
	expect("02 0c 00 01 1300 0000 " STAMP "0300 0600 00000000 " THEM
	    "0100 1400 03 02 01 00  0100 1300 06 00 00 00 "
	    "0300 1500 00000000 1002 00b3 c0000201 0000000000000000 "
	    "0300 1100 00000000 1002 ffff ffffffff 0000000000000000 "
	    "0300 1600 00000000 " THEM
	    "0300 1200 00000000 1002 0000 ffffffff 0000000000000000");

	pfkey_put_add_flow(fresh(), PFKEY_KAME, &flow);
	expect("02 0d 00 00 0b00 0000 " STAMP
	    "0300 0500 06200000 1002 00b3 c0000201 0000000000000000 "
	    "0300 0600 06200000 " THEM
	    "0300 1200 0200 02 00 00000000 00000000 0800 3300 01 02 0000");
}
/* clang-format on */

static const void *
extension(uint16_t type)
{
	const struct sadb_ext *e;

	for (size_t at = sizeof(struct sadb_msg); at < request.len;
	     at += 8 * (size_t)e->sadb_ext_len)
		if ((e = (const void *)(space + at))->sadb_ext_type == type)
			return e;
	fail_msg("there is no extension %u", type);
	return space;
}

static void
the_longest_request_reads_as_the_rfc_has_it(UNUSED void **state)
{
	const struct sadb_msg *msg = (const void *)space;
	const struct sadb_address *to;
	const struct sadb_x_sa2 *mode;
	const struct sadb_key *key;
	const struct sadb_sa *sa;

	add_sa(PFKEY_KAME,
	    (struct ipsec_sa){ { address("2001:db8::2"), IPSEC_ESP, 256 },
		address("2001:db8::1"),
		{ 256, MAC_SHA256, CIPHER_3DES, key_of(1, KEY_SIZE_MAX),
		    key_of(2, KEY_SIZE_MAX) } });
	pfkey_finish(&request, SEQUENCE, PID);
	assert_ptr_equal(request.data, space);
	assert_int_equal(msg->sadb_msg_type, SADB_ADD);
	assert_int_equal(msg->sadb_msg_satype, SADB_SATYPE_ESP);
	assert_int_equal(8 * msg->sadb_msg_len, request.len);
	assert_int_equal(msg->sadb_msg_seq, SEQUENCE);
	assert_int_equal(msg->sadb_msg_pid, PID);

	sa = extension(SADB_EXT_SA);
	assert_int_equal(sa->sadb_sa_state, SADB_SASTATE_MATURE);
	assert_int_equal(sa->sadb_sa_auth, SADB_X_AALG_SHA2_256HMAC);
	assert_int_equal(sa->sadb_sa_encrypt, SADB_EALG_3DESCBC);
	to = extension(SADB_EXT_ADDRESS_DST);
	assert_int_equal(to->sadb_address_prefixlen, 128);
	key = extension(SADB_EXT_KEY_ENCRYPT);
	assert_int_equal(key->sadb_key_bits, 8 * KEY_SIZE_MAX);
	assert_memory_equal(key + 1, key_of(2, KEY_SIZE_MAX).bytes,
	    KEY_SIZE_MAX);
	mode = extension(SADB_X_EXT_SA2);
	assert_int_equal(mode->sadb_x_sa2_mode, IPSEC_MODE_TRANSPORT);
}

static void
replies(UNUSED void **state)
{
	static const char *const bad[] = {
		"01 03 00 02 0200 0000 " STAMP,	     /* version */
		"02 03 00 02 0300 0000 " STAMP,	     /* cut short */
		"02 03 00 02 0100 0000 " STAMP,	     /* less than a header */
		"02 03 00 02 0200 0000 " STAMP "00", /* something after it */
		"02 03 00 02 0300 0000 " STAMP "0000 0100 00000000",
		"02 03 00 02 0300 0000 " STAMP "0200 0100 00000000",
		"02 03 00 02 0300 0000 " STAMP "ffff 0100 00000000",
	};
	struct span good;
	struct pfkey_header h;

	for (size_t i = 0; i < nitems(bad); i++)
		assert_false(pfkey_get(octets(bad[i]), &h));
	good = octets("02 03 11 02 0300 0000 " STAMP "0100 7f00 00000000");
	for (size_t len = 0; len < good.len; len++)
		assert_false(pfkey_get((struct span){ good.data, len }, &h));
	assert_true(pfkey_get(good, &h));
	assert_int_equal(h.error, EEXIST);
	assert_int_equal(h.sequence, SEQUENCE);
	assert_int_equal(h.pid, PID);
}

/* Message type 13 deletes a flow on OpenBSD, but replaces one on FreeBSD. */
static void
deletions(UNUSED void **state)
{
	for (unsigned int type = 0; type <= UINT8_MAX; type++) {
		struct pfkey_header h = { .type = type };
		bool both = type == SADB_DELETE || type == SADB_FLUSH;

		assert_int_equal(pfkey_reports_deletion(PFKEY_OPENBSD, &h),
		    both || type == 13);
		assert_int_equal(pfkey_reports_deletion(PFKEY_KAME, &h),
		    both || type == SADB_X_SPDDELETE ||
			type == SADB_X_SPDDELETE2 || type == SADB_X_SPDFLUSH);
		h.error = ESRCH;
		assert_false(pfkey_reports_deletion(PFKEY_KAME, &h));
	}
}

static void
assert_unsupported(const char *reason, const char *expected)
{
	if (expected == NULL)
		assert_null(reason);
	else
		assert_true(reason != NULL && strstr(reason, expected) != NULL);
}

static void
what_a_system_lacks_is_named(UNUSED void **state)
{
	static const struct {
		const char *neighbor, *local;
		bool md5;
		struct association out; /* with an SPI, it has IPsec */
		const char *openbsd, *freebsd;
	} cases[] = {
		{ "192.0.2.0/24", .md5 = false },
		{ "192.0.2.2", "192.0.2.1", .md5 = true },
		{ "192.0.2.2", NULL, true, .freebsd = "local-address" },
		{ "192.0.2.0/24", "192.0.2.1", true, { 0 }, "template",
		    "template" },
		{ "fe80::2", "fe80::1", true, { 0 }, "link-local",
		    "link-local" },
		{ "192.0.2.2", "192.0.2.1", .out = { 2, .mac = MAC_SHA1 } },
		{ "192.0.2.2", "192.0.2.1", .out = { 2, .mac = MAC_MD5 },
		    .freebsd = "md5" },
		{ "192.0.2.2", "192.0.2.1",
		    .out = { 2, MAC_SHA1, .cipher = CIPHER_3DES },
		    .freebsd = "3des" },
		{ "192.0.2.2", "192.0.2.1", .out = { 1, .mac = MAC_SHA1 },
		    .freebsd = "same spi" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct ipsec_neighbor n = { 0 };
		struct keys keys = { key_of(1, cases[i].md5),
			.associations = { { 1, .mac = MAC_SHA1 },
			    cases[i].out } };

		assert_true(prefix_parse(cases[i].neighbor, &n.remote));
		if (cases[i].local != NULL)
			n.local_address = address(cases[i].local);
		n.ipsec.protocol = cases[i].out.spi ? IPSEC_ESP : IPSEC_NONE;
		assert_unsupported(pfkey_unsupported(PFKEY_OPENBSD, &n, &keys),
		    cases[i].openbsd);
		assert_unsupported(pfkey_unsupported(PFKEY_KAME, &n, &keys),
		    cases[i].freebsd);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(openbsd_associations),
		cmocka_unit_test(kame_associations),
		cmocka_unit_test(tcp_keys),
		cmocka_unit_test(inbound_flows),
		cmocka_unit_test(outbound_flows),
		cmocka_unit_test(the_longest_request_reads_as_the_rfc_has_it),
		cmocka_unit_test(replies),
		cmocka_unit_test(deletions),
		cmocka_unit_test(what_a_system_lacks_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
