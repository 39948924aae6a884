/*
 * Input from the neighbors is limited, so that the RDE's queue stays short.
 * While that queue is long, each neighbor may have one small read in it, and is
 * read again when the RDE reports that read as consumed. The RDE works in
 * order, so the neighbors are served round-robin, and a single route from a
 * quiet neighbor waits for one round at most.
 */
#include "common/loop.h"
#include "common/text.h"
#include "bgpd/client.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/session/rde/output_fanout.h"
#include "bgpd/session/rde/rde_link.h"

/*
 * We stop reading from a neighbor while the RDE has yet to process more than
 * this many bytes of its input.
 */
#define SESSION_CREDIT (256 * 1024UL)

/*
 * While the RDE has yet to process more than this many bytes from all neighbors
 * together, we read only from those with no unprocessed input, and at most
 * SMALL_READ bytes at a time.
 */
#define TOTAL_CREDIT (512 * 1024UL)

#define SMALL_READ  4096
#define BACKLOG_MAX (4 * IMSG_BODY_MAX)

struct slot {
	/*
	 * This is NULL while the session with this id is down, even if the RDE
	 * retains its routes.
	 */
	struct rde_session *session;

	/* The RDE has yet to confirm this many MSG_SESSION_RESTARTING. */
	uint32_t retains_pending;

	/* The id is in use until the RDE sends MSG_SESSION_GONE. */
	bool taken;
};

static const struct rde_link_ops *owner;
static void (*when_ended)(const char *error);

/* The callback is set while a MSG_STATS_REQUEST is unanswered. */
static void (*stats_callback)(const struct msg_stats *);

static struct channel *rde;
static bool is_open;
static VEC(struct slot) slots; /* indexed by the session id minus one */
static VEC(uint32_t) free_ids, dirty_ids;
static size_t unconsumed;
static unsigned int clients_in_transit;

static struct slot *
slot_of(uint32_t id)
{
	return id > 0 && id <= slots.count ? &slots.items[id - 1] : NULL;
}

static struct rde_session *
session_of(uint32_t id)
{
	struct slot *slot = slot_of(id);

	return slot != NULL ? slot->session : NULL;
}

/*
 * Returns the session that a message from the RDE is meant for, or NULL. Until
 * the RDE has confirmed a restart, its messages are about the earlier session
 * with the same id.
 */
static struct rde_session *
find_session(uint32_t id)
{
	struct slot *slot = slot_of(id);

	return slot != NULL && slot->retains_pending == 0 ? slot->session :
							    NULL;
}

void
rde_link_up(struct rde_session *s, struct conn *conn,
    const struct msg_session *about, uint32_t retained_id)
{
	if (retained_id != 0) {
		s->id = retained_id;
	} else if (free_ids.count > 0) {
		s->id = free_ids.items[--free_ids.count];
	} else if (slots.count < SESSION_ID_MAX) {
		VEC_PUSH(&slots, (struct slot){ 0 });
		s->id = slots.count;
	} else {
		return;
	}
	slot_of(s->id)->session = s;
	slot_of(s->id)->taken = true;
	s->conn = conn;
	channel_send(rde, MSG_SESSION_UP, s->id, about, sizeof(*about));
}

void
rde_link_moved(const struct rde_session *s, const struct msg_session *about)
{
	channel_send(rde, MSG_SESSION_MOVED, s->id, about, sizeof(*about));
}

void
rde_link_resync(struct rde_session *s, const struct msg_session *about)
{
	struct buf *body = channel_begin(rde, MSG_SESSION_RESYNC, s->id);

	put_bytes(body, about, sizeof(*about));
	s->paths_before_crash = MAX(s->paths_before_crash, s->stats.received);
	s->was_resynced = true;
	s->stats = (struct route_stats){ 0 };
	put_bytes(body, &s->paths_before_crash, sizeof(s->paths_before_crash));
	channel_end(rde);
}

static uint32_t
detach(struct rde_session *s)
{
	uint32_t id = s->id;

	slot_of(id)->session = NULL;
	unconsumed -= s->unconsumed;
	*s = (struct rde_session){ 0 };
	return id;
}

void
rde_link_release_retained(uint32_t retained_id)
{
	channel_send(rde, MSG_SESSION_DOWN, retained_id, NULL, 0);
}

void
rde_link_down(struct rde_session *s)
{
	if (s->id != 0)
		rde_link_release_retained(detach(s));
}

uint32_t
rde_link_retain(struct rde_session *s, uint32_t family_bits)
{
	channel_send(rde, MSG_SESSION_RESTARTING, s->id, &family_bits,
	    sizeof(family_bits));
	slot_of(s->id)->retains_pending++;
	return detach(s);
}

