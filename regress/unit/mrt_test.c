#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/wire/mrt.h"

#define BYTES(text) ((struct span){ (const uint8_t *)(text), sizeof(text) - 1 })

#define ORIGIN_ONLY "\0\4\x40\1\1\0" /* with the length before it */
#define ZEROS	    "\0\0\0\0"

/* 192.0.2.7 in AS 7, and 192.0.2.8 in AS 8. */
#define ENDS "\0\7\0\x08\0\0\0\1\xc0\0\2\7\xc0\0\2\x08"

/* 192.0.2.1 in AS 65001, and 2001:db8::1 in AS 65536. */
static const char peers[] = ZEROS "\0\1v\0\2"
				  "\0\1\1\1\1\xc0\0\2\1\xfd\xe9"
				  "\3\2\2\2\2\x20\1\x0d\xb8" ZEROS ZEROS
				  "\0\0\0\1\0\1\0\0";

/* clang-format off */
static const struct sample {
	uint16_t type, subtype;
	struct span body;
	const char *prefix, *peer;
	uint32_t as, path_id;
} samples[] = {
#define BODY(text) { (const uint8_t *)(text), sizeof(text) - 1 }
	{ MRT_TABLE_DUMP, 1,
	    BODY(ZEROS "\x0a\1\0\0\x10\1" ZEROS "\xc0\0\2\7\0\7" ORIGIN_ONLY),
	    "10.1.0.0/16", "192.0.2.7", 7, 0 },
	{ MRT_TABLE_DUMP_V2, 2, /* with stray bits past the prefix's length */
	    BODY(ZEROS "\x09\x0a\xff\0\1\0\0" ZEROS ORIGIN_ONLY),
	    "10.128.0.0/9", "192.0.2.1", 65001, 0 },
	{ MRT_TABLE_DUMP_V2, 4,
	    BODY(ZEROS "\x10\x20\1\0\1\0\1" ZEROS ORIGIN_ONLY),
	    "2001::/16", "2001:db8::1", 65536, 0 },
	{ MRT_TABLE_DUMP_V2, 6,
	    BODY(ZEROS "\0\1\1\0\0\1\0\0" ZEROS ORIGIN_ONLY),
	    "0.0.0.0/0", "192.0.2.1", 65001, 0 },
	{ MRT_TABLE_DUMP_V2, 8,
	    BODY(ZEROS "\x08\x0a\0\1\0\1" ZEROS "\0\0\0\5" ORIGIN_ONLY),
	    "10.0.0.0/8", "2001:db8::1", 65536, 5 },
	{ MRT_TABLE_DUMP_V2, 12,
	    BODY(ZEROS "\0\2\1\0\0\0\6\0\0\1\0\0" ZEROS ORIGIN_ONLY),
	    "::/0", "192.0.2.1", 65001, 6 },
	{ MRT_BGP4MP, 2, /* the local end comes first */
	    BODY(ENDS ZEROS ZEROS "\0\1\1\4\xc0\0\2\x09\x08\x0a" ORIGIN_ONLY),
	    "10.0.0.0/8", "192.0.2.8", 8, 0 },
};
/* clang-format on */

static struct mrt_table table;

static enum mrt_result
read_record(uint16_t type, uint16_t subtype, struct span body)
{
	return mrt_table_read(&table,
	    &(struct mrt_record){ 0, type, subtype, body });
}

static int
read_peers(UNUSED void **state)
{
	return read_record(MRT_TABLE_DUMP_V2, 1, BYTES(peers)) != MRT_READ;
}

static void
records_are_framed(UNUSED void **state)
{
	struct span file = BYTES("\0\0\0\x09\0\x10\0\4\0\0\0\2ab"
				 "not a record");
	struct cursor c;
	struct mrt_record r;

	for (size_t len = 0; len < 14; len++) {
		c = cursor_over(file.data, len);
		assert_int_equal(mrt_next(&c, &r), 0);
		assert_int_equal(c.left, len);
	}
	c = cursor_on(file);
	assert_int_equal(mrt_next(&c, &r), 1);
	assert_true(r.time == 9 && r.type == MRT_BGP4MP && r.subtype == 4);
	assert_true(span_equal(r.body, BYTES("ab")));
	assert_int_equal(mrt_next(&c, &r), -1);
	c = cursor_on(BYTES(ZEROS "\0\x0d\0\2\xff\xff\xff\xff"));
	assert_int_equal(mrt_next(&c, &r), -1);
}

