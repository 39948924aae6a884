/*
 * A child counts as alive until its channel ends, so that its last log lines
 * appear before the report of its death.
 *
 * The session engine is stopped first, so that the neighbors get their Cease
 * NOTIFICATION. The RDE then stops because its input ends.
 */
#include <sys/socket.h>
#include <sys/stat.h>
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
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/process.h"
#include "bgpd/os/service.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/proc/memory.h"

#define FALLBACK_USER	"nobody"
#define STOP_TIMEOUT_MS 10000

/* A child has this long to exit after its channel has ended. */
#define EXIT_TIMEOUT_MS 1000

struct child {
	const struct child_role *role;
	struct channel_ops ops;

	/* The pid is 0 once the child has been waited for. */
	pid_t pid;

	int fd;
	bool ended;

	/* The child exited without being told to, or broke the protocol. */
	bool failed;

	/* We killed the child because the other child had died. */
	bool killed_by_us;
};

struct channel *to_session, *to_rde;

static struct child children[CHILD_ROLES];
static struct child_setup setup;

/* The timer is NULL until children_stop() is called. */
static struct event *stop_timer;

static uint64_t deadline;
static const char *program;
static bool (*on_death)(bool sessions_are_lost);
static bool gave_up;
static bool rde_is_configured;

/*
 * The RDE keeps its prefixes in this shared-memory file. If it crashes, its
 * replacement reads the file to learn what may have to be withdrawn.
 */
static int rde_file = -1;

/* These are the prefix files of dead RDEs that a new RDE may still need. */
static VEC(int) crash_files;

/*
 * This is the session engine's end of the socket to a new RDE, until it is
 * sent.
 */
static int unsent_link_fd = -1;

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
		log_warn("there is no user %s: the children run as %s; "
			 "create it, or name another with the \"user\" option",
		    name, FALLBACK_USER);
	if (pw == NULL)
		fatalx("there is no user %s for the children to run as: "
		       "create it, or name another with the \"user\" option",
		    name);
	if (pw->pw_uid == 0)
		fatalx("user %s is root, which the children must not be: "
		       "name another with the \"user\" option",
		    name);
	setup.uid = pw->pw_uid;
	setup.gid = pw->pw_gid;
}

static void
continue_stopping(void)
{
	if (!children[CHILD_SESSION].ended)
		return;
	if (children[CHILD_RDE].ended)
		loop_stop();
	else
		shutdown(children[CHILD_RDE].fd, SHUT_WR);
}

void
children_stop(bool graceful)
{
	if (stop_timer != NULL)
		return;
	service_notify(SERVICE_STOPPING,
	    graceful ? "stopping gracefully" : "shutting down");
	stop_timer = loop_stop_after(STOP_TIMEOUT_MS);
	deadline = clock_ms() + STOP_TIMEOUT_MS;
	channel_send(to_session, MSG_SHUTDOWN, graceful, NULL, 0);
	continue_stopping();
}

bool
children_are_stopping(void)
{
	return stop_timer != NULL;
}

/*
 * Waits for a child to exit, and kills it if it has not by the time `until`.
 * Returns true if it exited cleanly because it was told to. Without `log_exit`,
 * the exit is not logged and counts as unclean.
 */
static bool
reap(struct child *child, uint64_t until, bool log_exit)
{
	const char *name = child->role->name;
	pid_t pid = child->pid;
	int status = 0;

	if (pid == 0)
		return true;
	child->pid = 0;
	while (waitpid(pid, &status, WNOHANG) == 0) {
		if (clock_ms() >= until) {
			log_error("the %s does not stop: killing it", name);
			kill(pid, SIGKILL);
			waitpid(pid, &status, 0);
			return false;
		}
		usleep(1000);
	}
	if (!log_exit)
		return false;
	if (WIFSIGNALED(status) && WTERMSIG(status) == SIGSYS)
		log_error("the %s was stopped by its sandbox", name);
	else if (WIFSIGNALED(status))
		log_error("the %s was killed by signal %d (%s)", name,
		    WTERMSIG(status), strsignal(WTERMSIG(status)));
	else if (status != 0 || child->failed)
		log_error("the %s exited with status %d", name,
		    WEXITSTATUS(status));
	if (child == &children[CHILD_RDE])
		memory_on_rde_exit(status);
	return status == 0 && !child->failed;
}

bool
children_reap(void)
{
	bool session = reap(&children[CHILD_SESSION], deadline, true);

	shutdown(children[CHILD_RDE].fd, SHUT_RDWR);
	return reap(&children[CHILD_RDE], deadline, true) && session &&
	    !gave_up;
}

/*
 * If the session engine dies, the RDE is restarted too. If the RDE dies, the
 * sessions survive only if its prefix file exists. Recovery begins when every
 * child that has to be replaced has gone.
 */
static void
on_child_exit(struct child *child)
{
	struct child *session = &children[CHILD_SESSION];
	struct child *other = child == session ? &children[CHILD_RDE] : session;

	reap(child, clock_ms() + EXIT_TIMEOUT_MS, !child->killed_by_us);
	if (!other->ended && (child == session || rde_file == -1)) {
		other->killed_by_us = true;
		kill(other->pid, SIGKILL);
	} else {
		gave_up = !on_death(session->ended);
	}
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
	if (children_are_stopping())
		continue_stopping();
	else
		on_child_exit(child);
}