static bool
on_retained(struct imsg *msg, void *arg UNUSED)
{
	struct slot *slot = slot_of(msg->id);

	return slot != NULL && slot->retains_pending-- > 0 &&
	    cursor_done(&msg->body);
}

static bool
on_deferral_over(struct imsg *msg, void *arg UNUSED)
{
	VEC_FOREACH(slot, &slots)
		if (slot->session != NULL)
			slot->session->paths_before_crash = 0;
	owner->deferral_over();
	return cursor_done(&msg->body);
}

static bool
on_table_complete(struct imsg *msg, void *arg UNUSED)
{
	struct rde_session *s = find_session(msg->id);

	if (s != NULL)
		owner->table_complete(s);
	return cursor_done(&msg->body);
}

static bool
on_rtr_result(struct imsg *msg, void *arg UNUSED)
{
	return owner->rtr_result(msg);
}

static bool
on_memory_consumer(struct imsg *msg, void *arg UNUSED)
{
	return owner->memory_consumer(msg);
}

static bool
on_gone(struct imsg *msg, void *arg UNUSED)
{
	struct slot *slot = slot_of(msg->id);

	if (slot == NULL || !slot->taken || slot->session != NULL)
		return false;
	slot->taken = false;
	VEC_PUSH(&free_ids, msg->id);
	return cursor_done(&msg->body);
}

static bool
on_stop(struct imsg *msg, void *arg UNUSED)
{
	struct rde_session *s = find_session(msg->id);
	struct msg_stop stop;

	if (!get_bytes(&msg->body, &stop, sizeof(stop)) || stop.code == 0 ||
	    !TEXT_TERMINATED(stop.reason))
		return false;
	if (s != NULL)
		owner->stop(s, &stop, cursor_rest(&msg->body));
	return true;
}

static bool
on_malformed(struct imsg *msg, void *arg UNUSED)
{
	struct rde_session *s = find_session(msg->id);

	if (msg->body.left > BGP_EXTENDED_MAX - BGP_HEADER_LEN)
		return false;
	if (s != NULL)
		owner->malformed(s, cursor_rest(&msg->body));
	return true;
}

size_t
rde_link_read_limit(struct rde_session *s)
{
	size_t read_limit;

	if (unconsumed <= TOTAL_CREDIT)
		read_limit = s->unconsumed <= SESSION_CREDIT ? CONN_READ_MAX :
							       0;
	else
		read_limit = s->unconsumed == 0 ? SMALL_READ : 0;
	if (s->paused != (read_limit == 0)) {
		s->paused = read_limit == 0;
		owner->pause(s, s->paused);
	}
	return read_limit;
}

void
rde_link_updates(struct rde_session *s, struct span run)
{
	if (!is_open)
		return;
	channel_send(rde, MSG_UPDATES, s->id, run.data, run.len);
	s->unconsumed += run.len;
	unconsumed += run.len;
}

static bool
on_reports(struct imsg *msg, void *arg UNUSED)
{
	struct msg_report report;
	struct rde_session *s;

	clients_in_transit = 0;
	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &report, sizeof(report)))
			return false;
		if ((s = find_session(report.session)) == NULL)
			continue;
		if (report.consumed > s->unconsumed)
			return false;
		s->stats = report.stats;
		s->unconsumed -= report.consumed;
		unconsumed -= report.consumed;
		if (s->paused)
			rde_link_read_limit(s);
	}
	return true;
}

static void
send_refreshes(struct rde_session *s)
{
	for (uint32_t family = 0; family < FAMILY_COUNT; family++)
		if (s->refresh & FAMILY_BIT(family))
			channel_send(rde, MSG_REFRESH, s->id, &family,
			    sizeof(family));
	s->refresh = 0;
}

/*
 * Sends the RDE the route refresh requests and the counts of written bytes.
 * While the RDE is far behind, they add up in the sessions, and take no room in
 * the channel.
 */
static bool
tell_rde(void *arg UNUSED)
{
	struct rde_session *s;
	struct buf *body;

	if (channel_backlog(rde) > BACKLOG_MAX)
		return false;
	VEC_FOREACH(id, &dirty_ids)
		if ((s = session_of(*id)) != NULL)
			send_refreshes(s);
	body = channel_begin(rde, MSG_WRITTEN, 0);
	VEC_FOREACH(id, &dirty_ids) {
		if ((s = session_of(*id)) == NULL)
			continue;
		if (s->written > 0)
			put_bytes(body,
			    &(struct msg_written){ *id, s->written },
			    sizeof(struct msg_written));
		s->written = 0;
		s->dirty = false;
	}
	channel_end(rde);
	dirty_ids.count = 0;
	return false;
}

