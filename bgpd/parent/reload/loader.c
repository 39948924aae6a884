/*
 * A large file takes seconds to parse, and one on a dead file server never
 * ends, while the parent must go on tracking next hops. So a forked process
 * reads the file and sends back the result. When it exits, the parser's memory
 * goes with it, and so does every temporary copy of a key.
 */
#include <sys/socket.h>
#include <sys/wait.h>

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/config/load.h"
#include "bgpd/os/process.h"
#include "bgpd/parent/reload/config_send.h"
#include "bgpd/parent/reload/loader.h"
#include "bgpd/signals.h"

#define TIMEOUT_SECONDS 60
#define STOP_CHECK_MS	1000

enum { LOADED_PART = 1, LOADED_MESSAGES };

/*
 * One reading of a configuration file by a forked process. The structure is
 * kept until that process has exited, even after loader_stop().
 */
struct reading {
	pid_t pid;
	struct channel *channel;
	struct event *timeout;
	struct config *config;
	struct buf *messages;
	void (*done)(struct config *);
};

static const char *file;
static const char *const *macros;

/* This is the reading whose result is wanted, or NULL. */
static struct reading *awaited;

/* The configuration that loader_read() waits for and returns, or NULL. */
static struct config *first;

/* The first reading of this run has ended. */
static bool past_first;

static bool has_result;

/* The forked process exits at this time, in case the parent has been killed. */
static uint64_t orphan_deadline;

void
loader_init(const char *path, const char *const *definitions)
{
	file = path;
	macros = definitions;
}

static struct config *
load(struct buf *messages)
{
	struct config *conf = config_load(file, macros, messages);

	if (conf == NULL || config_can_run(conf, messages))
		return conf;
	config_free(conf);
	return NULL;
}

/* Skips the parent's exit handlers, which would remove its control sockets. */
static void
exit_at_once(void)
{
	_exit(1);
}

/* A SIGALRM that comes before the deadline is not ours, and is ignored. */
static void
on_alarm(int number UNUSED)
{
	if (clock_ms() >= orphan_deadline)
		_exit(1);
}

static void
prepare_forked_process(int fd)
{
	struct sigaction sa = { .sa_handler = on_alarm,
		.sa_flags = SA_RESTART };

	atexit(exit_at_once);

	/*
	 * For the daemon's first reading, descriptors stay open: the
	 * configuration file may be /dev/fd/N.
	 */
	if (past_first) {
		for (int other = STDERR_FILENO + 1; other < fd; other++)
			close(other);
		closefrom(fd + 1);
	}
	fcntl(fd, F_SETFL, 0);
	os_name_process("bgpd-loader");

	signals_ignore();
	orphan_deadline = clock_ms() + 2000UL * TIMEOUT_SECONDS;
	sigemptyset(&sa.sa_mask);
	sigaction(SIGALRM, &sa, NULL);
	alarm(2 * TIMEOUT_SECONDS + 1);
}

/*
 * The forked process must not run the parent's event loop, so its writes block.
 */
static void
flush(struct channel *channel)
{
	channel_flush(channel);
	if (channel_backlog(channel) > 0)
		_exit(1);
}

static _Noreturn void
read_and_send(struct channel *channel)
{
	struct buf messages = { 0 };
	struct config_sender sender = { channel, LOADED_PART, load(&messages),
		.reader = FOR_PARENT };

	while (sender.config != NULL && !config_send_more(&sender))
		flush(channel);
	channel_send(channel, LOADED_MESSAGES, 0, messages.data,
	    MIN(messages.len, IMSG_BODY_MAX));
	flush(channel);
	_exit(0);
}

static bool
on_part(struct imsg *msg, void *arg)
{
	struct reading *r = arg;

	return config_receive(&r->config, msg);
}

static bool
on_messages(struct imsg *msg, void *arg)
{
	struct reading *r = arg;

	if (r == awaited)
		put_span(r->messages, cursor_rest(&msg->body));
	return true;
}

/*
 * Did the forked process succeed? If not, this adds the reason to `messages`.
 */
static bool
check_exit(int status, struct buf *messages)
{
	if (WIFSIGNALED(status))
		buf_printf(messages,
		    "%s: the process that read it was killed by signal %d (%s)\n",
		    file, WTERMSIG(status), strsignal(WTERMSIG(status)));
	else if (status != 0)
		buf_printf(messages,
		    "%s: the process that read it exited with status %d\n",
		    file, WEXITSTATUS(status));
	return status == 0;
}

