/*
 * A child is alive for as long as its channel is: that way its last words are
 * logged before its death. The session engine is stopped first, so that the
 * neighbors get their Cease, and then the RDE, by the end of its input.
 */
#include <sys/socket.h>
#include <sys/wait.h>

#include <errno.h>
#include <fcntl.h>
#include <paths.h>
#include <pwd.h>
#include <signal.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/process.h"
#include "bgpd/parent/children.h"
#include "bgpd/parent/restart.h"

#define FALLBACK_USER "nobody"
#define PATIENCE_MS   10000

struct child {
	const struct child_role *role;
	struct channel_ops ops;
	pid_t pid;
	int fd;
	bool ended;
	bool failed; /* it left unasked, or broke the protocol */
};

struct channel *to_session, *to_rde;

static struct child children[CHILD_ROLES];
static struct child_setup setup;
static struct event *patience; /* set once they are stopping */
static uint64_t deadline;

void
children_choose_user(const char *name, bool may_fall_back)
{
	const struct passwd *pw;

	if (geteuid() != 0) {
		log_warn("not root: the children run as uid %u, not as %s",
		    geteuid(), name);
		return;
	}
	if ((pw = getpwnam(name)) == NULL && may_fall_back &&
	    (pw = getpwnam(FALLBACK_USER)) != NULL)
		log_warn("there is no user %s: the children run as %s", name,
		    FALLBACK_USER);
	if (pw == NULL)
		fatalx("there is no user %s for the children to run as", name);
	if (pw->pw_uid == 0)
		fatalx("user %s is root, which the children must not be", name);
	setup.uid = pw->pw_uid;
	setup.gid = pw->pw_gid;
}

static void
on_impatience(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	loop_stop();
}

void
children_stop(bool graceful)
{
	if (patience != NULL)
		return;
	patience = loop_event(-1, 0, on_impatience, NULL);
	loop_after(patience, PATIENCE_MS);
	deadline = clock_ms() + PATIENCE_MS;
	channel_send(to_session, MSG_SHUTDOWN, graceful, NULL, 0);
}

bool
children_are_stopping(void)
{
	return patience != NULL;
}

static void
on_ended(const char *error, void *arg)
{
	struct child *child = arg;

	child->ended = true;
	child->failed = error != NULL || !children_are_stopping();
	if (error != NULL) {
		log_error("from the %s: %s", child->role->name, error);
		kill(child->pid, SIGKILL);
	}
	restart_after_crash();
	children_stop(false);
	if (!children[CHILD_SESSION].ended)
		return;
	if (children[CHILD_RDE].ended)
		loop_stop();
	else
		shutdown(children[CHILD_RDE].fd, SHUT_WR);
}

static void
make_pair(int pair[2])
{
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) == -1)
		fatal("socketpair");
}

static _Noreturn void
become(const struct child_role *role, const char *argv0, int fd)
{
	char *argv[] = { xstrdup(role->title), NULL };
	int null = open(_PATH_DEVNULL, O_RDWR);

	dup2(null, STDIN_FILENO);
	dup2(null, STDOUT_FILENO);
	if (dup2(fd, CHILD_SOCKET) != -1 &&
	    fcntl(CHILD_SOCKET, F_SETFD, 0) != -1) {
		closefrom(CHILD_SOCKET + 1);
		os_exec_self(argv0, argv);
	}
	log_error("cannot run the %s: %s", role->name, strerror(errno));
	_exit(1);
}

/* Signals stay blocked in the child until it ignores them. */
static struct channel *
spawn(enum child_id id, const char *argv0, const struct channel_ops *ops)
{
	struct child *child = &children[id];
	sigset_t all, usual;
	int pair[2];

	make_pair(pair);
	setup.verbose = log_is_verbose();
	if (write(pair[0], &setup, sizeof(setup)) != sizeof(setup))
		fatal("write");
	*child = (struct child){ &child_roles[id], *ops, .fd = pair[0] };
	child->ops.ended = on_ended;

	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, &usual);
	if ((child->pid = fork()) == -1)
		fatal("fork");
	if (child->pid == 0)
		become(child->role, argv0, pair[1]);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	close(pair[1]);
	return channel_open(child->fd, &child->ops, child);
}

void
children_start(const char *argv0, const struct channel_ops ops[])
{
	int pair[2];

	to_session = spawn(CHILD_SESSION, argv0, &ops[CHILD_SESSION]);
	to_rde = spawn(CHILD_RDE, argv0, &ops[CHILD_RDE]);
	make_pair(pair);
	channel_send_fd(to_session, MSG_SIBLING, 0, NULL, 0, pair[0]);
	channel_send_fd(to_rde, MSG_SIBLING, 0, NULL, 0, pair[1]);
	if (!os_limit_privileges())
		fatal("cannot give up privileges");
}

static bool
reap(const struct child *child)
{
	const char *name = child->role->name;
	int status = 0;

	while (waitpid(child->pid, &status, WNOHANG) == 0) {
		if (clock_ms() >= deadline) {
			log_error("the %s does not stop: killing it", name);
			kill(child->pid, SIGKILL);
			waitpid(child->pid, &status, 0);
			return false;
		}
		usleep(1000);
	}
	if (WIFSIGNALED(status) && WTERMSIG(status) == SIGSYS)
		log_error("the %s was stopped by its sandbox", name);
	else if (WIFSIGNALED(status))
		log_error("the %s was killed by signal %d (%s)", name,
		    WTERMSIG(status), strsignal(WTERMSIG(status)));
	else if (status != 0 || child->failed)
		log_error("the %s exited with status %d", name,
		    WEXITSTATUS(status));
	return status == 0 && !child->failed;
}

bool
children_reap(void)
{
	bool session = reap(&children[CHILD_SESSION]);

	shutdown(children[CHILD_RDE].fd, SHUT_RDWR);
	return reap(&children[CHILD_RDE]) && session;
}

enum child_id
children_id(const void *arg)
{
	return (const struct child *)arg - children;
}

bool
children_log(struct imsg *msg, void *arg)
{
	const struct child *child = arg;
	struct span line = cursor_rest(&msg->body);

	if (msg->id > LOG_DEBUG)
		return false;
	if (msg->id <= LOG_CRIT)
		log_at(LOG_CRIT, "fatal in the %s: %.*s", child->role->name,
		    (int)line.len, (const char *)line.data);
	else
		log_at((int)msg->id, "%.*s", (int)line.len,
		    (const char *)line.data);
	return true;
}
