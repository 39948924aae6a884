/*
 * Neither the log nor a monitor may hold a session up. A reader that falls too
 * far behind is given nothing until it has caught up, and is then told how much
 * it missed. A full table thus leaves a few long gaps, and not a great many
 * short ones.
 */
#include <inttypes.h>

#include "common/clock.h"
#include "common/control/monitor.h"
#include "common/log.h"
#include "common/text.h"
#include "common/wire/describe.h"
#include "bgpd/session/bgp/neighbor_select.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/observe/monitor.h"

/*
 * While more bytes than this are queued for a `bgpctl monitor` client or for
 * the log, BGP messages are left out of it. The log's channel holds more, which
 * leaves room for lines that matter more.
 */
#define BACKLOG_MAX (1024 * 1024UL)

/* One event carries about this many bytes of messages at most. */
#define RUN_MAX (64 * 1024UL)

/* Monitors stay connected indefinitely, and must not keep other clients out. */
#define MONITORS_MAX (CLIENTS_MAX / 4)

struct monitor {
	LIST_ENTRY(monitor) link;
	struct client *client;
	struct selector selector;
	uint64_t missed;
};

struct log_context {
	const struct neighbor *neighbor;
	enum direction direction;
};

static LIST_HEAD(, monitor) monitors;
static unsigned int monitor_count;

static struct channel *log_channel;

/*
 * This many BGP messages have gone unlogged since the channel that carries the
 * log to the parent was last empty.
 */
static uint64_t unlogged;

void
monitor_init(struct channel *parent)
{
	log_channel = parent;
}

void
monitor_log_drained(void)
{
	if (unlogged > 0)
		log_warn("%" PRIu64 " messages were not logged, "
			 "because the log could not keep up",
		    unlogged);
	unlogged = 0;
}

static bool
is_logged(const struct neighbor *n)
{
	return n->conf.log_messages || n->conf.log_updates;
}

static bool
wants_messages(const struct neighbor *n)
{
	const struct monitor *m;

	LIST_FOREACH(m, &monitors, link)
		if (neighbor_select_matches(&m->selector, n))
			return true;
	return is_logged(n);
}

static struct decode_opts
decode_opts_of(const struct neighbor *n, const struct conn *c,
    enum direction direction)
{
	const struct handshake *h = &n->handshakes[neighbor_conn_dir(n, c)];
	const struct config *config = neighbor_table_config();

	return (struct decode_opts){
		.as4 = negotiated_has(&h->negotiated, CAP_AS4),
		.ebgp = open_as(&h->theirs) != n->conf.local_as,
		.strict = n->conf.strict_errors,
		.add_path = h->negotiated.add_path[direction],
		.diagnostic_code = config != NULL ?
		    config->global.diagnostic_code :
		    0,
	};
}

static void
log_line(const char *line, void *arg)
{
	const struct log_context *p = arg;

	neighbor_log(p->neighbor, LOG_INFO, "%s %s",
	    p->direction == INBOUND ? "received" : "sent", line);
}

static void
log_messages(struct log_context where, const struct describe_context *context,
    struct span messages)
{
	struct span message;

	for (struct cursor c = cursor_on(messages);
	     message_next(&c, &message);) {
		uint8_t type = message_type_of(message);
		bool rare = type == BGP_OPEN || type == BGP_NOTIFICATION;

		if (type != BGP_UPDATE && !where.neighbor->conf.log_messages)
			continue;
		if (!rare &&
		    (unlogged > 0 ||
			channel_backlog(log_channel) > BACKLOG_MAX))
			unlogged++;
		else
			describe_lines(message, context, log_line, &where);
	}
}

/*
 * Initializes an event. The padding is zeroed too, since the event leaves the
 * process.
 */
static void
begin_event(struct ctl_event *e, enum event_kind kind, const struct neighbor *n)
{
	memset(e, 0, sizeof(*e));
	e->unix_us = clock_unix_us();
	e->kind = kind;
	if (n == NULL)
		return;
	e->address = n->key.prefix;
	strlcpy(e->interface, n->key.interface, sizeof(e->interface));
	strlcpy(e->descr, n->conf.descr, sizeof(e->descr));
}

