#include "bgpd/session/rde/output_fanout.h"

/*
 * A session that is sent less than 1/SMALL_SHARE of the bytes of a MSG_OUTPUT
 * gets its own copy of them, so that it does not keep the whole shared block in
 * memory.
 */
#define SMALL_SHARE 4

/* This is a parsed MSG_OUTPUT. */
struct output {
	const struct output_fanout_ops *ops;
	uint64_t serial;
	struct span recipients, skips, messages;
	uint8_t stamp_code;

	/*
	 * This is the copy of `messages` that the recipients' queues share. It
	 * is NULL until the first recipient needs it.
	 */
	struct outq_block *block;
};

/*
 * Returns the session if it is up and among this output's recipients, or NULL.
 */
static struct rde_session *
recipient(const struct output *out, uint32_t id)
{
	struct rde_session *s = out->ops->find_session(id);

	return s != NULL && s->share.output == out->serial ? s : NULL;
}

/*
 * Works out how many bytes and messages each recipient gets. Returns false if a
 * range to leave out (struct msg_skip) is out of order or out of bounds.
 */
static bool
measure_shares(const struct output *out, size_t messages)
{
	struct cursor c = cursor_on(out->recipients);
	struct rde_session *s;
	struct msg_skip skip;
	uint32_t id;

	while (get_bytes(&c, &id, sizeof(id))) {
		if ((s = out->ops->find_session(id)) == NULL)
			continue;
		s->share.output = out->serial;
		s->share.len = out->messages.len;
		s->share.messages = messages;
		s->share.at = 0;
	}
	for (c = cursor_on(out->skips); get_bytes(&c, &skip, sizeof(skip));) {
		if ((s = recipient(out, skip.session)) == NULL)
			continue;
		if (skip.offset < s->share.at ||
		    (uint64_t)skip.offset + skip.len > out->messages.len ||
		    skip.messages > s->share.messages)
			return false;
		s->share.at = (size_t)skip.offset + skip.len;
		s->share.len -= skip.len;
		s->share.messages -= skip.messages;
	}
	for (c = cursor_on(out->skips); get_bytes(&c, &skip, sizeof(skip));)
		if ((s = recipient(out, skip.session)) != NULL)
			s->share.at = 0;
	return true;
}

static void
prepare_stamps(const struct output *out, struct outq_block *b)
{
	if (out->stamp_code != 0)
		diag_tx_locate(&b->stamps, (struct span){ b->data, b->len },
		    out->stamp_code);
}

/* Queues the messages from the recipient's current offset up to `end`. */
static void
queue_part(struct output *out, struct rde_session *s, size_t end)
{
	struct span part = { out->messages.data + s->share.at,
		end - s->share.at };

	if (part.len == 0)
		return;
	if (s->share.len < out->messages.len / SMALL_SHARE) {
		if (s->share.copy == NULL)
			s->share.copy = outq_block_new(s->share.len);
		outq_block_append(s->share.copy, part);
		return;
	}
	if (out->block == NULL) {
		out->block = outq_block_new(out->messages.len);
		outq_block_append(out->block, out->messages);
		prepare_stamps(out, out->block);
	}
	conn_share(s->conn, out->block, s->share.at, part.len);
}

static void
queue_shares(struct output *out)
{
	enum message_type type = out->messages.len >= BGP_HEADER_LEN &&
		message_type_of(out->messages) == BGP_ROUTE_REFRESH ?
	    BGP_ROUTE_REFRESH :
	    BGP_UPDATE;
	struct cursor c = cursor_on(out->skips);
	struct rde_session *s;
	struct msg_skip skip;
	uint32_t id;

	while (get_bytes(&c, &skip, sizeof(skip))) {
		if ((s = recipient(out, skip.session)) == NULL)
			continue;
		queue_part(out, s, skip.offset);
		s->share.at = (size_t)skip.offset + skip.len;
	}
	for (c = cursor_on(out->recipients); get_bytes(&c, &id, sizeof(id));) {
		if ((s = recipient(out, id)) == NULL)
			continue;
		queue_part(out, s, out->messages.len);
		if (s->share.copy != NULL) {
			prepare_stamps(out, s->share.copy);
			conn_share(s->conn, s->share.copy, 0, s->share.len);
		}
		outq_block_release(s->share.copy);
		s->share.copy = NULL;
		s->share.output = 0;
		out->ops->queued(s, type, s->share.messages);
	}
	outq_block_release(out->block);
}

bool
output_fanout(struct cursor *c, const struct output_fanout_ops *ops)
{
	static uint64_t serial;
	struct output out = { ops, .serial = ++serial };
	struct msg_output head;

	get_bytes(c, &head, sizeof(head));
	out.recipients = get_span(c, head.recipients * sizeof(uint32_t));
	out.skips = get_span(c, head.skips * sizeof(struct msg_skip));
	out.messages = cursor_rest(c);
	out.stamp_code = head.stamp_code;
	if (c->overrun || !measure_shares(&out, head.messages))
		return false;
	queue_shares(&out);
	return true;
}