static struct task report_task = { .run = tell_rde };

static void
mark_dirty(struct rde_session *s)
{
	if (!s->dirty)
		VEC_PUSH(&dirty_ids, s->id);
	s->dirty = true;
	task_wake(&report_task);
}

void
rde_link_refresh(struct rde_session *s, enum family_id family)
{
	s->refresh |= FAMILY_BIT(family);
	mark_dirty(s);
}

void
rde_link_written(struct rde_session *s, size_t bytes)
{
	s->written += bytes;
	mark_dirty(s);
}

static bool
on_output(struct imsg *msg, void *arg UNUSED)
{
	return output_fanout(&msg->body,
	    &(struct output_fanout_ops){ find_session, owner->queued });
}

void
rde_link_request_stats(void (*done)(const struct msg_stats *))
{
	if (stats_callback == NULL)
		channel_send(rde, MSG_STATS_REQUEST, 0, NULL, 0);
	stats_callback = done;
}

static bool
on_stats(struct imsg *msg, void *arg UNUSED)
{
	void (*done)(const struct msg_stats *) = stats_callback;
	struct msg_unexported unexported;
	struct msg_stats rde_stats;
	struct rde_session *s;

	if (done == NULL ||
	    !get_bytes(&msg->body, &rde_stats, sizeof(rde_stats)))
		return false;
	for (size_t kind = 0; kind < STATS_KINDS; kind++)
		if (!TEXT_TERMINATED(rde_stats.memory[kind].name))
			return false;
	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &unexported, sizeof(unexported)))
			return false;
		if ((s = session_of(unexported.session)) != NULL)
			s->unexported = unexported.prefixes;
	}
	stats_callback = NULL;
	done(&rde_stats);
	return true;
}

bool
rde_link_pass_client(const struct ctl_request *request, int fd)
{
	if (!is_open || clients_in_transit == CLIENTS_MAX)
		return false;
	clients_in_transit++;
	channel_send_fd(rde, MSG_CLIENT, 0, request, sizeof(*request), fd);
	return true;
}

static void
on_drained(void *arg UNUSED)
{
	clients_in_transit = 0;
	if (dirty_ids.count > 0)
		task_wake(&report_task);
	owner->drained();
}

static void
on_ended(const char *error, void *arg UNUSED)
{
	is_open = false;
	unconsumed = 0;
	VEC_FOREACH(slot, &slots) {
		if (slot->session == NULL)
			continue;
		slot->session->unconsumed = 0;
		rde_link_read_limit(slot->session);
	}
	when_ended(error);
}

/*
 * Closes the channel to a dead RDE, and frees the ids of sessions that are
 * down.
 */
static void
reset_link(void)
{
	channel_close(rde);
	stats_callback = NULL;
	clients_in_transit = 0;
	free_ids.count = 0;
	VEC_FOREACH(slot, &slots) {
		slot->retains_pending = 0;
		if (!(slot->taken = slot->session != NULL))
			VEC_PUSH(&free_ids, 1 + (slot - slots.items));
	}
	task_wake(&report_task);
}

bool
rde_link_is_open(void)
{
	return is_open;
}

void
rde_link_open(int fd, const struct rde_link_ops *ops,
    void (*ended)(const char *))
{
	static const struct handler handlers[] = {
		{ MSG_OUTPUT, on_output },
		{ MSG_REPORTS, on_reports },
		{ MSG_SESSION_STOP, on_stop },
		{ MSG_SESSION_GONE, on_gone },
		{ MSG_MALFORMED, on_malformed },
		{ MSG_SESSION_RESTARTING, on_retained },
		{ MSG_TABLE_COMPLETE, on_table_complete },
		{ MSG_DEFERRAL_OVER, on_deferral_over },
		{ MSG_STATS, on_stats },
		{ MSG_RTR_RESULT, on_rtr_result },
		{ MSG_MEMORY_SUSPECT, on_memory_consumer },
		{ MSG_MEMORY_SHED, on_memory_consumer },
		{ 0 },
	};
	static const struct channel_ops channel_ops = { .handlers = handlers,
		.ended = on_ended,
		.drained = on_drained };

	if (rde != NULL)
		reset_link();
	is_open = true;
	owner = ops;
	when_ended = ended;
	rde = channel_open(fd, &channel_ops, NULL);
}

struct channel *
rde_link_channel(void)
{
	return rde;
}
