/* Each attempt is made by a process of its own, under a child's own filter. */
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include <cmocka.h>

#include "bgpd/child.h"

static int pair[2];

static void
try_talking(void)
{
	char octet = 0;

	if (write(pair[0], &octet, 1) != 1 || read(pair[1], &octet, 1) != 1)
		_exit(2);
}

static void
try_open(void)
{
	open("/dev/null", O_RDONLY);
}

static void
try_socket(void)
{
	socket(AF_UNIX, SOCK_STREAM, 0);
}

static void
try_socketpair(void)
{
	socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
}

static void
try_connect(void)
{
	struct sockaddr nowhere = { .sa_family = AF_UNSPEC };

	(void)connect(pair[0], &nowhere, sizeof(nowhere));
}

static void
try_execve(void)
{
	execl("/bin/true", "true", (char *)NULL);
}

static void
try_fork(void)
{
	if (fork() == 0)
		_exit(0);
}

static void
try_kill(void)
{
	kill(1, 0);
}

static void
try_new_code(void)
{
	(void)mmap(NULL, 4096, PROT_READ | PROT_EXEC, MAP_PRIVATE | MAP_ANON,
	    -1, 0);
}

static void
try_accept(void)
{
	accept4(pair[0], NULL, NULL, 0);
}

static bool
is_stopped(enum child_id child, void (*attempt)(void))
{
	pid_t pid = fork();
	int status;

	if (pid == 0) {
		setrlimit(RLIMIT_CORE, &(struct rlimit){ 0 });
		if (!os_enter_sandbox(child_roles[child].sandbox))
			_exit(1);
		attempt();
		_exit(0);
	}
	assert_int_equal(waitpid(pid, &status, 0), pid);
	if (status != 0)
		assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGSYS);
	return status != 0;
}

static void
both_children_are_stopped(UNUSED void **state)
{
	static void (*const forbidden[])(void) = { try_open, try_socket,
		try_socketpair, try_connect, try_execve, try_fork, try_kill,
		try_new_code };

	for (int child = 0; child < CHILD_ROLES; child++) {
		assert_false(is_stopped(child, try_talking));
		for (size_t i = 0; i < nitems(forbidden); i++)
			assert_true(is_stopped(child, forbidden[i]));
	}
}

static void
only_the_session_engine_accepts(UNUSED void **state)
{
	assert_false(is_stopped(CHILD_SESSION, try_accept));
	assert_true(is_stopped(CHILD_RDE, try_accept));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(both_children_are_stopped),
		cmocka_unit_test(only_the_session_engine_accepts),
	};

	if (socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == -1)
		return 1;
	return cmocka_run_group_tests(tests, NULL, NULL);
}