static void
on_ended(const char *error, void *arg)
{
	struct reading r = *(struct reading *)arg;
	bool is_awaited = arg == awaited;
	int status = 0;

	free(arg);
	if (error != NULL)
		kill(r.pid, SIGKILL);
	while (waitpid(r.pid, &status, 0) == -1 && errno == EINTR)
		continue;
	channel_close(r.channel);
	event_free(r.timeout);
	if (is_awaited && error != NULL)
		buf_printf(r.messages,
		    "%s: from the process that read it: %s\n", file, error);
	if (!is_awaited || error != NULL || !check_exit(status, r.messages)) {
		config_free(r.config);
		r.config = NULL;
	}
	if (is_awaited) {
		awaited = NULL;
		r.done(r.config);
	}
}

void
loader_stop(void)
{
	if (awaited == NULL)
		return;
	kill(awaited->pid, SIGKILL);
	event_del(awaited->timeout);
	awaited = NULL;
}

static void
on_timeout(int fd UNUSED, short what UNUSED, void *arg)
{
	struct reading *r = arg;

	loader_stop();
	buf_printf(r->messages, "%s: it could not be read within %d seconds\n",
	    file, TIMEOUT_SECONDS);
	r->done(NULL);
}

/*
 * Forks the process that reads the file and writes the result to `fd`, which is
 * closed here. Returns the process id, or returns -1 and sets errno.
 */
static pid_t
spawn(int fd)
{
	static const struct channel_ops write_only = { 0 };
	struct channel *channel = channel_open(fd, &write_only, NULL);
	sigset_t all, usual;
	pid_t pid;
	int error;

	channel_pause(channel, true);
	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, &usual);
	if ((pid = fork()) == 0) {
		prepare_forked_process(fd);
		read_and_send(channel);
	}
	error = errno;
	sigprocmask(SIG_SETMASK, &usual, NULL);
	channel_close(channel);
	errno = error;
	return pid;
}

void
loader_start(struct buf *messages, void (*done)(struct config *))
{
	static const struct handler handlers[] = {
		{ LOADED_PART, on_part },
		{ LOADED_MESSAGES, on_messages },
		{ 0 },
	};
	static const struct channel_ops ops = { handlers, .ended = on_ended,
		.takes_keys = true };
	int pair[2] = { -1, -1 };
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) == -1 ||
	    (pid = spawn(pair[1])) == -1) {
		buf_printf(messages,
		    "%s: cannot start a process to read it: %s\n", file,
		    strerror(errno));
		if (pair[0] != -1)
			close(pair[0]);
		done(NULL);
		return;
	}
	awaited = xcalloc(1, sizeof(*awaited));
	*awaited = (struct reading){ pid, channel_open(pair[0], &ops, awaited),
		loop_event(-1, 0, on_timeout, awaited), NULL, messages, done };
	loop_after(awaited->timeout, TIMEOUT_SECONDS * 1000UL);
}

static void
keep_first(struct config *conf)
{
	first = conf;
	past_first = has_result = true;
}

/*
 * A request to stop normally waits until the file has been read, because the
 * file says where an earlier run's routes are. But if the request is still
 * waiting at a second check, the file is taken to hang and the daemon exits.
 */
static void
on_stop_check(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	static bool was_waiting;

	if (was_waiting && !past_first) {
		loader_stop();
		log_info("exiting before %s has been read", file);
		exit(0);
	}
	was_waiting = signals_stop_is_waiting();
}

struct config *
loader_read(struct buf *messages)
{
	struct event *stop_check = loop_event(-1, EV_PERSIST, on_stop_check,
	    NULL);

	has_result = false;
	loop_after(stop_check, STOP_CHECK_MS);
	loader_start(messages, keep_first);
	while (!has_result)
		event_base_loop(loop_base(), EVLOOP_ONCE);
	event_free(stop_check);
	return first;
}

struct config *
loader_read_other(const char *path, struct buf *messages)
{
	const char *usual = file;
	struct config *conf;

	file = path;
	conf = loader_read(messages);
	file = usual;
	return conf;
}
