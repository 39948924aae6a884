/*
 * This tests the order in which connections write, and the options of an
 * accepted connection whose remote address is unknown.
 */
#include <sys/socket.h>

#include <netinet/in.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#include <cmocka.h>

#include "common/loop.h"
#include "bgpd/session/io/conn.h"

/* getpeername() fails on a socket that is not connected, as after a reset. */
static void
the_ttl_option_is_of_the_sockets_family(void **state UNUSED)
{
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), ttl = 0;
	struct conn *c = conn_adopt(fd, (struct conn_options){ 0 }, NULL, NULL);
	socklen_t len = sizeof(ttl);

	assert_int_equal(c->remote.af, AF_UNSPEC);
	conn_set_ttl(c, 7);
	assert_int_equal(getsockopt(fd, IPPROTO_IP, IP_TTL, &ttl, &len), 0);
	assert_int_equal(ttl, 7);
	conn_close(c, &(struct notification){ 0 });
	event_base_loop(loop_base(), EVLOOP_NONBLOCK);
}

#define CONNS	 4
#define BULK_LEN (160 * 1024UL)

static struct conn *conns[CONNS];
static int far_ends[CONNS];

/* This has the number of each connection that wrote, in the order of writing.
 */
static VEC(size_t) writes;

static void
note_write(struct conn *c, size_t credit UNUSED)
{
	static uint8_t sink[BULK_LEN];
	size_t i = (struct conn **)c->owner - conns;

	VEC_PUSH(&writes, i);
	assert_true(read(far_ends[i], sink, sizeof(sink)) > 0);
}

/* Queues more than one turn's output on each connection. */
static int
queue_bulk(void **state UNUSED)
{
	static const struct conn_ops ops = { .wrote = note_write };
	static const uint8_t bulk[BULK_LEN];
	struct outq_block *block = outq_block_new(BULK_LEN);
	int pair[2];

	outq_block_append(block, (struct span){ bulk, BULK_LEN });
	for (size_t i = 0; i < CONNS; i++) {
		if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair))
			return -1;
		far_ends[i] = pair[1];
		conns[i] = conn_adopt(pair[0], (struct conn_options){ 0 }, &ops,
		    &conns[i]);
		conn_share(conns[i], block, 0, BULK_LEN);
	}
	outq_block_release(block);
	return 0;
}

static int
close_all(void **state UNUSED)
{
	for (size_t i = 0; i < CONNS; i++) {
		if (conns[i] != NULL)
			conn_close(conns[i], &(struct notification){ 0 });
		close(far_ends[i]);
	}
	event_base_loop(loop_base(), EVLOOP_NONBLOCK);
	VEC_FREE(&writes);
	return 0;
}

static void
the_connections_take_turns(void **state UNUSED)
{
	conn_close(conns[CONNS - 1], &(struct notification){ 0 });
	conns[CONNS - 1] = NULL;
	while (!outq_is_empty(&conns[CONNS - 2]->queue))
		event_base_loop(loop_base(), EVLOOP_ONCE);
	assert_true(writes.count > CONNS);
	for (size_t i = 0; i < writes.count; i++)
		assert_int_equal(writes.items[i], i % (CONNS - 1));
}

static void
a_due_keepalive_does_not_wait_for_a_turn(void **state UNUSED)
{
	conn_write_soon(conns[CONNS - 1]);
	while (writes.count == 0)
		event_base_loop(loop_base(), EVLOOP_ONCE);
	assert_int_equal(writes.items[0], CONNS - 1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_ttl_option_is_of_the_sockets_family),
		cmocka_unit_test_setup_teardown(the_connections_take_turns,
		    queue_bulk, close_all),
		cmocka_unit_test_setup_teardown(
		    a_due_keepalive_does_not_wait_for_a_turn, queue_bulk,
		    close_all),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