static void
make_pair(int pair[2])
{
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) == -1)
		fatal("socketpair");
}

static bool
move_fd(int fd, int new_fd)
{
	return dup2(fd, new_fd) != -1 && fcntl(new_fd, F_SETFD, 0) != -1;
}

static _Noreturn void
exec_child(const struct child_role *role, int fd, int file)
{
	char *argv[] = { xstrdup(role->title), NULL };
	int null = open(_PATH_DEVNULL, O_RDWR);

	dup2(null, STDIN_FILENO);
	dup2(null, STDOUT_FILENO);
	if (file == CHILD_SOCKET)
		file = dup(file);
	if (move_fd(fd, CHILD_SOCKET) &&
	    (file == -1 || move_fd(file, SANDBOX_FILE))) {
		closefrom(file == -1 ? SANDBOX_FILE : SANDBOX_FILE + 1);
		os_exec_self(program, argv);
	}
	log_error("cannot run the %s: %s", role->name, strerror(errno));
	_exit(1);
}

/*
 * Starts a child, and returns the channel to it. `file` is the RDE's prefix
 * file, or -1. Signals stay blocked in the child until it ignores them.
 */
static struct channel *
spawn(enum child_id id, int file)
{
	struct child *child = &children[id];
	sigset_t all, usual;
	int pair[2];

	make_pair(pair);
	setup.verbose = log_is_verbose();
	setup.has_file = file != -1;
	if (write(pair[0], &setup, sizeof(setup)) != sizeof(setup))
		fatal("write");
	*child = (struct child){ &child_roles[id], child->ops, .fd = pair[0] };
	child->ops.ended = on_ended;

	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, &usual);
	if ((child->pid = fork()) == -1)
		fatal("fork");
	if (child->pid == 0)
		exec_child(child->role, pair[1], file);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	close(pair[1]);
	return channel_open(child->fd, &child->ops, child);
}

static void
close_crash_files(void)
{
	VEC_FOREACH(fd, &crash_files)
		close(*fd);
	VEC_FREE(&crash_files);
}

bool
children_on_crash_files_done(struct imsg *msg, void *arg UNUSED)
{
	close_crash_files();
	return cursor_done(&msg->body);
}

static void
start_session_engine(void)
{
	to_session = spawn(CHILD_SESSION, -1);
	if (rde_file != -1)
		close(rde_file);
	rde_file = -1;
	close_crash_files();
}

static void
start_rde(void)
{
	int pair[2];

	if (rde_file != -1)
		VEC_PUSH(&crash_files, rde_file);
	rde_file = os_memory_file("bgpd prefixes");
	to_rde = spawn(CHILD_RDE, rde_file);
	make_pair(pair);
	channel_send_fd(to_rde, MSG_SIBLING, 0, NULL, 0, pair[1]);
	if (unsent_link_fd != -1)
		close(unsent_link_fd);
	unsent_link_fd = pair[0];
	VEC_FOREACH(fd, &crash_files) {
		struct stat st;
		int copy = fcntl(*fd, F_DUPFD_CLOEXEC, 0);

		if (copy == -1 || fstat(copy, &st) == -1)
			fatal("cannot pass on the prefix file of the dead RDE");
		channel_send_fd(to_rde, MSG_CRASH_FILE, 0,
		    &(uint64_t){ st.st_size }, sizeof(uint64_t), copy);
	}
}

void
children_start(const char *argv0, const struct channel_ops ops[],
    bool (*died)(bool sessions_are_lost))
{
	on_death = died;

	/* A replacement is started after the parent has changed directory. */
	if (strchr(argv0, '/') == NULL ||
	    (program = realpath(argv0, NULL)) == NULL)
		program = argv0;
	for (size_t id = 0; id < CHILD_ROLES; id++)
		children[id].ops = ops[id];
	start_session_engine();
	start_rde();
	if (!os_limit_privileges())
		fatal("cannot give up privileges");
}

void
children_replace(void)
{
	if (children[CHILD_SESSION].ended) {
		channel_close(to_session);
		start_session_engine();
	}
	channel_close(to_rde);
	start_rde();
}

void
children_link_engines(void)
{
	if (unsent_link_fd != -1)
		channel_send_fd(to_session, MSG_SIBLING, 0, NULL, 0,
		    unsent_link_fd);
	unsent_link_fd = -1;
}

bool
children_rde_is_configured(void)
{
	return rde_is_configured;
}

void
children_set_rde_configured(bool configured)
{
	rde_is_configured = configured;
}

enum child_id
children_id(const void *arg)
{
	return (const struct child *)arg - children;
}

bool
children_on_log(struct imsg *msg, void *arg)
{
	const struct child *child = arg;
	struct span line = cursor_rest(&msg->body);

	if (msg->id > LOG_DEBUG)
		return false;
	if (msg->id <= LOG_CRIT && children_id(child) == CHILD_RDE)
		memory_on_rde_fatal(line);
	if (msg->id <= LOG_CRIT)
		log_at(LOG_CRIT, "fatal in the %s: %.*s", child->role->name,
		    (int)line.len, (const char *)line.data);
	else
		log_at((int)msg->id, "%.*s", (int)line.len,
		    (const char *)line.data);
	return true;
}
