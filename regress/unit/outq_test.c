#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include <sys/socket.h>

#include <unistd.h>

#include "common/wire/message.h"
#include "bgpd/session/outq.h"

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
		assert_true(outq_write(q, pair[0], credit) > 0);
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
dropping_finishes_the_message_that_has_begun(UNUSED void **state)
{
	struct outq_block *block = updates();
	struct outq q = { 0 };
	size_t credit = 0, begun;
	int pair[2];

	connect_pair(pair);
	outq_share(&q, block, 0, block->len);
	outq_share(&q, block, 0, block->len);
	assert_in_range(outq_write(&q, pair[0], &credit), 1, block->len - 1);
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

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_shared_bytes_earn_credit),
		cmocka_unit_test(dropping_finishes_the_message_that_has_begun),
		cmocka_unit_test(dropping_between_messages_keeps_only_our_own),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
