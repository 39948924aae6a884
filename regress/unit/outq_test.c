#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include <sys/socket.h>

#include <unistd.h>

#include "common/wire/diagnostic.h"
#include "common/wire/message.h"
#include "common/wire/update.h"
#include "bgpd/session/io/outq.h"

#define UPDATE_LEN 1001
#define UPDATES	   1000

static struct outq_block *
updates(void)
{
	struct outq_block *block = outq_block_new((size_t)UPDATES * UPDATE_LEN);
	struct buf b = { 0 };

	message_begin(&b, BGP_UPDATE);
	while (b.len < UPDATE_LEN)
		put8(&b, 0);
	message_end(&b, 0);
	for (int i = 0; i < UPDATES; i++)
		outq_block_append(block, buf_span(&b));
	buf_free(&b);
	return block;
}

static void
queue_keepalive(struct outq *q)
{
	struct buf b = { 0 };

	message_put_keepalive(&b);
	outq_copy(q, buf_span(&b));
	buf_free(&b);
}

/* Writes all of the queue, and returns how much came out at the other end. */
static size_t
drain(struct outq *q, const int *pair, size_t *credit)
{
	uint8_t sink[4096];
	size_t total = 0;
	ssize_t n;

	for (;;) {
		while ((n = read(pair[1], sink, sizeof(sink))) > 0)
			total += n;
		if (outq_is_empty(q))
			break;
		assert_true(outq_write(q, pair[0], SIZE_MAX, credit) > 0);
	}
	close(pair[0]);
	close(pair[1]);
	outq_free(q);
	return total;
}

static void
connect_pair(int *pair)
{
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0,
			     pair),
	    0);
}

static void
only_shared_bytes_earn_credit(UNUSED void **state)
{
	struct outq_block *block = updates();
	struct outq q = { 0 };
	size_t credit = 0;
	int pair[2];

	connect_pair(pair);
	for (size_t i = 0; i < UPDATES; i++) {
		outq_share(&q, block, i * UPDATE_LEN, UPDATE_LEN);
		queue_keepalive(&q);
	}
	assert_int_equal(outq_messages(&q), 2 * UPDATES);
	assert_int_equal(drain(&q, pair, &credit),
	    UPDATES * (UPDATE_LEN + BGP_HEADER_LEN));
	assert_int_equal(credit, block->len);
	assert_int_equal(block->references, 1);
	outq_block_release(block);
}

static void
a_write_stops_at_its_limit_and_the_rest_is_counted(UNUSED void **state)
{
	const size_t step = UPDATE_LEN / 2 + 1, total = 5UL * UPDATE_LEN;
	struct outq_block *block = updates();
	struct outq q = { 0 };
	size_t credit = 0;
	int pair[2];

	connect_pair(pair);
	outq_share(&q, block, UPDATE_LEN, 2UL * UPDATE_LEN);
	outq_share(&q, block, 4UL * UPDATE_LEN, 3UL * UPDATE_LEN);
	while (credit + step < total) {
		assert_int_equal(outq_write(&q, pair[0], step, &credit), step);
		assert_int_equal(outq_messages(&q), 5 - credit / UPDATE_LEN);
	}
	assert_int_equal(drain(&q, pair, &credit), total);
	outq_block_release(block);
}

static void
dropping_finishes_the_message_that_has_begun(UNUSED void **state)
{
	struct outq_block *block = updates();
	struct outq q = { 0 };
	size_t credit = 0, begun;
	int pair[2];

	connect_pair(pair);
	outq_share(&q, block, 0, block->len);
	outq_share(&q, block, 0, block->len);
	assert_in_range(outq_write(&q, pair[0], SIZE_MAX, &credit), 1,
	    block->len - 1);
	begun = howmany(credit, UPDATE_LEN);
	outq_drop_updates(&q);
	queue_keepalive(&q);
	assert_int_equal(drain(&q, pair, &credit),
	    begun * UPDATE_LEN + BGP_HEADER_LEN);
	assert_int_equal(block->references, 1);
	outq_block_release(block);
}

