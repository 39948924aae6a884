/*
 * Input is rationed, so that the RDE's queue stays short. While it is long,
 * each neighbor may have one small read in it, and goes on when the RDE reports
 * that read consumed. The RDE works in order, so they take turns, and a lone
 * route from a quiet neighbor waits for one round at most.
 */
#include "common/loop.h"
#include "common/text.h"
#include "bgpd/client.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/session/rde/rde_link.h"
#include "bgpd/session/rde/output_fanout.h"
#include "bgpd/session/bgp/memory_shed.h"

#define SESSION_CREDIT (256 * 1024UL)
#define TOTAL_CREDIT   (512 * 1024UL)
#define SMALL_READ     4096
#define BACKLOG_MAX    (4 * IMSG_BODY_MAX)

struct slot {
	struct relay_session *session; /* NULL while it is parked or down */
	uint32_t parkings;	       /* that the RDE has yet to answer */
	bool taken;		       /* until MSG_SESSION_GONE */
};

static const struct relay_ops *owner;
static void (*when_ended)(const char *error);
static void (*when_counted)(const struct msg_stats *); /* while one is due */
static struct channel *rde;
static bool is_open;
static VEC(struct slot) slots; /* by id, less one */
static VEC(uint32_t) free_ids, dirty_ids;
static size_t unconsumed;
static unsigned int clients_on_the_way;

static struct slot *
slot_of(uint32_t id)
{
	return id > 0 && id <= slots.count ? &slots.items[id - 1] : NULL;
}

static struct relay_session *
session_of(uint32_t id)
{
	struct slot *slot = slot_of(id);

	return slot != NULL ? slot->session : NULL;
}

/* The one that a message from the RDE is meant for. */
static struct relay_session *
addressee(uint32_t id)
{
	struct slot *slot = slot_of(id);

	return slot != NULL && slot->parkings == 0 ? slot->session : NULL;
}

void
relay_up(struct relay_session *s, struct conn *conn,
    const struct msg_session *about, uint32_t parked)
{
	if (parked != 0) {
		s->id = parked;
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
relay_moved(const struct relay_session *s, const struct msg_session *about)
{
	channel_send(rde, MSG_SESSION_MOVED, s->id, about, sizeof(*about));
}

void
relay_lasted(struct relay_session *s, const struct msg_session *about)
{
	struct buf *body = channel_begin(rde, MSG_SESSION_RESYNC, s->id);

	put_bytes(body, about, sizeof(*about));
	s->had = MAX(s->had, s->stats.received);
	s->has_lasted = true;
	s->stats = (struct route_stats){ 0 };
	put_bytes(body, &s->had, sizeof(s->had));
	channel_end(rde);
}

static uint32_t
detach(struct relay_session *s)
{
	uint32_t id = s->id;

	slot_of(id)->session = NULL;
	unconsumed -= s->unconsumed;
	*s = (struct relay_session){ 0 };
	return id;
}

void
relay_abandon(uint32_t parked)
{
	channel_send(rde, MSG_SESSION_DOWN, parked, NULL, 0);
}

void
relay_down(struct relay_session *s)
{
	if (s->id != 0)
		relay_abandon(detach(s));
}

uint32_t
relay_park(struct relay_session *s, uint32_t family_bits)
{
	channel_send(rde, MSG_SESSION_RESTARTING, s->id, &family_bits,
	    sizeof(family_bits));
	slot_of(s->id)->parkings++;
	return detach(s);
}

static bool
on_parked(struct imsg *msg, void *arg UNUSED)
{
	struct slot *slot = slot_of(msg->id);

	return slot != NULL && slot->parkings-- > 0 && cursor_done(&msg->body);
}

static bool
on_deferral_over(struct imsg *msg, void *arg UNUSED)
{
	VEC_FOREACH(slot, &slots)
		if (slot->session != NULL)
			slot->session->had = 0;
	owner->deferral_over();
	return cursor_done(&msg->body);
}

static bool
on_table_complete(struct imsg *msg, void *arg UNUSED)
{
	struct relay_session *s = addressee(msg->id);

	if (s != NULL)
		owner->table_complete(s);
	return cursor_done(&msg->body);
}

static bool
on_cache_result(struct imsg *msg, void *arg UNUSED)
{
	return owner->cache_result(msg);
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
	struct relay_session *s = addressee(msg->id);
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
	struct relay_session *s = addressee(msg->id);

	if (msg->body.left > BGP_EXTENDED_MAX - BGP_HEADER_LEN)
		return false;
	if (s != NULL)
		owner->malformed(s, cursor_rest(&msg->body));
	return true;
}

size_t
relay_allowance(struct relay_session *s)
{
	size_t allowance;

	if (unconsumed <= TOTAL_CREDIT)
		allowance = s->unconsumed <= SESSION_CREDIT ? CONN_READ_MAX : 0;
	else
		allowance = s->unconsumed == 0 ? SMALL_READ : 0;
	if (s->paused != (allowance == 0)) {
		s->paused = allowance == 0;
		owner->pause(s, s->paused);
	}
	return allowance;
}

void
relay_updates(struct relay_session *s, struct span run)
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
	struct relay_session *s;

	clients_on_the_way = 0;
	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &report, sizeof(report)))
			return false;
		if ((s = addressee(report.session)) == NULL)
			continue;
		if (report.consumed > s->unconsumed)
			return false;
		s->stats = report.stats;
		s->unconsumed -= report.consumed;
		unconsumed -= report.consumed;
		if (s->paused)
			relay_allowance(s);
	}
	return true;
}

