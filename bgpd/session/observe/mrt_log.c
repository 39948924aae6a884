/*
 * Each MRT message log has a channel to a process that writes its file. Nothing
 * waits for that writer: when it is too far behind, whole records are dropped
 * and counted.
 */
#include <poll.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/wire/mrt_put.h"
#include "common/wire/update.h"
#include "bgpd/ipc/dump.h"
#include "bgpd/session/observe/mrt_log.h"

#define BACKLOG_MAX  (16 * 1024 * 1024UL)
#define LAST_WAIT_MS 1000

struct mrt_log {
	LIST_ENTRY(mrt_log) link;
	uint32_t id;
	char file[DUMP_FILE_SIZE];
	struct channel *writer; /* NULL while there is none */
	int fd;

	/*
	 * No `dump` statement uses the file any more, so the log is closed once
	 * everything queued has gone to its writer process.
	 */
	bool retired;

	/*
	 * This is the serial number of the last MRT record that append() was
	 * called with for this log, so that no record is written twice.
	 */
	uint64_t latest;

	uint64_t dropped;
};

/* A subscription is one `dump` statement, for one neighbor or for all. */
struct subscription {
	struct neighbor_key neighbor; /* first, for compare() */
	struct mrt_log *log;
	enum direction direction;
	bool all; /* true for every message, false for UPDATEs only */
};

struct record {
	struct buf bytes;
	uint64_t serial;
	bool is_update, is_state;
	enum direction direction;
};

static LIST_HEAD(, mrt_log) logs;

/*
 * `subscriptions` is in force, and is sorted by neighbor. `staged` replaces it
 * at the next MRT_LOG_SWITCH.
 */
static VEC(struct subscription) subscriptions, staged;

/* A subscription with this zeroed key covers every neighbor. */
static const struct neighbor_key all_neighbors;

static struct record record;

static int
compare(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct neighbor_key));
}

/*
 * Returns the index of the neighbor's first subscription, or of the place where
 * it would be.
 */
