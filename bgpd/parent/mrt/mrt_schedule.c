#include <sys/queue.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <errno.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/text.h"
#include "bgpd/parent/mrt/mrt_schedule.h"
#include "bgpd/parent/mrt/mrt_writer.h"
#include "bgpd/parent/mrt/safe_open.h"
#include "bgpd/parent/proc/children.h"

/*
 * The writer of a message log is started again this long after it has failed.
 */
#define RESTART_MS 5000

#define FINISH_TIMEOUT_MS 3000

/*
 * One MRT table dump or message log. This structure is kept until its writer
 * process has exited, even if a reload has removed the dump.
 */
struct dump {
	LIST_ENTRY(dump) link;
	struct dump_conf conf;
	uint32_t id;

	/* The configuration that is being applied has this dump. */
	bool wanted;

	/* The configuration no longer has this dump. */
	bool removed;

	/* The operator has asked for a table dump, which has not begun yet. */
	bool requested;

	/* The timer starts the next table dump, or a log's next writer. */
	struct event *timer;

	/* This is the channel to the writer process, or NULL if none runs. */
	struct channel *writer;

	int fd;
	pid_t pid;

	/* This is the writer's last report of success. */
	struct mrt_writer_report previous;

	/* This errno was logged last, and is not logged again. */
	int error;

	/* The last table dump was skipped, and that has been logged. */
	bool late;
};

static LIST_HEAD(, dump) dumps;
static const char *base_dir = ".";
static bool finishing;

static void serve_request(struct dump *);

void
mrt_schedule_set_base_dir(const char *directory)
{
	base_dir = xstrdup(directory);
}

static bool
is_message_log(const struct dump_conf *conf)
{
	return conf->format == DUMP_MESSAGES;
}

static void
log_write_result(struct dump *d, const char *path, int error)
{
	if (error != 0 && error != d->error)
		log_error("dump %s: cannot write: %s", path,
		    safe_open_strerror(error));
	else if (error == 0 && d->error != 0 && !is_message_log(&d->conf))
		log_info("dump %s: written again", path);
	d->error = error;
}

static bool
on_report(struct imsg *msg, void *arg)
{
	struct dump *d = arg;
	struct mrt_writer_report r;

	if (!IMSG_GET(msg, &r) || !TEXT_TERMINATED(r.path))
		return false;
	if (msg->id == ECANCELED && (d->removed || children_are_stopping()))
		return true;
	log_write_result(d, r.path[0] != '\0' ? r.path : d->conf.file,
	    (int)msg->id);
	if (msg->id == 0)
		d->previous = r;
	if (msg->id == 0 && r.lost > 0)
		log_warn("dump %s: %llu records could not be written", r.path,
		    (unsigned long long)r.lost);
	return true;
}

static void
free_if_done(struct dump *d)
{
	if (!d->removed || d->writer != NULL)
		return;
	LIST_REMOVE(d, link);
	event_free(d->timer);
	free(d);
	if (finishing && LIST_EMPTY(&dumps))
		loop_stop();
}

static void
on_writer_ended(const char *error UNUSED, void *arg)
{
	struct dump *d = arg;
	int status = 0;

	channel_close(d->writer);
	d->writer = NULL;
	while (waitpid(d->pid, &status, 0) == -1 && errno == EINTR)
		continue;
	if (WIFSIGNALED(status))
		log_error("dump %s: its writer was killed by signal %d (%s)",
		    d->conf.file, WTERMSIG(status),
		    strsignal(WTERMSIG(status)));
	else if (status != 0)
		log_error("dump %s: its writer exited with status %d",
		    d->conf.file, WEXITSTATUS(status));
	if (is_message_log(&d->conf) && !d->removed)
		loop_after(d->timer, RESTART_MS);
	serve_request(d);
	free_if_done(d);
}

/* Returns the socket on which a child sends the writer its records, or -1. */
static int
start_writer(struct dump *d)
{
	static const struct handler handlers[] = {
		{ MSG_WRITER_REPORT, on_report },
		{ 0 },
	};
	static const struct channel_ops ops = { handlers,
		.ended = on_writer_ended };
	int records;

	d->pid = mrt_writer_start(&d->conf, base_dir, &d->previous, &records,
	    &d->fd);
	if (d->pid == -1)
		log_write_result(d, d->conf.file, errno);
	else
		d->writer = channel_open(d->fd, &ops, d);
	return records;
}

static void
start_message_log(struct dump *d)
{
	struct msg_mrt_log m = { .step = MRT_LOG_OPEN };
	struct buf body = { 0 };
	int fd = start_writer(d);

	if (fd == -1)
		loop_after(d->timer, RESTART_MS);
	put_bytes(&body, &m, sizeof(m));
	put_span(&body, text_span(d->conf.file));
	channel_send_fd(to_session, MSG_DUMP, d->id, body.data, body.len, fd);
	buf_free(&body);
}

