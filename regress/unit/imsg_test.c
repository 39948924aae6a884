#include <sys/socket.h>

#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#include <cmocka.h>

#include "common/imsg.h"

#define LINK_TEST(f) \
	cmocka_unit_test_setup_teardown(f, connect_links, close_links)

static struct imsg_link sender, receiver;

static int
connect_links(UNUSED void **state)
{
	int fds[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, fds) == -1)
		return -1;
	sender = (struct imsg_link){ .fd = fds[0] };
	receiver = (struct imsg_link){ .fd = fds[1] };
	return 0;
}

static int
close_links(UNUSED void **state)
{
	imsg_clear(&sender);
	imsg_clear(&receiver);
	close(sender.fd);
	close(receiver.fd);
	return 0;
}

/* Sends a message whose body is `len` copies of the id's low byte. */
static void
queue(uint32_t id, size_t len, int fd)
{
	memset(buf_extend(imsg_begin(&sender, 7, id), len), (uint8_t)id, len);
	imsg_end(&sender, fd);
}

/* Receives and checks a message, and returns its descriptor. */
static int
expect(uint32_t id, size_t len)
{
	struct imsg msg;
	int got;

	while ((got = imsg_next(&receiver, &msg)) == 0) {
		assert_true(imsg_write(&sender));
		assert_true(imsg_read(&receiver) > 0);
	}
	assert_int_equal(got, 1);
	assert_int_equal(msg.type, 7);
	assert_int_equal(msg.id, id);
	assert_int_equal(msg.body.left, len);
	while (msg.body.left > 0)
		assert_int_equal(get8(&msg.body), (uint8_t)id);
	return msg.fd;
}

/* Returns a descriptor from which this byte can be read. */
static int
labelled_fd(uint8_t label)
{
	int fds[2];

	assert_int_equal(pipe(fds), 0);
	assert_int_equal(write(fds[1], &label, 1), 1);
	close(fds[1]);
	return fds[0];
}

static void
messages_of_any_size_arrive_in_order(UNUSED void **state)
{
	static const size_t sizes[] = { 0, 1, IMSG_BODY_MAX, 5, 200000, 0 };

	for (size_t i = 0; i < nitems(sizes); i++)
		queue(i, sizes[i], -1);
	for (size_t i = 0; i < nitems(sizes); i++)
		assert_int_equal(expect(i, sizes[i]), -1);
	assert_int_equal(imsg_backlog(&sender), 0);
}

static void
a_message_waits_for_its_last_byte(UNUSED void **state)
{
	struct imsg msg;

	queue(1, 3, -1);
	for (size_t i = 0; i < sender.out.len; i++) {
		assert_int_equal(imsg_next(&receiver, &msg), 0);
		assert_int_equal(write(sender.fd, sender.out.data + i, 1), 1);
		assert_int_equal(imsg_read(&receiver), 1);
	}
	assert_int_equal(imsg_next(&receiver, &msg), 1);
}

static void
descriptors_stay_with_their_messages(UNUSED void **state)
{
	receiver.takes_fds = true;
	for (uint32_t id = 0; id < 60; id++)
		queue(id, id * 1000, id % 3 != 0 ? labelled_fd(id) : -1);
	for (uint32_t id = 0; id < 60; id++) {
		int fd = expect(id, id * 1000);
		uint8_t label;

		if (id % 3 == 0) {
			assert_int_equal(fd, -1);
			continue;
		}
		assert_true(fcntl(fd, F_GETFD) & FD_CLOEXEC);
		assert_int_equal(read(fd, &label, 1), 1);
		assert_int_equal(label, id);
		close(fd);
	}
}

static void
a_descriptor_is_closed_whether_sent_or_dropped(UNUSED void **state)
{
	int sent = labelled_fd(1), dropped = labelled_fd(2);

	queue(1, 0, sent);
	assert_true(imsg_write(&sender));
	queue(2, 0, dropped);
	imsg_clear(&sender);
	assert_int_equal(fcntl(sent, F_GETFD), -1);
	assert_int_equal(fcntl(dropped, F_GETFD), -1);
}

static void
an_unwanted_descriptor_is_an_error(UNUSED void **state)
{
	queue(1, 0, labelled_fd(1));
	assert_true(imsg_write(&sender));
	assert_int_equal(imsg_read(&receiver), -1);
	assert_int_equal(errno, EBADMSG);
}

static void
a_promised_descriptor_must_come(UNUSED void **state)
{
	struct imsg msg;

	receiver.takes_fds = true;
	queue(1, 0, labelled_fd(1));
	assert_true(write(sender.fd, sender.out.data, sender.out.len) > 0);
	assert_true(imsg_read(&receiver) > 0);
	assert_int_equal(imsg_next(&receiver, &msg), -1);
}

static void
a_body_over_the_limit_loses_the_framing(UNUSED void **state)
{
	struct imsg msg;

	receiver.body_max = 100;
	queue(1, 100, -1);
	queue(2, 101, -1);
	expect(1, 100);
	assert_int_equal(imsg_next(&receiver, &msg), -1);
}

static void
a_broken_link_is_reported_without_a_signal(UNUSED void **state)
{
	shutdown(receiver.fd, SHUT_RDWR);
	queue(1, 0, -1);
	assert_false(imsg_write(&sender));
	assert_int_equal(imsg_read(&sender), 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		LINK_TEST(messages_of_any_size_arrive_in_order),
		LINK_TEST(a_message_waits_for_its_last_byte),
		LINK_TEST(descriptors_stay_with_their_messages),
		LINK_TEST(a_descriptor_is_closed_whether_sent_or_dropped),
		LINK_TEST(an_unwanted_descriptor_is_an_error),
		LINK_TEST(a_promised_descriptor_must_come),
		LINK_TEST(a_body_over_the_limit_loses_the_framing),
		LINK_TEST(a_broken_link_is_reported_without_a_signal),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
