/*
 * A routing socket can turn off the echo only of its own requests, so the
 * socket that listens to a table also writes to it. FreeBSD often echoes the
 * requests all the same; see backlog.c. FreeBSD needs a socket for each table,
 * and on OpenBSD one socket serves all tables.
 */
#include <sys/types.h>
#include <sys/socket.h>
#include <sys/sysctl.h>

#include <errno.h>
#include <unistd.h>

#include "common/loop.h"
#include "common/vec.h"
#include "bgpd/os/bsd/rtable.h"

#define BUFFER_MAX (8 * 1024 * 1024)
#define BUFFER_MIN (16 * 1024)
#define LIST_TRIES 10

struct listener {
	uint32_t table;
	int fd;
	struct event *readable;
};

static VEC(struct listener) listeners;
static void (*message_handler)(void);
static bool paused;

bool
rtable_set_option(int fd, int level, int name, unsigned int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

static struct listener *
find(uint32_t table)
{
	VEC_FOREACH(l, &listeners)
		if (l->table == table || rtable_layout->route.table_at != 0)
			return l;
	return NULL;
}

static void
on_readable(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	message_handler();
}

void
rtable_init(void (*on_messages)(void))
{
	message_handler = on_messages;
}

bool
rtable_open(uint32_t table)
{
	struct listener l = { .table = table };
	int error;

	if (find(table) != NULL)
		return true;
	if ((l.fd = socket(AF_ROUTE, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
		 AF_UNSPEC)) == -1)
		return false;
	if (!rtable_attach(l.fd, table) ||
	    !rtable_set_option(l.fd, SOL_SOCKET, SO_USELOOPBACK, false)) {
		error = errno;
		close(l.fd);
		errno = error;
		return false;
	}
	for (unsigned int size = BUFFER_MAX; size >= BUFFER_MIN; size /= 2)
		if (rtable_set_option(l.fd, SOL_SOCKET, SO_RCVBUF, size))
			break;
	l.readable = loop_event(l.fd, EV_READ | EV_PERSIST, on_readable, NULL);
	VEC_PUSH(&listeners, l);
	rtable_pause(paused);
	return true;
}

void
rtable_pause(bool pause)
{
	paused = pause;
	VEC_FOREACH(l, &listeners)
		if (pause)
			event_del(l->readable);
		else
			event_add(l->readable, NULL);
}

/* The sockets are read round-robin, so that none is starved. */
int
rtable_read(struct cursor *c, uint32_t *table)
{
	static uint8_t datagram[UINT16_MAX];
	static size_t next;

	for (size_t i = 0; i < listeners.count; i++) {
		struct listener *l = &listeners.items[next++ % listeners.count];
		ssize_t len = read(l->fd, datagram, sizeof(datagram));

		if (len > 0) {
			*c = cursor_over(datagram, len);
			*table = l->table;
			return 0;
		}
		if (len == -1 && errno != EAGAIN && errno != EINTR)
			return errno;
	}
	return EAGAIN;
}

int
rtable_write(uint32_t table, struct span request)
{
	while (write(find(table)->fd, request.data, request.len) == -1)
		if (errno != EINTR)
			return errno;
	return 0;
}

/*
 * Fills the buffer from sysctl(2), or returns false and sets errno. The data
 * may grow between the call for its size and the call that fetches it, and the
 * kernel may be unable to wire the buffer. OpenBSD reports both as ENOMEM.
 * FreeBSD reports success, with routes that fill the buffer or with none at
 * all. Each of these cases is retried.
 */
static bool
list(struct buf *out, const int *name, unsigned int name_len)
{
	size_t needed = 0, room, len;

	out->len = 0;
	for (unsigned int i = 0; i < LIST_TRIES; i++) {
		if (sysctl(name, name_len, NULL, &needed, NULL, 0) == -1)
			return false;
		len = room = needed + needed / 16 + ((size_t)BUFFER_MIN << i);
		buf_reserve(out, room);
		if (sysctl(name, name_len, out->data, &len, NULL, 0) == -1) {
			if (errno != ENOMEM)
				return false;
		} else if (len < room && (len > 0 || needed < BUFFER_MIN)) {
			out->len = len;
			return true;
		}
	}
	errno = ENOMEM;
	return false;
}

bool
rtable_list_links(struct buf *out)
{
	const int name[] = { CTL_NET, PF_ROUTE, 0, 0, NET_RT_IFLIST, 0 };

	return list(out, name, nitems(name));
}

/* OpenBSD creates a table at its first route, so a missing table is empty. */
bool
rtable_list_routes(struct buf *out, uint32_t table, unsigned int af,
    uint32_t skipped_priority)
{
	const int name[] = { CTL_NET, PF_ROUTE, 0, (int)af, NET_RT_DUMP,
		-(int)skipped_priority, (int)table };

	return list(out, name, nitems(name)) || errno == ENOENT ||
	    errno == EAFNOSUPPORT;
}
