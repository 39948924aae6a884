#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#include "common/log.h"
#include "bgpd/parent/children.h"
#include "bgpd/parent/restart.h"
#include "bgpd/parent/routing.h"
#include "bgpd/parent/sockets.h"

static char path[SOCKET_PATH_SIZE + sizeof(".restart")];
static bool always, deferring, leaving;
static bool awaits_neighbors; /* not only the sessions that are up */

/* Kernel routes do not outlast a boot, though a file may. */
static bool
is_of_this_boot(const struct stat *st)
{
	struct timespec up;

	return clock_gettime(CLOCK_BOOTTIME, &up) == 0 &&
	    st->st_mtime >= time(NULL) - up.tv_sec - 1;
}

static void
find_path(void)
{
	snprintf(path, sizeof(path), "%s.restart", sockets_control_path());
}

void
restart_prepare(struct config *conf)
{
	struct stat st;

	find_path();
	deferring = lstat(path, &st) == 0 && S_ISREG(st.st_mode) &&
	    st.st_uid == geteuid() && is_of_this_boot(&st);
	conf->global.start = deferring ? START_AGAIN : START_AFRESH;
	awaits_neighbors = deferring;
	routing_hold(deferring);
}

/* False, with errno, if it cannot be done. */
static bool
leave_word(bool wanted)
{
	int fd;

	unlink(path);
	find_path();
	if (!wanted)
		return true;
	fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	return fd != -1 && close(fd) == 0;
}

void
restart_configure(const struct config *conf)
{
	always = conf->global.restarts_always;
	if (!leave_word(always || deferring))
		log_warn("a crash would not be graceful: %s: %s", path,
		    strerror(errno));
}

enum start
restart_defer(bool sessions_are_lost)
{
	deferring = true;
	awaits_neighbors |= sessions_are_lost;
	routing_hold(true);
	return awaits_neighbors ? START_AGAIN : START_IN_SESSION;
}

bool
restart_end_deferral(void)
{
	if (!deferring)
		return false;
	deferring = awaits_neighbors = false;
	if (!leaving) {
		leave_word(always);
		routing_hold(false);
	}
	return true;
}

/* Without the word, the next run would take the routes out as it started. */
static bool
begin_leaving(struct buf *error)
{
	if (children_are_stopping()) {
		buf_printf(error, "it is stopping already");
		return false;
	}
	if (!leave_word(true)) {
		buf_printf(error, "cannot stop gracefully: %s: %s", path,
		    strerror(errno));
		log_error("%s", buf_string(error));
		return false;
	}
	log_info("stopping gracefully: the routes stay in the kernel");
	leaving = true;
	routing_hold(true);
	children_stop(true);
	return true;
}

void
restart_stop(void)
{
	struct buf error = { 0 };

	begin_leaving(&error);
	buf_free(&error);
}

void
restart_after_crash(void)
{
	if (always && !children_are_stopping())
		restart_stop();
}

void
restart_serve(struct client *client, const struct ctl_request *request UNUSED)
{
	struct buf error = { 0 };
	bool ok = begin_leaving(&error);

	client_finish(client, ok, buf_span(&error));
	buf_free(&error);
}

bool
restart_close(void)
{
	if (!leaving)
		unlink(path);
	return leaving;
}