static void
every_kind_of_entry_is_read(UNUSED void **state)
{
	for (const struct sample *s = samples; s < samples + nitems(samples);
	     s++) {
		const struct mrt_entry *e;

		assert_int_equal(read_record(s->type, s->subtype, s->body),
		    MRT_READ);
		assert_int_equal(table.entries.count, 1);
		e = table.entries.items;
		assert_string_equal(PREFIX_TEXT(&e->prefix), s->prefix);
		assert_string_equal(ADDR_TEXT(&e->peer.address), s->peer);
		assert_int_equal(e->peer.as, s->as);
		assert_int_equal(e->path_id, s->path_id);
		assert_int_equal(e->as4, s->type == MRT_TABLE_DUMP_V2);
		assert_true(span_equal(e->attrs, BYTES("\x40\1\1\0")));
	}
}

/* Each sample is followed by its NUL, which serves as an octet too many. */
static void
a_record_of_the_wrong_length_gives_nothing(UNUSED void **state)
{
	for (const struct sample *s = samples; s < samples + nitems(samples);
	     s++) {
		for (size_t len = 0; len <= s->body.len + 1; len++) {
			bool whole = len == s->body.len;

			assert_int_equal(read_record(s->type, s->subtype,
					     (struct span){ s->body.data,
						 len }),
			    whole ? MRT_READ : MRT_DAMAGED);
			assert_int_equal(table.entries.count, whole);
		}
	}
}

static void
impossible_numbers_are_damage(UNUSED void **state)
{
	struct span third_peer = BYTES(ZEROS "\0\0\1\0\2" ZEROS ORIGIN_ONLY);
	struct span long_v2 = BYTES(ZEROS "\x21" ZEROS "\0\0\0");
	struct span long_v1 = BYTES(ZEROS ZEROS "\x21\1" ZEROS ZEROS
						"\0\7" ORIGIN_ONLY);

	assert_int_equal(read_record(MRT_TABLE_DUMP_V2, 2, third_peer),
	    MRT_DAMAGED);
	assert_int_equal(read_record(MRT_TABLE_DUMP_V2, 2, long_v2),
	    MRT_DAMAGED);
	assert_int_equal(read_record(MRT_TABLE_DUMP, 1, long_v1), MRT_DAMAGED);
}

static void
other_families_and_types_are_foreign(UNUSED void **state)
{
	struct span vpn = BYTES(ZEROS "\0\1\x80");

	assert_int_equal(read_record(MRT_TABLE_DUMP_V2, 6, vpn),
	    MRT_UNSUPPORTED);
	assert_int_equal(read_record(MRT_TABLE_DUMP_V2, 3, vpn),
	    MRT_UNSUPPORTED);
	assert_int_equal(read_record(MRT_TABLE_DUMP_V2, 7, vpn),
	    MRT_UNSUPPORTED);
	assert_int_equal(read_record(MRT_BGP4MP, 1, vpn), MRT_UNSUPPORTED);
}

/* Returns the event, which is read only if its record is of the right size. */
static struct mrt_event
read_event(uint16_t type, uint16_t subtype, struct span body)
{
	struct mrt_record r = { 0, type, subtype, body };
	struct mrt_event e;

	for (r.body.len = 0; r.body.len <= body.len + 1; r.body.len++)
		assert_int_equal(mrt_event_read(&e, &r),
		    r.body.len == body.len ? MRT_READ : MRT_DAMAGED);
	r.body = body;
	mrt_event_read(&e, &r);
	assert_string_equal(ADDR_TEXT(&e.peer.address), "192.0.2.7");
	assert_int_equal(e.peer.as, 7);
	return e;
}

static void
events_are_read_whole_or_not_at_all(UNUSED void **state)
{
	struct mrt_event e = read_event(MRT_BGP4MP, 0, BYTES(ENDS "\0\5\0\6"));

	assert_true(e.old_state == 5 && e.new_state == 6 && e.message.len == 0);
	e = read_event(MRT_BGP4MP_ET, 10,
	    BYTES("\0\0\1\0" ENDS ZEROS ZEROS ZEROS ZEROS "\0\x13\4"));
	assert_true(e.precise && e.sent && e.add_path && !e.as4);
	assert_true(e.microseconds == 256 && e.message.len == 19);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(records_are_framed),
		cmocka_unit_test(every_kind_of_entry_is_read),
		cmocka_unit_test(a_record_of_the_wrong_length_gives_nothing),
		cmocka_unit_test(impossible_numbers_are_damage),
		cmocka_unit_test(other_families_and_types_are_foreign),
		cmocka_unit_test(events_are_read_whole_or_not_at_all),
	};

	return cmocka_run_group_tests(tests, read_peers, NULL);
}