static void
dropping_between_messages_keeps_only_our_own(UNUSED void **state)
{
	struct outq_block *block = updates();

	for (size_t written = 0; written <= UPDATE_LEN; written += UPDATE_LEN) {
		struct outq q = { 0 };
		size_t credit = 0;
		int pair[2];

		connect_pair(pair);
		outq_share(&q, block, 0, block->len);
		queue_keepalive(&q);
		q.written = written;
		outq_drop_updates(&q);
		assert_int_equal(drain(&q, pair, &credit), BGP_HEADER_LEN);
	}
	outq_block_release(block);
}

/*
 * Returns withdrawals with a blank diagnostic element, at odd and even offsets
 * alternately.
 */
static struct outq_block *
blank_updates(void)
{
	static const uint8_t defaults[UPDATE_LEN];
	struct buf value = { 0 }, attrs = { 0 }, all = { 0 };
	struct outq_block *block;

	diagnostic_put_blank(&value, 65000, 1,
	    DIAGNOSTIC_TIMESTAMP | DIAGNOSTIC_CHECKSUM);
	attribute_put(&attrs, ATTR_OPTIONAL, 255, buf_span(&value));
	for (size_t i = 0; i < UPDATES; i++) {
		size_t start = all.len;

		message_begin(&all, BGP_UPDATE);
		put16(&all, i);
		put_bytes(&all, defaults, i);
		put16(&all, attrs.len);
		put_span(&all, buf_span(&attrs));
		message_end(&all, start);
	}
	block = outq_block_new(all.len);
	outq_block_append(block, buf_span(&all));
	diag_tx_locate(&block->stamps, buf_span(&all), 255);
	buf_free(&value);
	buf_free(&attrs);
	buf_free(&all);
	return block;
}

static size_t
count_verified(struct span messages)
{
	struct diagnostic_element e;
	struct span message;
	struct attribute a;
	size_t count = 0;

	for (struct cursor c = cursor_on(messages); message_next(&c, &message);)
		count += diagnostic_find(message, 255, &a) &&
		    diagnostic_last(a.value, &e) &&
		    diagnostic_verify(message, e.checksum);
	return count;
}

static void
a_begun_message_is_not_stamped_again(UNUSED void **state)
{
	struct outq_block *block = blank_updates();
	struct buf got = { 0 };
	struct outq q = { 0 };
	size_t credit = 0;
	uint8_t sink[4096];
	int pair[2], room = 1;
	ssize_t n;

	connect_pair(pair);
	setsockopt(pair[0], SOL_SOCKET, SO_SNDBUF, &room, sizeof(room));
	for (int i = 0; i < 4; i++)
		outq_share(&q, block, 0, block->len);
	while (!outq_is_empty(&q)) {
		assert_true(outq_write(&q, pair[0], SIZE_MAX, &credit) > 0);
		while ((n = read(pair[1], sink, sizeof(sink))) > 0)
			put_bytes(&got, sink, n);

		/*
		 * This simulates a later write of the block to another
		 * neighbor.
		 */
		block->stamps.time = 0;
		diag_tx_stamp(&block->stamps, block->data);
	}
	assert_int_equal(count_verified(buf_span(&got)), 4 * UPDATES);
	assert_int_equal(credit, got.len);
	assert_int_equal(drain(&q, pair, &credit), 0);
	assert_int_equal(block->references, 1);
	outq_block_release(block);
	buf_free(&got);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_shared_bytes_earn_credit),
		cmocka_unit_test(
		    a_write_stops_at_its_limit_and_the_rest_is_counted),
		cmocka_unit_test(dropping_finishes_the_message_that_has_begun),
		cmocka_unit_test(dropping_between_messages_keeps_only_our_own),
		cmocka_unit_test(a_begun_message_is_not_stamped_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
