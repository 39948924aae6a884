/*
 * FreeBSD's send_rtm_reply() honours SO_USELOOPBACK only while the system has a
 * single routing socket. Otherwise it echoes each of our requests. A run of
 * writes would overflow the socket, and each overflow costs a full listing.
 *
 * So the echoes are read and dropped between writes. Any other message is kept
 * for the event loop, because the writer is in the middle of a change.
 */
#include <errno.h>
#include <unistd.h>

#include "bgpd/os/bsd/backlog.h"
#include "bgpd/os/bsd/rtable.h"

#define WRITES_BETWEEN_READS 32
#define READS_AT_ONCE	     1024
#define BACKLOG_MAX	     (1024 * 1024UL) /* in bytes */

static void (*message_handler)(void);

/*
 * The routing messages that were read between writes and await the event loop.
 * Each entry is a 32-bit table number, a 32-bit length, and a datagram.
 */
static struct buf kept;

/* backlog_read() has returned this many bytes of `kept`. */
static size_t returned;

/* This is the errno of a loss that has yet to be reported, or 0. */
static int loss;

void
backlog_init(void (*on_messages)(void))
{
	message_handler = on_messages;
}

/*
 * Returns true if the datagram must be kept, and false if it is an echo of our
 * request or of no concern. The echo of a request that failed is decoded as
 * RTSOCK_OTHER.
 */
static bool
is_notification(struct cursor c, uint32_t own_pid)
{
	struct rtsock_message msg;

	if (rtsock_decode(rtable_layout, &c, &msg) != NULL || c.left > 0)
		return true;
	if (msg.kind == RTSOCK_ROUTE)
		return msg.route.pid != own_pid;
	return msg.kind != RTSOCK_OTHER;
}

static void
keep(uint32_t table, struct span datagram)
{
	if (kept.len + datagram.len > BACKLOG_MAX) {
		loss = ENOBUFS;
		return;
	}
	put32(&kept, table);
	put32(&kept, datagram.len);
	put_span(&kept, datagram);
}

static void
drain(void)
{
	uint32_t own_pid = getpid(), table;
	struct cursor c;
	int error;

	for (int i = 0; i < READS_AT_ONCE; i++) {
		if ((error = rtable_read(&c, &table)) == EAGAIN)
			break;
		if (error != 0)
			loss = error;
		else if (is_notification(c, own_pid))
			keep(table, cursor_rest(&c));
	}
	if (returned < kept.len || loss != 0)
		message_handler();
}

int
backlog_write(uint32_t table, struct span request)
{
	static unsigned int writes;
	int error = rtable_write(table, request);

	if (++writes % WRITES_BETWEEN_READS == 0)
		drain();
	return error;
}

int
backlog_read(struct cursor *c, uint32_t *table)
{
	int error = loss;

	if (returned < kept.len) {
		struct cursor rest = cursor_over(kept.data + returned,
		    kept.len - returned);

		*table = get32(&rest);
		*c = get_cursor(&rest, get32(&rest));
		returned = kept.len - rest.left;
		return 0;
	}
	buf_free(&kept);
	returned = 0;
	loss = 0;
	return error != 0 ? error : rtable_read(c, table);
}
