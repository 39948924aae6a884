/*
 * This file builds the seccomp filter of a child process. A system call that is
 * not listed here kills the child.
 */
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include <errno.h>
#include <fcntl.h>
#include <seccomp.h>
#include <unistd.h>

#include "bgpd/os/process.h"

/*
 * A row allows one system call. If `mask` is not 0, the call is allowed only
 * when those bits of the argument with that index equal `value`.
 */
struct call {
	int number;
	unsigned int argument;
	uint64_t mask, value;
};

/* clang-format off */
#define ANY(name)		 { .number = SCMP_SYS(name) }
#define WITH(name, index, value) { SCMP_SYS(name), index, UINT32_MAX, value }
#define NOT_EXECUTABLE(name)	 { SCMP_SYS(name), 2, PROT_EXEC, 0 }

/*
 * Every child may make these calls. A call that the architecture lacks is
 * skipped.
 */
static const struct call computing[] = {
	/* Memory */
	NOT_EXECUTABLE(mmap), NOT_EXECUTABLE(mmap2), NOT_EXECUTABLE(mprotect),
	ANY(brk), ANY(mremap), ANY(munmap), ANY(madvise),
	WITH(ftruncate, 0, SANDBOX_FILE), WITH(ftruncate64, 0, SANDBOX_FILE),

	/* The sockets that it has been given */
	ANY(read), ANY(readv), ANY(recv), ANY(recvfrom), ANY(recvmsg),
	ANY(write), ANY(writev), ANY(send), ANY(sendto), ANY(sendmsg),
	ANY(close),
	WITH(fcntl, 1, F_GETFL), WITH(fcntl64, 1, F_GETFL),
	WITH(fcntl, 1, F_SETFL), WITH(fcntl64, 1, F_SETFL),

	/* Waiting, and the time */
	ANY(epoll_ctl), ANY(epoll_wait), ANY(epoll_pwait), ANY(epoll_pwait2),
	ANY(poll), ANY(ppoll), ANY(ppoll_time64), ANY(restart_syscall),
	ANY(clock_gettime), ANY(clock_gettime64), ANY(gettimeofday), ANY(time),

	/* Calls that the C library makes for qsort(), arc4random(), abort() */
	ANY(sysinfo), ANY(getrandom), ANY(futex), ANY(futex_time64),
	ANY(getpid), ANY(gettid), ANY(rt_sigprocmask), ANY(rt_sigreturn),
	ANY(sigreturn), ANY(sigaltstack), ANY(exit), ANY(exit_group),
};

/* A child in SANDBOX_NETWORK may also make these calls. */
static const struct call networking[] = {
	ANY(accept4), ANY(shutdown), WITH(dup, 0, STDIN_FILENO),
	ANY(getsockname), ANY(getpeername), ANY(getsockopt), ANY(setsockopt),
	WITH(ioctl, 1, FIONREAD), ANY(uname),
	WITH(fcntl, 1, F_GETFD), WITH(fcntl64, 1, F_GETFD),
	WITH(fcntl, 1, F_SETFD), WITH(fcntl64, 1, F_SETFD),
};
/* clang-format on */

/* Allows the calls. Returns 0 or a negative errno, as libseccomp does. */
static int
allow(scmp_filter_ctx filter, const struct call *calls, size_t count)
{
	int result = 0;

	for (const struct call *c = calls; c < calls + count && result == 0;
	     c++)
		result = seccomp_rule_add(filter, SCMP_ACT_ALLOW, c->number,
		    c->mask != 0,
		    SCMP_CMP(c->argument, SCMP_CMP_MASKED_EQ, c->mask,
			c->value));
	return result;
}

/* Adds all rules of the sandbox. Returns 0 or a negative errno. */
static int
build(scmp_filter_ctx filter, enum sandbox sandbox)
{
	const struct call aborting = WITH(tgkill, 0, getpid());
	int result = seccomp_attr_set(filter, SCMP_FLTATR_ACT_BADARCH,
	    SCMP_ACT_KILL_PROCESS);

	if (result == 0)
		result = seccomp_attr_set(filter, SCMP_FLTATR_API_SYSRAWRC, 1);
	if (result == 0)
		result = allow(filter, computing, nitems(computing));
	if (result == 0)
		result = allow(filter, &aborting, 1);
	if (result != 0 || sandbox != SANDBOX_NETWORK)
		return result;
	if ((result = allow(filter, networking, nitems(networking))) != 0)
		return result;

	/*
	 * evhttp opens a socket to find the name of a client's interface. It
	 * can do without, so that call fails and does not kill the child.
	 */
	return seccomp_rule_add(filter, SCMP_ACT_ERRNO(EACCES),
	    SCMP_SYS(socket), 1,
	    SCMP_A1(SCMP_CMP_EQ, SOCK_DGRAM | SOCK_CLOEXEC, 0));
}

bool
os_enter_sandbox(enum sandbox sandbox)
{
	scmp_filter_ctx filter = seccomp_init(SCMP_ACT_KILL_PROCESS);
	int result = filter != NULL ? build(filter, sandbox) : -EINVAL;

	if (result == 0)
		result = seccomp_load(filter);
	seccomp_release(filter);
	errno = -result;
	return result == 0;
}
