/*
 * This tests the options of an accepted connection whose remote address is
 * unknown.
 */
#include <sys/socket.h>

#include <netinet/in.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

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

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_ttl_option_is_of_the_sockets_family),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