static size_t
seek(const struct neighbor_key *key)
{
	size_t low = 0, high = subscriptions.count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (compare(&subscriptions.items[middle], key) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool
is_subscription_of(size_t index, const struct neighbor_key *key)
{
	return index < subscriptions.count &&
	    compare(&subscriptions.items[index], key) == 0;
}

static bool
wants_messages(const struct neighbor *n)
{
	return subscriptions.count > 0 &&
	    (is_subscription_of(0, &all_neighbors) ||
		is_subscription_of(seek(&n->conf.key), &n->conf.key));
}

/*
 * Sends the MRT record in `record` to a log's writer process. Several `dump`
 * statements may select one record for one file, and it is written only once.
 */
static void
append(struct mrt_log *j)
{
	if (j->latest == record.serial)
		return;
	j->latest = record.serial;
	if (j->writer != NULL && channel_backlog(j->writer) < BACKLOG_MAX)
		channel_send(j->writer, MSG_DUMP_BYTES, 0, record.bytes.data,
		    record.bytes.len);
	else if (j->dropped++ == 0 && j->writer != NULL)
		log_warn(
		    "dump %s: the disk is too slow, so records are dropped",
		    j->file);
}

static void
append_to_subscribers(const struct neighbor_key *key, size_t first)
{
	for (size_t i = first; is_subscription_of(i, key); i++) {
		const struct subscription *f = &subscriptions.items[i];

		if ((f->all || record.is_update) &&
		    (record.is_state || f->direction == record.direction))
			append(f->log);
	}
}

static void
publish(const struct neighbor *n)
{
	record.serial++;
	append_to_subscribers(&all_neighbors, 0);
	append_to_subscribers(&n->conf.key, seek(&n->conf.key));
	record.bytes.len = 0;
}

static bool
has_their_open(const struct handshake *h)
{
	return h->theirs.bgpid != 0;
}

static struct mrt_endpoints
ends_of(const struct neighbor *n, const struct conn *c,
    const struct handshake *h)
{
	struct mrt_endpoints ends = { prefix_addr(&n->key.prefix),
		.remote_as = has_their_open(h) ? open_as(&h->theirs) :
						 n->conf.remote_as,
		.local_as = n->conf.local_as };

	if (c != NULL) {
		ends.local = c->local;
		ends.remote.scope = c->remote.scope;
	}
	return ends;
}

static bool
has_path_ids(struct span update, uint32_t add_path)
{
	const struct family *f;

	if (add_path == 0)
		return false;
	f = update_family(message_body(update));
	return f != NULL && (add_path & FAMILY_BIT(f->id)) != 0;
}

/*
 * Until the OPENs have settled the size of AS numbers, records have the
 * four-octet form, which loses nothing.
 */
static void
on_messages(struct neighbor *n, const struct conn *c, enum direction direction,
    struct span messages)
{
	const struct handshake *h = &n->handshakes[neighbor_conn_dir(n, c)];
	bool as4 = !has_their_open(h) ||
	    negotiated_has(&h->negotiated, CAP_AS4);
	struct mrt_endpoints ends = ends_of(n, c, h);
	uint32_t now = clock_unix_us() / 1000000;
	struct span whole;

	record.is_state = false;
	record.direction = direction;
	for (struct cursor rest = cursor_on(messages);
	     message_next(&rest, &whole);) {
		record.is_update = message_type_of(whole) == BGP_UPDATE;
		mrt_put_message(&record.bytes, now, &ends, as4,
		    direction == OUTBOUND,
		    record.is_update &&
			has_path_ids(whole, h->negotiated.add_path[direction]),
		    whole);
		publish(n);
	}
}

static void
on_state(struct neighbor *n, enum state before, enum state after)
{
	const struct conn *c;
	struct mrt_endpoints ends;
	enum conn_dir dir;

	if (!wants_messages(n))
		return;
	dir = fsm_leading_dir(&n->fsm);
	c = n->conns[dir];
	ends = ends_of(n, c,
	    before == STATE_ESTABLISHED ? &n->history.handshake :
					  &n->handshakes[dir]);
	record.is_state = true;
	record.is_update = false;
	mrt_put_state(&record.bytes, clock_unix_us() / 1000000, &ends,
	    1 + before, 1 + after);
	publish(n);
}

static void
report_dropped(struct mrt_log *j)
{
	if (j->dropped > 0)
		log_warn("dump %s: %llu records were dropped", j->file,
		    (unsigned long long)j->dropped);
	j->dropped = 0;
}

static void
disconnect(struct mrt_log *j)
{
	if (j->writer != NULL)
		channel_close(j->writer);
	j->writer = NULL;
}

static void
close_if_done(struct mrt_log *j)
{
	if (!j->retired ||
	    (j->writer != NULL && channel_backlog(j->writer) > 0))
		return;
	report_dropped(j);
	disconnect(j);
	LIST_REMOVE(j, link);
	free(j);
}

static void
on_drained(void *arg)
{
	report_dropped(arg);
	close_if_done(arg);
}

/* The parent logs why a writer has ended, and starts another. */
static void
on_writer_ended(const char *error UNUSED, void *arg)
{
	disconnect(arg);
	close_if_done(arg);
}

/*
 * Waits a short time for the writers at exit. Blocking is harmless then, since
 * no session is left to serve.
 */
static void
flush_at_exit(void)
{
	uint64_t deadline = clock_ms() + LAST_WAIT_MS, now;
	struct mrt_log *j;

	LIST_FOREACH(j, &logs, link)
		while (j->writer != NULL && channel_backlog(j->writer) > 0) {
			struct pollfd socket = { j->fd, POLLOUT, 0 };

			channel_flush(j->writer);
			if ((now = clock_ms()) >= deadline ||
			    poll(&socket, 1, (int)(deadline - now)) != 1 ||
			    socket.revents != POLLOUT)
				break;
		}
}

static struct mrt_log *
find(uint32_t id)
{
	struct mrt_log *j;

	LIST_FOREACH(j, &logs, link)
		if (j->id == id)
			break;
	return j;
}

static void
open_log(struct imsg *msg)
{
	static const struct handler none[] = { { 0 } };
	static const struct channel_ops ops = { none, on_writer_ended,
		.drained = on_drained };
	static bool flushes_at_exit;
	struct mrt_log *j = find(msg->id);

	if (!flushes_at_exit)
		flushes_at_exit = atexit(flush_at_exit) == 0;
	if (j == NULL) {
		j = xcalloc(1, sizeof(*j));
		j->id = msg->id;
		get_bytes(&msg->body, j->file,
		    MIN(msg->body.left, sizeof(j->file) - 1));
		LIST_INSERT_HEAD(&logs, j, link);
	}
	disconnect(j);
	if ((j->fd = msg->fd) != -1)
		j->writer = channel_open(j->fd, &ops, j);
	msg->fd = -1;
}

static void
commit_subscriptions(void)
{
	struct mrt_log *j, *next;

	VEC_FREE(&subscriptions);
	subscriptions = staged;
	memset(&staged, 0, sizeof(staged));
	if (subscriptions.count > 0)
		qsort(subscriptions.items, subscriptions.count,
		    sizeof(*subscriptions.items), compare);
	LIST_FOREACH(j, &logs, link)
		j->retired = true;
	VEC_FOREACH(f, &subscriptions)
		f->log->retired = false;
	LIST_FOREACH_SAFE(j, &logs, link, next)
		close_if_done(j);
}

bool
mrt_log_on_dump(struct imsg *msg, void *arg UNUSED)
{
	struct msg_mrt_log m;
	struct mrt_log *j;

	if (!get_bytes(&msg->body, &m, sizeof(m)))
		return false;
	switch (m.step) {
	case MRT_LOG_OPEN:
		open_log(msg);
		return true;
	case MRT_LOG_FOLLOW:
		if ((j = find(msg->id)) == NULL || j->retired)
			return false;
		VEC_PUSH(&staged,
		    (struct subscription){ m.neighbor, j, m.direction, m.all });
		return true;
	case MRT_LOG_SWITCH:
		commit_subscriptions();
		return true;
	default:
		return false;
	}
}

const struct observer mrt_log_observer = {
	.wants_messages = wants_messages,
	.messages = on_messages,
	.state = on_state,
};
