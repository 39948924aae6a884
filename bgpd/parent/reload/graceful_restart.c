/*
 * The restart file exists whenever the next run is to keep our routes: after a
 * graceful stop, until the selection deferral that follows one is over, and all
 * the time under `graceful-restart always`. It is written under another name
 * and then renamed. It is not synced, since it is of no use after a boot.
 *
 * If a `reload confirm` is pending at a graceful stop, the configuration to
 * roll back to is printed to a second file.
 */
#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ipc/ipc.h"
#include "bgpd/parent/kernel/kernel_events.h"
#include "bgpd/parent/net/sockets.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/graceful_restart.h"
#include "bgpd/parent/reload/neighbor_state.h"
#include "bgpd/parent/reload/restart_file.h"
#include "bgpd/parent/reload/rollback.h"
#include "bgpd/parent/reload/router_id.h"

#define PATH_SIZE (SOCKET_PATH_SIZE + sizeof(".rollback.new"))
#define READ_SIZE (64 * 1024UL)

/*
 * The restart file is not written again until this many times the duration of
 * the last write has passed. That bounds the time spent on a large file.
 */
#define REWRITE_INTERVAL_FACTOR 20

/* The files are named after the control socket with this path. */
static char socket_path[SOCKET_PATH_SIZE];

static char path[PATH_SIZE], rollback_path[PATH_SIZE];

/* The configuration has `graceful-restart always`. */
static bool always;

/* The kernel is not written until the RDE has sent all its routes. */
static bool deferring;

/* A graceful stop has begun. */
static bool stopping;

/*
 * The sessions were lost, so the RDE must wait for neighbors to come back, and
 * not only for those that are up.
 */
static bool awaits_neighbors;

static bool has_file;
static enum log_override log_override;
static struct event *rewrite_timer;
static uint64_t next_rewrite_at;

static void
set_paths(const char *socket)
{
	strlcpy(socket_path, socket, sizeof(socket_path));
	snprintf(path, sizeof(path), "%s.restart", socket_path);
	snprintf(rollback_path, sizeof(rollback_path), "%s.rollback",
	    socket_path);
}

/*
 * Was the file written since the last boot? A file can survive a boot, but
 * kernel routes do not.
 */
static bool
is_of_this_boot(const struct stat *st)
{
	struct timespec up;

	return clock_gettime(CLOCK_BOOTTIME, &up) == 0 &&
	    st->st_mtime >= time(NULL) - up.tv_sec - 1;
}

static bool
was_left_by_us(const char *name)
{
	struct stat st;

	return lstat(name, &st) == 0 && S_ISREG(st.st_mode) &&
	    st.st_uid == geteuid() && is_of_this_boot(&st);
}

/* Reads the restart file. On failure this returns false and sets errno. */
static bool
read_file(struct buf *contents)
{
	int fd = open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
	ssize_t n;

	if (fd == -1)
		return false;
	do {
		buf_reserve(contents, READ_SIZE);
		if ((n = read(fd, contents->data + contents->len, READ_SIZE)) >
		    0)
			contents->len += n;
	} while (n > 0);
	close(fd);
	return n == 0;
}

static void
restore(struct config *conf)
{
	struct buf contents = { 0 };
	struct run_state run = { 0 };
	const char *problem = NULL;

	if (!read_file(&contents))
		problem = strerror(errno);
	else if (contents.len > 0)
		problem = restart_file_decode(buf_span(&contents), &run);
	if (problem != NULL)
		log_warn("%s: %s; every neighbor is waited for, and what "
			 "bgpctl had changed is lost",
		    path, problem);
	if (problem != NULL || contents.len == 0)
		neighbor_state_assume_up(conf);
	buf_free(&contents);

	if ((log_override = run.log_override) != LOG_OVERRIDE_NONE)
		log_set_verbose(log_override == LOG_OVERRIDE_VERBOSE);
	coupling_restore(run.couplings);
	router_id_restore(run.picked_router_id);
	if (run.rollback_at != 0)
		rollback_restore(was_left_by_us(rollback_path) ? rollback_path :
								 NULL,
		    run.rollback_at);
}

static void on_rewrite_time(int, short, void *);

void
graceful_restart_prepare(struct config *conf)
{
	char socket[SOCKET_PATH_SIZE];

	rewrite_timer = loop_event(-1, 0, on_rewrite_time, NULL);
	sockets_control_path(conf, socket);
	set_paths(socket);
	has_file = deferring = awaits_neighbors = was_left_by_us(path);
	conf->global.start = deferring ? START_GRACEFUL : START_COLD;
	if (deferring)
		restore(conf);
}