static void
send_event(struct monitor *m, const struct ctl_event *e, struct span rest)
{
	struct channel *channel = client_channel(m->client);
	struct buf *out = channel_begin(channel, CTL_EVENT, 0);

	put_bytes(out, e, sizeof(*e));
	put_span(out, rest);
	channel_end(channel);
}

/*
 * Sends an event to each `bgpctl monitor` client that selects the neighbor. For
 * a client that reads too slowly, it adds `count` to `missed` instead.
 */
static void
publish(const struct neighbor *n, const struct ctl_event *e, struct span rest,
    size_t count)
{
	struct monitor *m;

	LIST_FOREACH(m, &monitors, link) {
		if (!neighbor_select_matches(&m->selector, n))
			continue;
		if (m->missed > 0 ||
		    channel_backlog(client_channel(m->client)) > BACKLOG_MAX)
			m->missed += count;
		else
			send_event(m, e, rest);
	}
}

static void
publish_messages(const struct neighbor *n, const struct ctl_event *e,
    struct span messages)
{
	struct cursor c = cursor_on(messages);
	struct span message;

	for (;;) {
		struct span run = { c.at, 0 };
		size_t count = 0;

		for (; run.len < RUN_MAX && message_next(&c, &message); count++)
			run.len += message.len;
		if (count == 0)
			return;
		publish(n, e, run, count);
	}
}

void
monitor_fill_event(struct ctl_event *e, const struct neighbor *n,
    const struct conn *c, enum direction direction)
{
	struct decode_opts opts = decode_opts_of(n, c, direction);

	begin_event(e, direction == INBOUND ? EVENT_RECEIVED : EVENT_SENT, n);
	e->as4 = opts.as4;
	e->ebgp = opts.ebgp;
	e->strict = opts.strict;
	e->add_path = opts.add_path;
	e->diagnostic_code = opts.diagnostic_code;
}

static void
on_messages(struct neighbor *n, const struct conn *c, enum direction direction,
    struct span messages)
{
	struct ctl_event e;

	monitor_fill_event(&e, n, c, direction);
	if (monitor_count > 0)
		publish_messages(n, &e, messages);
	if (is_logged(n))
		log_messages((struct log_context){ n, direction },
		    &(struct describe_context){ decode_opts_of(n, c, direction),
			e.unix_us },
		    messages);
}

static void
on_state(struct neighbor *n, enum state before, enum state after)
{
	const struct state_changes *changes = &n->history.changes;
	struct ctl_event e;

	begin_event(&e, EVENT_STATE, n);
	e.before = before;
	e.after = after;
	publish(n, &e, text_span(changes->items[changes->count - 1].reason), 1);
}

static void
on_drained(void *state)
{
	struct monitor *m = state;
	struct ctl_event e;

	if (m->missed == 0)
		return;
	begin_event(&e, EVENT_MISSED, NULL);
	e.missed = m->missed;
	m->missed = 0;
	send_event(m, &e, (struct span){ 0 });
}

static void
release(void *state)
{
	struct monitor *m = state;

	LIST_REMOVE(m, link);
	monitor_count--;
	free(m);
}

static bool
selects_any(const struct selector *s)
{
	struct neighbor *n = neighbor_table_first();

	while (n != NULL && !neighbor_select_matches(s, n))
		n = neighbor_table_next(n);
	return n != NULL;
}

void
monitor_start(struct client *client, const struct ctl_request *request)
{
	static const struct client_job job = { .drained = on_drained,
		.release = release };
	const struct selector *s = &request->neighbor;
	struct monitor *m;
	struct ctl_event e;

	if (s->kind != SELECT_ALL && !selects_any(s)) {
		neighbor_select_fail(client, s);
		return;
	}
	if (monitor_count == MONITORS_MAX) {
		client_fail(client, "too many monitors (the limit is %d)",
		    MONITORS_MAX);
		return;
	}
	m = xcalloc(1, sizeof(*m));
	m->client = client;
	m->selector = *s;
	LIST_INSERT_HEAD(&monitors, m, link);
	monitor_count++;
	client_start(client, &job, m);
	begin_event(&e, EVENT_START, NULL);
	send_event(m, &e, (struct span){ 0 });
}

const struct observer monitor_observer = {
	.wants_messages = wants_messages,
	.messages = on_messages,
	.state = on_state,
};
