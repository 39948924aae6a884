/*
 * The kernel has queued its reply by the time that write() returns. It also
 * sends each PF_KEY socket a copy of what was done through the others. An error
 * reply may quote keys, so the input buffer is wiped after use.
 */
#include <sys/socket.h>

#include <errno.h>
#include <unistd.h>

#include "common/loop.h"
#include "bgpd/os/bsd/keysock.h"

#define MESSAGE_MAX   8192
#define READS_AT_ONCE 4096 /* more than the socket holds */

static int fd = -1;
static uint32_t sequence;
static void (*on_deletion)(void);
static struct event *readable;
static bool saw_deletion;

static uint8_t space[PFKEY_REQUEST_MAX];
static struct buf request = { space, 0, sizeof(space) };

/*
 * Reads all waiting messages. Returns the errno in the reply to our last
 * request, which is 0 for success, or ENOMSG if there was no reply.
 */
static int
drain(void)
{
	uint8_t input[MESSAGE_MAX];
	int answer = ENOMSG;

	for (int i = 0; i < READS_AT_ONCE; i++) {
		ssize_t n = read(fd, input, sizeof(input));
		struct pfkey_header h;

		if (n <= 0)
			break;
		if (!pfkey_get((struct span){ input, n }, &h))
			continue;
		if (h.pid != (uint32_t)getpid())
			saw_deletion |= pfkey_reports_deletion(keysock_dialect,
			    &h);
		else if (h.sequence == sequence)
			answer = h.error;
	}
	explicit_bzero(input, sizeof(input));
	return answer;
}

static void
on_readable(int unused UNUSED, short what UNUSED, void *arg UNUSED)
{
	drain();
	if (!saw_deletion)
		return;
	saw_deletion = false;
	on_deletion();
}

static bool
open_socket(void)
{
	fd = socket(PF_KEY, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC,
	    PFKEY_VERSION);
	if (fd == -1)
		return false;
	readable = loop_event(fd, EV_READ | EV_PERSIST, on_readable, NULL);
	event_add(readable, NULL);
	return true;
}

void
keysock_watch(void (*callback)(void))
{
	on_deletion = callback;
}

struct buf *
keysock_begin(void)
{
	request.len = 0;
	return &request;
}

/*
 * Sends the request, and returns 0 or an errno. The socket is drained first,
 * because the reply would be lost if other programs' messages filled it.
 */
static int
exchange(void)
{
	int error;

	drain();
	pfkey_finish(&request, ++sequence, getpid());
	error = write(fd, request.data, request.len) == -1 ? errno : drain();
	if (saw_deletion)
		event_active(readable, EV_READ, 0);
	return error;
}

int
keysock_commit(void)
{
	int error = fd != -1 || open_socket() ? exchange() : errno;

	explicit_bzero(space, sizeof(space));
	return error;
}