/* Replaces a file atomically. On failure this returns false and sets errno. */
static bool
write_file(const char *name, void (*print)(FILE *))
{
	char temporary[PATH_SIZE + sizeof(".new")];
	FILE *file = NULL;
	bool written;
	int fd, error;

	snprintf(temporary, sizeof(temporary), "%s.new", name);
	unlink(temporary);
	fd = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd == -1)
		return false;
	if ((file = fdopen(fd, "w")) != NULL)
		print(file);
	written = file != NULL && fflush(file) == 0 && !ferror(file) &&
	    rename(temporary, name) == 0;
	error = errno;
	if (file != NULL)
		fclose(file);
	else
		close(fd);
	if (!written)
		unlink(temporary);
	errno = error;
	return written;
}

static void
print_state(FILE *file)
{
	struct run_state run = { router_id_picked(), log_override,
		rollback_time(), coupling_list() };
	struct buf contents = { 0 };

	restart_file_encode(&contents, &run);
	fwrite(contents.data, 1, contents.len, file);
	buf_free(&contents);
}

static bool
write_state(void)
{
	uint64_t began = clock_ms();
	bool written = write_file(path, print_state);

	has_file |= written;
	next_rewrite_at = began +
	    REWRITE_INTERVAL_FACTOR * (clock_ms() - began);
	event_del(rewrite_timer);
	return written;
}

static void
remove_files(void)
{
	unlink(path);
	unlink(rollback_path);
	has_file = false;
}

/* Writes the restart file if the next run would need it, or else removes it. */
static void
update_file(void)
{
	static struct log_limit limit;

	if (!always && !deferring && !stopping)
		remove_files();
	else if (!write_state() && log_allowed(&limit))
		log_warn("cannot write %s, which the next start needs: %s",
		    path, strerror(errno));
	if (rollback_time() == 0)
		unlink(rollback_path);
}

static void
on_rewrite_time(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	update_file();
}

void
graceful_restart_state_changed(void)
{
	uint64_t now = clock_ms();

	if (has_file && !event_pending(rewrite_timer, EV_TIMEOUT, NULL))
		loop_after(rewrite_timer, MAX(next_rewrite_at, now) - now);
}

void
graceful_restart_configure(const struct config *conf)
{
	char socket[SOCKET_PATH_SIZE];

	always = conf->global.graceful_restart_always;
	sockets_control_path(conf, socket);
	if (strcmp(socket, socket_path) != 0) {
		remove_files();
		set_paths(socket);
	}
	update_file();
}

void
graceful_restart_serve_log(struct client *client,
    const struct ctl_request *request)
{
	bool verbose = request->command == CMD_LOG_VERBOSE;

	log_override = verbose ? LOG_OVERRIDE_VERBOSE : LOG_OVERRIDE_BRIEF;
	log_set_verbose(verbose);
	channel_send(to_session, MSG_VERBOSE, verbose, NULL, 0);
	channel_send(to_rde, MSG_VERBOSE, verbose, NULL, 0);
	graceful_restart_state_changed();
	client_done(client);
}

enum start_kind
graceful_restart_begin_deferral(bool sessions_are_lost)
{
	deferring = true;
	awaits_neighbors |= sessions_are_lost;
	kernel_events_hold(true);
	return awaits_neighbors ? START_GRACEFUL : START_IN_SESSION;
}

bool
graceful_restart_end_deferral(void)
{
	if (!deferring)
		return false;
	deferring = awaits_neighbors = false;
	if (!stopping) {
		update_file();
		kernel_events_hold(false);
	}
	return true;
}

/*
 * Begins a graceful stop, or says in `error` why it cannot. The files must be
 * written first, or the next run would remove the routes as it started.
 */
static bool
begin_stopping(struct buf *error)
{
	const char *failed = NULL;

	if (children_are_stopping()) {
		buf_printf(error, "it is stopping already");
		return false;
	}
	if (rollback_time() != 0 && !write_file(rollback_path, rollback_print))
		failed = rollback_path;
	else if (!write_state())
		failed = path;
	if (failed != NULL) {
		buf_printf(error, "cannot stop gracefully: %s: %s", failed,
		    strerror(errno));
		log_error("%s", buf_string(error));
		return false;
	}
	log_info("stopping gracefully: the routes stay in the kernel");
	stopping = true;
	kernel_events_hold(true);
	children_stop(true);
	return true;
}

void
graceful_restart_stop_daemon(void)
{
	struct buf error = { 0 };

	begin_stopping(&error);
	buf_free(&error);
}

void
graceful_restart_after_crash(void)
{
	if (always && !children_are_stopping())
		graceful_restart_stop_daemon();
}

void
graceful_restart_serve_stop(struct client *client,
    const struct ctl_request *request UNUSED)
{
	struct buf error = { 0 };
	bool ok = begin_stopping(&error);

	client_finish(client, ok, buf_span(&error));
	buf_free(&error);
}

/* The children may have reported more changes since the file was written. */
bool
graceful_restart_close(void)
{
	if (!stopping)
		remove_files();
	else if (event_pending(rewrite_timer, EV_TIMEOUT, NULL))
		update_file();
	return stopping;
}
