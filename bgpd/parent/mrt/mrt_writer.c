/*
 * A table dump is written to a hidden file, which is renamed when it is
 * complete. A message log is appended to in whole records, and is truncated
 * again if the disk takes only part of a write. The writer stores what the
 * child sends, and never parses it.
 */
#include <sys/socket.h>
#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/secret.h"
#include "bgpd/os/process.h"
#include "bgpd/parent/mrt/mrt_name.h"
#include "bgpd/parent/mrt/mrt_writer.h"
#include "bgpd/parent/mrt/safe_open.h"
#include "bgpd/signals.h"

/*
 * A message log counts as working again only this long after its last error,
 * because a disk that is nearly full takes some writes and refuses others.
 */
#define RECOVERY_MS 10000

/* Two readings of an unchanged mrt_name_clock_offset() differ by less. */
#define CLOCK_JITTER_MS 500

struct writer {
	const struct dump_conf *conf;
	const char *base_dir;
	const struct mrt_writer_report *previous;
	struct imsg_link child, parent;
	struct safe_path output;

	/* This is the open file, or -1. */
	int file;

	time_t named_at;

	/* This was mrt_name_clock_offset() when the file was named. */
	int64_t clock_offset;

	/* This is the latest Unix time of a write, or 0 if there was none. */
	int64_t written_us;

	struct buf batch;

	/* The batch holds this many records. */
	size_t records;

	/* The child has sent MSG_DUMP_END. */
	bool complete;

	/* The errno that was last reported to the parent. */
	int error;

	uint64_t failed_at;

	/* This many records were lost since the last report of success. */
	uint64_t lost;
};

static void
report(struct writer *w, int error)
{
	struct mrt_writer_report r = { .lost = w->lost,
		.clock_offset = w->clock_offset };

	strlcpy(r.path, w->output.path, sizeof(r.path));
	put_bytes(imsg_begin(&w->parent, MSG_WRITER_REPORT, error), &r,
	    sizeof(r));
	imsg_end(&w->parent, -1);
	imsg_write(&w->parent);
	if ((w->error = error) == 0)
		w->lost = 0;
}

/*
 * Reports errno to the parent, unless it is the error that was reported last.
 */
static void
fail(struct writer *w)
{
	int error = errno;

	w->failed_at = clock_ms();
	if (error != w->error)
		report(w, error);
}

static void
choose_path(struct writer *w)
{
	w->named_at = clock_unix_us() / 1000000;
	w->clock_offset = mrt_name_clock_offset();
	mrt_name_format(w->output.path, w->conf->file, w->named_at);
}

static bool
is_of_earlier_cycle(const struct writer *w, const struct stat *st)
{
	return mrt_name_is_of_earlier_cycle(w->conf->file, w->named_at,
	    st->st_mtime);
}

/*
 * Reads from the child once, and replaces the batch with the records that have
 * arrived. Returns false when no more can come.
 */
static bool
take_batch(struct writer *w)
{
	struct imsg msg;
	int got;

	w->batch.len = w->records = 0;
	if (imsg_read(&w->child) <= 0)
		return false;
	while ((got = imsg_next(&w->child, &msg)) == 1) {
		put_span(&w->batch, cursor_rest(&msg.body));
		w->records++;
		w->complete |= msg.type == MSG_DUMP_END;
	}
	return got == 0;
}

static bool
write_batch(struct writer *w)
{
	int64_t now = clock_unix_us();

	for (size_t at = 0; at < w->batch.len;) {
		ssize_t n = write(w->file, w->batch.data + at,
		    w->batch.len - at);

		if (n == -1)
			return false;
		at += n;
	}
	w->written_us = MAX(w->written_us, now);
	return true;
}

/*
 * Sets the file's modification time, which later decides whether the file may
 * be overwritten. The time is by our clock rather than a file server's, and is
 * never before the time in the file's name.
 */
static void
date_file(const struct writer *w)
{
	int64_t us = MAX(w->written_us, w->named_at * INT64_C(1000000));
	struct timespec times[2] = { { .tv_nsec = UTIME_OMIT },
		{ us / 1000000, us % 1000000 * 1000 } };

	futimens(w->file, times);
}

static bool
close_file(struct writer *w)
{
	int fd = w->file;

	if (fd != -1 && w->written_us != 0)
		date_file(w);
	w->written_us = 0;
	w->file = -1;
	return fd == -1 || close(fd) == 0;
}

static bool
copy_table(struct writer *w)
{
	struct pollfd ends[] = { { w->child.fd, POLLIN, 0 },
		{ w->parent.fd, POLLIN, 0 } };

	while (!w->complete) {
		if (poll(ends, nitems(ends), -1) == -1)
			continue;
		if (ends[1].revents != 0 || !take_batch(w)) {
			errno = ECANCELED;
			return false;
		}
		if (!write_batch(w))
			return false;
	}
	return fsync(w->file) == 0 && close_file(w);
}

/*
 * Is the existing file this dump's previous table, with no step back in time
 * since? A name such as "%Y%m%d" is meant to hold the latest table of its day.
 */
static bool
supersedes_previous(const struct writer *w, const struct stat *st)
{
	return strcmp(w->previous->path, w->output.path) == 0 &&
	    !mrt_name_time_went_back(clock_unix_us() / 1000000, st->st_mtime) &&
	    w->clock_offset > w->previous->clock_offset - CLOCK_JITTER_MS;
}