static void
start_table(struct dump *d)
{
	int fd;

	if (d->writer != NULL && !d->late)
		log_warn("dump %s: skipped, as the last one is still running",
		    d->conf.file);
	d->late = d->writer != NULL;
	if (!d->late && (fd = start_writer(d)) != -1)
		channel_send_fd(to_rde, MSG_DUMP, 0, &d->conf, sizeof(d->conf),
		    fd);
}

/*
 * Starts a table dump that the operator has asked for, if it can start now. A
 * dump that is already running does not count, because it may be older than
 * what the operator wants to see.
 */
static void
serve_request(struct dump *d)
{
	if (!d->requested || d->removed || d->writer != NULL ||
	    children_are_stopping() || !children_rde_is_configured())
		return;
	d->requested = false;
	start_table(d);
}

void
mrt_schedule_write_tables(void)
{
	bool has_tables = false;
	struct dump *d;

	LIST_FOREACH(d, &dumps, link) {
		d->requested = !is_message_log(&d->conf) && !d->removed;
		has_tables |= d->requested;
		serve_request(d);
	}
	log_info("SIGUSR1: %s",
	    has_tables ? "writing the table dumps" :
			 "no table dump is in effect");
}

static void
on_due(int fd UNUSED, short what UNUSED, void *arg)
{
	struct dump *d = arg;

	if (children_are_stopping())
		return;
	if (is_message_log(&d->conf))
		start_message_log(d);
	else if (children_rde_is_configured())
		start_table(d);
}

static struct dump *
find_or_start(const struct dump_conf *conf)
{
	static uint32_t last_id;
	struct dump *d;

	LIST_FOREACH(d, &dumps, link)
		if (!d->removed && memcmp(&d->conf, conf, sizeof(*conf)) == 0)
			return d;
	d = xcalloc(1, sizeof(*d));
	d->conf = *conf;
	d->id = ++last_id;
	d->timer = loop_event(-1, is_message_log(conf) ? 0 : EV_PERSIST, on_due,
	    d);
	LIST_INSERT_HEAD(&dumps, d, link);
	if (!is_message_log(conf) && conf->interval > 0)
		loop_after(d->timer, conf->interval * UINT64_C(1000));
	on_due(-1, 0, d);
	return d;
}

/*
 * Removes the message logs, or else the table dumps, that are not marked as
 * wanted, and clears the marks. An unfinished table dump is abandoned. The
 * writer of a message log goes on until the session engine has sent it every
 * record.
 */
static void
remove_unwanted(bool message_logs)
{
	struct dump *d, *next;

	LIST_FOREACH_SAFE(d, &dumps, link, next) {
		if (is_message_log(&d->conf) != message_logs)
			continue;
		d->removed = !d->wanted;
		d->wanted = false;
		if (!d->removed)
			continue;
		event_del(d->timer);
		if (d->writer != NULL && !message_logs)
			shutdown(d->fd, SHUT_WR);
		free_if_done(d);
	}
}

void
mrt_schedule_configure_logs(const struct config *c)
{
	struct msg_mrt_log end = { .step = MRT_LOG_SWITCH };

	if (children_are_stopping())
		return;
	VEC_FOREACH(use, &c->dump_uses) {
		struct msg_mrt_log m = { MRT_LOG_FOLLOW, use->direction,
			.all = use->all };
		struct dump *d;

		if (!is_message_log(&c->dumps.items[use->dump]))
			continue;
		d = find_or_start(&c->dumps.items[use->dump]);
		d->wanted = true;
		if (use->owner != 0)
			m.neighbor = c->neighbors.items[use->owner - 1].key;
		channel_send(to_session, MSG_DUMP, d->id, &m, sizeof(m));
	}
	channel_send(to_session, MSG_DUMP, 0, &end, sizeof(end));
	remove_unwanted(true);
}

void
mrt_schedule_end_logs(void)
{
	remove_unwanted(true);
}

void
mrt_schedule_configure_tables(const struct config *c)
{
	struct dump *d;

	VEC_FOREACH(conf, &c->dumps)
		if (!is_message_log(conf))
			find_or_start(conf)->wanted = true;
	remove_unwanted(false);
	LIST_FOREACH(d, &dumps, link)
		serve_request(d);
}

void
mrt_schedule_finish(void)
{
	struct event *timeout;
	struct dump *d;

	remove_unwanted(true);
	remove_unwanted(false);
	if (LIST_EMPTY(&dumps))
		return;
	finishing = true;
	timeout = loop_stop_after(FINISH_TIMEOUT_MS);
	loop_run();
	event_free(timeout);
	LIST_FOREACH(d, &dumps, link)
		log_warn("dump %s: its writer still waits for the disk",
		    d->conf.file);
}