static void
send_refreshes(struct relay_session *s)
{
	for (uint32_t family = 0; family < FAMILY_COUNT; family++)
		if (s->refresh & FAMILY_BIT(family))
			channel_send(rde, MSG_REFRESH, s->id, &family,
			    sizeof(family));
	s->refresh = 0;
}

/* While the RDE is far behind, this news adds up here and takes no room. */
static bool
tell_rde(void *arg UNUSED)
{
	struct relay_session *s;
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

static struct task teller = { .run = tell_rde };

static void
mark_dirty(struct relay_session *s)
{
	if (!s->dirty)
		VEC_PUSH(&dirty_ids, s->id);
	s->dirty = true;
	task_wake(&teller);
}

void
relay_refresh(struct relay_session *s, enum family_id family)
{
	s->refresh |= FAMILY_BIT(family);
	mark_dirty(s);
}

void
relay_written(struct relay_session *s, size_t bytes)
{
	s->written += bytes;
	mark_dirty(s);
}

static bool
on_output(struct imsg *msg, void *arg UNUSED)
{
	return share_output(&msg->body,
	    &(struct share_ops){ addressee, owner->queued });
}

void
relay_census(void (*done)(const struct msg_stats *))
{
	if (when_counted == NULL)
		channel_send(rde, MSG_STATS_REQUEST, 0, NULL, 0);
	when_counted = done;
}

static bool
on_census(struct imsg *msg, void *arg UNUSED)
{
	void (*done)(const struct msg_stats *) = when_counted;
	struct msg_unexported unexported;
	struct msg_stats census;
	struct relay_session *s;

	if (done == NULL || !get_bytes(&msg->body, &census, sizeof(census)))
		return false;
	for (size_t kind = 0; kind < STATS_KINDS; kind++)
		if (!TEXT_TERMINATED(census.memory[kind].name))
			return false;
	while (msg->body.left > 0) {
		if (!get_bytes(&msg->body, &unexported, sizeof(unexported)))
			return false;
		if ((s = session_of(unexported.session)) != NULL)
			s->unexported = unexported.prefixes;
	}
	when_counted = NULL;
	done(&census);
	return true;
}

bool
relay_client(const struct ctl_request *request, int fd)
{
	if (!is_open || clients_on_the_way == CLIENTS_MAX)
		return false;
	clients_on_the_way++;
	channel_send_fd(rde, MSG_CLIENT, 0, request, sizeof(*request), fd);
	return true;
}

static void
on_drained(void *arg UNUSED)
{
	clients_on_the_way = 0;
	if (dirty_ids.count > 0)
		task_wake(&teller);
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
		relay_allowance(slot->session);
	}
	when_ended(error);
}

static void
start_afresh(void)
{
	channel_close(rde);
	when_counted = NULL;
	clients_on_the_way = 0;
	free_ids.count = 0;
	VEC_FOREACH(slot, &slots) {
		slot->parkings = 0;
		if (!(slot->taken = slot->session != NULL))
			VEC_PUSH(&free_ids, 1 + (slot - slots.items));
	}
	task_wake(&teller);
}

bool
relay_is_open(void)
{
	return is_open;
}

void
relay_open(int fd, const struct relay_ops *ops, void (*ended)(const char *))
{
	static const struct handler handlers[] = {
		{ MSG_OUTPUT, on_output },
		{ MSG_REPORTS, on_reports },
		{ MSG_SESSION_STOP, on_stop },
		{ MSG_SESSION_GONE, on_gone },
		{ MSG_MALFORMED, on_malformed },
		{ MSG_SESSION_RESTARTING, on_parked },
		{ MSG_TABLE_COMPLETE, on_table_complete },
		{ MSG_DEFERRAL_OVER, on_deferral_over },
		{ MSG_STATS, on_census },
		{ MSG_RTR_RESULT, on_cache_result },
		{ MSG_MEMORY_SUSPECT, shed_on_consumer },
		{ MSG_MEMORY_SHED, shed_on_consumer },
		{ 0 },
	};
	static const struct channel_ops channel_ops = { .handlers = handlers,
		.ended = on_ended,
		.drained = on_drained };

	if (rde != NULL)
		start_afresh();
	is_open = true;
	owner = ops;
	when_ended = ended;
	rde = channel_open(fd, &channel_ops, NULL);
}

struct channel *
relay_channel(void)
{
	return rde;
}
