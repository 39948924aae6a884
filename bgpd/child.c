/*
 * A child confines itself in this order: chroot, change of user, sandbox. A
 * step that the system denies is skipped with a warning, so that the daemon
 * also runs without root and in a container. A child never waits for the log:
 * it drops lines while the parent is far behind, and reports how many.
 */
#include <sys/socket.h>
#include <sys/stat.h>

#include <dirent.h>
#include <errno.h>
#include <grp.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/child.h"
#include "bgpd/ipc/ipc.h"
#include "bgpd/signals.h"

#define EMPTY_DIRECTORY "/var/empty"
#define LOG_BACKLOG_MAX (2 * IMSG_BODY_MAX)
#define EXIT_FLUSH_MS	1000

const struct child_role child_roles[CHILD_ROLES] = {
	{ "session engine", "bgpd: session engine", session_main,
	    SANDBOX_NETWORK },
	{ "route decision engine", "bgpd: route decision engine", rde_main,
	    SANDBOX_COMPUTE },
};

unsigned int child_descriptors;
int child_file = -1;

static const struct child_role *self;
static const struct channel_ops *owner;
static struct channel *parent;
static unsigned int lines_dropped;

/*
 * The confinement steps that were skipped. child_attach() logs them, since
 * there is no log before that.
 */
static struct buf skipped_steps;

static void
note_skipped_step(const char *what)
{
	buf_printf(&skipped_steps, "%s%s (%s)",
	    skipped_steps.len > 0 ? ", " : "", what, strerror(errno));
}

/* Returns whether the directory is empty, and only root can write to it. */
static bool
is_empty_root_directory(const char *path)
{
	DIR *dir = opendir(path);
	unsigned int entries = 0;
	struct stat st;
	bool safe;

	if (dir == NULL)
		return false;
	while (readdir(dir) != NULL)
		entries++;
	safe = fstat(dirfd(dir), &st) == 0 && st.st_uid == 0 &&
	    (st.st_mode & (S_IWGRP | S_IWOTH)) == 0;
	closedir(dir);
	return safe && entries <= 2;
}

/*
 * Changes to an empty directory, for chroot(). If the system's own is missing
 * or unsafe, this makes a directory and removes it, so that it stays empty for
 * good.
 */
static bool
enter_empty_directory(void)
{
	static const char *const parents[] = { "/tmp", RUNDIR, "/var/tmp" };
	char path[PATH_MAX];

	if (is_empty_root_directory(EMPTY_DIRECTORY))
		return chdir(EMPTY_DIRECTORY) == 0;
	for (size_t i = 0; i < nitems(parents); i++) {
		snprintf(path, sizeof(path), "%s/bgpd.XXXXXX", parents[i]);
		if (mkdtemp(path) != NULL)
			return chmod(path, 0555) == 0 && chdir(path) == 0 &&
			    rmdir(path) == 0;
	}
	return false;
}

/*
 * Checks the result of one confinement step. A step may be denied to an
 * ordinary user (EPERM), or need what a user namespace or the kernel lacks
 * (EINVAL). Any other failure is fatal.
 */
static void
check_step(int result, const char *what)
{
	if (result == 0)
		return;
	if (errno != EPERM && errno != EINVAL)
		fatal("%s: cannot %s", self->name, what);
	note_skipped_step(what);
}

static void
confine(const struct child_setup *setup)
{
	gid_t gid = setup->gid;
	uid_t uid = setup->uid;

	os_prepare_confinement();
	if (enter_empty_directory())
		check_step(chroot("."), "chroot");
	else
		note_skipped_step("find an empty directory");
	if (geteuid() == 0) {
		check_step(setgroups(1, &gid), "drop groups");
		check_step(setresgid(gid, gid, gid), "change group");
		check_step(setresuid(uid, uid, uid), "change user");
	}
	if (chdir("/") == -1 || !os_drop_privileges())
		fatal("%s: cannot give up privileges", self->name);

	/* The sandbox forbids the system calls that the next two lines make. */
	child_descriptors = getdtablesize();
	loop_base();
	check_step(os_enter_sandbox(self->sandbox) ? 0 : -1,
	    "enter its sandbox");
}

static void
report_dropped(void)
{
	if (lines_dropped == 0)
		return;
	buf_printf(channel_begin(parent, MSG_LOG, LOG_WARNING),
	    "%s: %u log lines were dropped", self->name, lines_dropped);
	channel_end(parent);
	lines_dropped = 0;
}

/*
 * Writes what is queued for the parent, for as long as the parent takes any. A
 * child blocks nowhere else, and does so here only because it is about to exit.
 */
static void
flush_before_exit(void)
{
	struct pollfd socket = { CHILD_SOCKET, POLLOUT, 0 };
	size_t before;

	do {
		before = channel_backlog(parent);
		if (before > 0 && poll(&socket, 1, EXIT_FLUSH_MS) == 1)
			channel_flush(parent);
	} while (channel_backlog(parent) < before);
}

static void
send_line(int priority, const char *line)
{
	if (priority > LOG_CRIT && channel_backlog(parent) > LOG_BACKLOG_MAX) {
		lines_dropped++;
		return;
	}
	report_dropped();
	channel_send(parent, MSG_LOG, priority, line, strlen(line));
	if (priority <= LOG_CRIT)
		flush_before_exit();
}

static void
on_drained(void *arg)
{
	report_dropped();
	if (owner->drained != NULL)
		owner->drained(arg);
}

static void
on_ended(const char *error, void *arg)
{
	if (error != NULL)
		fprintf(stderr, "%s: from the parent: %s\n", self->name, error);
	if (owner->ended == NULL)
		exit(error != NULL);
	owner->ended(error, arg);
}

struct channel *
child_attach(const struct channel_ops *ops)
{
	static struct channel_ops wrapped;

	owner = ops;
	wrapped = *ops;
	wrapped.drained = on_drained;
	wrapped.ended = on_ended;
	parent = channel_open(CHILD_SOCKET, &wrapped, NULL);
	log_to_sink(send_line);
	if (skipped_steps.len > 0)
		log_warn("%s: could not %s", self->name,
		    buf_string(&skipped_steps));
	buf_free(&skipped_steps);
	return parent;
}

bool
child_set_verbose(struct imsg *msg, void *arg UNUSED)
{
	log_set_verbose(msg->id != 0);
	return cursor_done(&msg->body);
}

int
child_main(const struct child_role *role)
{
	struct child_setup setup;
	int status;

	self = role;
	os_name_process("bgpd");
	signals_ignore();

	if (recv(CHILD_SOCKET, &setup, sizeof(setup), MSG_WAITALL) !=
	    sizeof(setup))
		fatalx("the %s is started by bgpd alone", role->name);
	log_set_verbose(setup.verbose);
	child_file = setup.has_file ? SANDBOX_FILE : -1;
	confine(&setup);

	status = role->main();
	if (parent != NULL)
		flush_before_exit();
	return status;
}
