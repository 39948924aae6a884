#include <sys/socket.h>
#include <sys/uio.h>

#include "common/wire/message.h"
#include "bgpd/session/io/outq.h"

#define WRITE_SLICES 256

#define IDLE_SLICES 32 /* an empty queue keeps room for this many */

struct outq_block *
outq_block_new(size_t room)
{
	struct outq_block *b = xreallocarray(NULL, 1, sizeof(*b) + room);

	*b = (struct outq_block){ .references = 1 };
	return b;
}

void
outq_block_append(struct outq_block *b, struct span bytes)
{
	if (bytes.len > 0)
		memcpy(b->data + b->len, bytes.data, bytes.len);
	b->len += bytes.len;
}

void
outq_block_release(struct outq_block *b)
{
	if (b == NULL || --b->references > 0)
		return;
	VEC_FREE(&b->stamps.sites);
	VEC_FREE(&b->ends);
	free(b);
}

void
outq_share(struct outq *q, struct outq_block *b, size_t offset, size_t len)
{
	b->references++;
	VEC_PUSH(&q->slices, (struct outq_slice){ b, offset, len, true });
}

void
outq_copy(struct outq *q, struct span messages)
{
	struct outq_block *b = outq_block_new(messages.len);

	outq_block_append(b, messages);
	VEC_PUSH(&q->slices, (struct outq_slice){ b, 0, b->len, false });
}

/*
 * Removes the written slices from the array, once they are at least as many as
 * the slices that must be moved.
 */
static void
compact(struct outq *q)
{
	size_t left = q->slices.count - q->head;

	if (q->head < left)
		return;
	memmove(q->slices.items, q->slices.items + q->head,
	    left * sizeof(*q->slices.items));
	q->slices.count = left;
	q->head = 0;
	if (left == 0 && q->slices.room > IDLE_SLICES)
		VEC_FREE(&q->slices);
}

static struct span
slice_span(const struct outq_slice *s)
{
	return (struct span){ s->block->data + s->offset, s->len };
}

static void
report_taken(const struct outq *q, struct span messages)
{
	if (q->taken != NULL && messages.len > 0)
		q->taken(q->arg, messages);
}

/*
 * Cuts the whole messages that were written off the first slice. If the slice's
 * block has diagnostic timestamps, a partly written message gets a copy of its
 * own, so that a later stamp cannot change it halfway.
 */
static void
trim_head(struct outq *q)
{
	struct outq_slice *s = &q->slices.items[q->head];
	struct cursor c = cursor_on(slice_span(s));
	struct span whole = { c.at, 0 }, partial = { 0 };
	struct outq_slice copy = { .on_credit = true };

	while (message_next(&c, &partial) &&
	    whole.len + partial.len <= q->written)
		whole.len += partial.len;
	report_taken(q, whole);
	s->offset += whole.len;
	s->len -= whole.len;
	q->written -= whole.len;
	if (q->written == 0 || s->block->stamps.sites.count == 0)
		return;

	copy.block = outq_block_new(partial.len);
	copy.len = partial.len;
	outq_block_append(copy.block, partial);
	s->offset += partial.len;
	if ((s->len -= partial.len) == 0) {
		outq_block_release(s->block);
	} else {
		VEC_RESERVE(&q->slices, 1);
		s = &q->slices.items[q->head];
		memmove(s + 1, s, (q->slices.count++ - q->head) * sizeof(*s));
	}
	*s = copy;
}

/*
 * Removes from the queue `len` bytes that the kernel has taken, and adds to
 * *credit how many of them came from the RDE.
 */
static void
advance(struct outq *q, size_t len, size_t *credit)
{
	while (len > 0) {
		struct outq_slice *s = &q->slices.items[q->head];
		size_t part = MIN(len, s->len - q->written);

		*credit += s->on_credit ? part : 0;
		len -= part;
		if ((q->written += part) < s->len) {
			if (q->taken != NULL ||
			    s->block->stamps.sites.count > 0)
				trim_head(q);
			break;
		}
		report_taken(q, slice_span(s));
		outq_block_release(s->block);
		q->head++;
		q->written = 0;
	}
	compact(q);
}

ssize_t
outq_write(struct outq *q, int fd, size_t most, size_t *credit)
{
	struct iovec iov[WRITE_SLICES];
	struct msghdr msg = { .msg_iov = iov };
	ssize_t n;

	for (size_t i = 0;
	     q->head + i < q->slices.count && i < nitems(iov) && most > 0;
	     i++) {
		struct outq_slice *s = &q->slices.items[q->head + i];
		size_t done = i == 0 ? q->written : 0;

		if (s->block->stamps.sites.count > 0)
			diag_tx_stamp(&s->block->stamps, s->block->data);
		iov[i].iov_base = s->block->data + s->offset + done;
		iov[i].iov_len = MIN(s->len - done, most);
		most -= iov[i].iov_len;
		msg.msg_iovlen++;
	}
	if ((n = sendmsg(fd, &msg, MSG_NOSIGNAL)) > 0)
		advance(q, n, credit);
	return n;
}

/*
 * Returns the offset at which the message that starts at `at` in a slice ends.
 */
static size_t
message_boundary(const struct outq_slice *s, size_t at)
{
	struct cursor c = cursor_over(s->block->data + s->offset, s->len);
	size_t len;

	get_span(&c, at + BGP_MARKER_LEN);
	len = get16(&c);
	return len < BGP_HEADER_LEN ? s->len : MIN(at + len, s->len);
}

void
outq_drop_updates(struct outq *q)
{
	size_t kept = q->head;

	for (size_t i = q->head; i < q->slices.count; i++) {
		struct outq_slice s = q->slices.items[i];
		size_t end = 0;

		while (i == q->head && end < q->written)
			end = message_boundary(&s, end);
		if (s.on_credit)
			s.len = end;
		if (s.len > (i == q->head ? q->written : 0)) {
			q->slices.items[kept++] = s;
			continue;
		}
		outq_block_release(s.block);
		if (i == q->head)
			q->written = 0;
	}
	q->slices.count = kept;
}

void
outq_free(struct outq *q)
{
	for (size_t i = q->head; i < q->slices.count; i++)
		outq_block_release(q->slices.items[i].block);
	VEC_FREE(&q->slices);
	q->head = q->written = 0;
}

/* Counts the messages that end within the first `len` bytes of a block. */
static size_t
messages_within(struct outq_block *b, size_t len)
{
	const struct outq_slice all = { b, .len = b->len };
	size_t low = 0, high;

	if (b->ends.count == 0)
		for (size_t at = 0; at < b->len;) {
			at = message_boundary(&all, at);
			VEC_PUSH(&b->ends, at);
		}
	for (high = b->ends.count; low < high;) {
		size_t middle = (low + high) / 2;

		if (b->ends.items[middle] <= len)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

size_t
outq_messages(const struct outq *q)
{
	size_t count = 0;

	for (size_t i = q->head; i < q->slices.count; i++) {
		const struct outq_slice *s = &q->slices.items[i];
		size_t done = i == q->head ? q->written : 0;

		count += messages_within(s->block, (size_t)s->offset + s->len) -
		    messages_within(s->block, s->offset + done);
	}
	return count;
}

size_t
outq_bytes(const struct outq *q)
{
	size_t bytes = 0;

	for (size_t i = q->head; i < q->slices.count; i++)
		bytes += q->slices.items[i].len;
	return bytes - q->written;
}