/*
 * Sets aside an existing file that has the dump's file name, unless the dump is
 * meant to replace it. Returns false, and sets errno, on failure.
 */
static bool
free_the_name(const struct writer *w)
{
	const struct safe_path *s = &w->output;
	struct stat st;

	if (mrt_name_is_fixed(w->conf->file, w->named_at))
		return true;
	if (fstatat(s->directory, s->name, &st, AT_SYMLINK_NOFOLLOW) == -1)
		return errno == ENOENT;
	if (is_of_earlier_cycle(w, &st)) {
		safe_open_remove_set_aside(s);
		return true;
	}
	return supersedes_previous(w, &st) || safe_open_set_aside(s);
}

static void
write_table(struct writer *w)
{
	struct safe_path *s = &w->output;
	char hidden[NAME_MAX];

	choose_path(w);
	if (!safe_open_directory(s, w->base_dir) || !safe_open_may_write(s) ||
	    (w->file = safe_open_temporary(s, hidden)) == -1) {
		fail(w);
	} else if (!copy_table(w) || !free_the_name(w) ||
	    renameat(s->directory, hidden, s->directory, s->name) == -1) {
		int error = errno;

		close_file(w);
		unlinkat(s->directory, hidden, 0);
		report(w, error);
	} else {
		report(w, 0);
	}
}

static bool
open_message_log(struct writer *w)
{
	if (safe_open_directory(&w->output, w->base_dir)) {
		w->file = safe_open_append(&w->output);
		safe_open_close_directory(&w->output);
	}
	if (w->file == -1)
		fail(w);
	return w->file != -1;
}

static void
append_batch(struct writer *w)
{
	off_t whole;

	if (w->file == -1 && !open_message_log(w)) {
		w->lost += w->records;
		return;
	}
	whole = lseek(w->file, 0, SEEK_END);
	if (!write_batch(w)) {
		w->lost += w->records;
		fail(w);
		if (ftruncate(w->file, whole) == -1)
			close_file(w);
	} else if (w->error != 0 && clock_ms() - w->failed_at >= RECOVERY_MS) {
		report(w, 0);
	}
}

/*
 * Moves a message log on to the name for the present time. A file from an
 * earlier cycle of the pattern, such as yesterday's "%H%M", is emptied first.
 */
static void
rotate(struct writer *w)
{
	char before[PATH_MAX];
	struct stat st;

	if (!close_file(w))
		fail(w);
	strlcpy(before, w->output.path, sizeof(before));
	choose_path(w);
	if (open_message_log(w) && strcmp(before, w->output.path) != 0 &&
	    fstat(w->file, &st) == 0 && is_of_earlier_cycle(w, &st) &&
	    ftruncate(w->file, 0) == -1)
		fail(w);
}

static void
write_message_log(struct writer *w)
{
	uint64_t period = w->conf->interval * UINT64_C(1000);
	uint64_t due = clock_ms() + period;
	struct pollfd child = { w->child.fd, POLLIN, 0 };

	choose_path(w);
	open_message_log(w);
	for (;;) {
		uint64_t now = clock_ms();

		if (period > 0 && now >= due) {
			rotate(w);
			due = now + period - (now - due) % period;
		}
		if (poll(&child, 1,
			period > 0 ? (int)MIN(due - now, INT_MAX) : -1) != 1)
			continue;
		if (!take_batch(w))
			break;
		if (w->records > 0)
			append_batch(w);
	}
	if (!close_file(w))
		fail(w);
	if (w->lost > 0)
		report(w, 0);
}

/* Skips the parent's exit handlers, which would remove its control sockets. */
static void
exit_at_once(void)
{
	_exit(1);
}

/*
 * The writer ignores signals and ends when its input does, so that a signal to
 * all of bgpd's processes cuts no record short.
 */
static _Noreturn void
run(struct writer *w)
{
	int last = MAX(w->child.fd, w->parent.fd);

	atexit(exit_at_once);
	for (int fd = STDERR_FILENO + 1; fd < last; fd++)
		if (fd != w->child.fd && fd != w->parent.fd)
			close(fd);
	closefrom(last + 1);
	secret_free_all();
	os_name_process("bgpd-dump");
	signals_ignore();
	if (w->conf->format == DUMP_MESSAGES)
		write_message_log(w);
	else
		write_table(w);
	_exit(0);
}

pid_t
mrt_writer_start(const struct dump_conf *conf, const char *base_dir,
    const struct mrt_writer_report *previous, int *records, int *reports)
{
	int child[2] = { -1, -1 }, parent[2] = { -1, -1 }, error;
	sigset_t all, usual;
	pid_t pid = -1;

	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, &usual);
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, child) == 0 &&
	    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, parent) == 0 &&
	    (pid = fork()) == 0)
		run(&(struct writer){ conf, base_dir, previous,
		    .child.fd = child[1], .parent.fd = parent[1], .file = -1 });
	error = errno;
	sigprocmask(SIG_SETMASK, &usual, NULL);
	for (int end = pid == -1 ? 0 : 1; end < 2; end++) {
		if (child[end] != -1)
			close(child[end]);
		if (parent[end] != -1)
			close(parent[end]);
	}
	*records = pid == -1 ? -1 : child[0];
	*reports = pid == -1 ? -1 : parent[0];
	errno = error;
	return pid;
}
