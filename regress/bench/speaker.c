/* The speakers' connections. */

#include <sys/socket.h>

#include <netinet/in.h>
#include <netinet/tcp.h>

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/wire/message.h"
#include "regress/bench/bgpload.h"

#define READ_SIZE (1 << 18)
#define HOLDTIME  240
#define POLL_MS	  50

struct speaker *speakers;

union endpoint {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

static union endpoint
endpoint(const uint8_t *addr, int port)
{
	union endpoint e = { .v6 = { 0 } };

	e.any.sa_family = work.af;
	if (work.af == AF_INET) {
		e.v4.sin_port = htons(port);
		memcpy(&e.v4.sin_addr, addr, 4);
	} else {
		e.v6.sin6_port = htons(port);
		memcpy(&e.v6.sin6_addr, addr, 16);
	}
	return e;
}

static void
send_open(struct speaker *s)
{
	/* One parameter, with the capabilities for a family and a wide AS. */
	const uint8_t parameters[] = { 14, 2, 12, 1, 4, 0,
		work.af == AF_INET ? 1 : 2, 0, 1, 65, 4 };
	struct buf b = { 0 };
	size_t start = message_begin(&b, BGP_OPEN);

	put8(&b, BGP_VERSION);
	put16(&b, AS_TRANS);
	put16(&b, HOLDTIME);
	put32(&b, 0x0a000001 + (s - speakers));
	put_bytes(&b, parameters, sizeof(parameters));
	put32(&b, FIRST_AS + (s - speakers));
	message_end(&b, start);
	if (send(s->fd, b.data, b.len, MSG_NOSIGNAL) == -1)
		err(1, "session %td", s - speakers);
	buf_free(&b);
}

/* Gives a socket the TCP MD5 key in BGPLOAD_MD5_KEY, if that is set. */
static bool
set_key(int fd, const union endpoint *to)
{
	const char *key = getenv("BGPLOAD_MD5_KEY");
	struct tcp_md5sig sig = { 0 };

	if (key == NULL)
		return true;
	memcpy(&sig.tcpm_addr, to, sizeof(*to));
	sig.tcpm_keylen = strnlen(key, sizeof(sig.tcpm_key));
	memcpy(sig.tcpm_key, key, sig.tcpm_keylen);
	return setsockopt(fd, IPPROTO_TCP, TCP_MD5SIG, &sig, sizeof(sig)) == 0;
}

void
speaker_connect(struct speaker *s)
{
	union endpoint from = endpoint(s->addr, 0);
	union endpoint to = endpoint(work.daemon, BGP_PORT);
	socklen_t len = work.af == AF_INET ? sizeof(to.v4) : sizeof(to.v6);

	buf_reserve(&s->in, READ_SIZE);
	if ((s->fd = socket(work.af, SOCK_STREAM, 0)) == -1 ||
	    !set_key(s->fd, &to) || bind(s->fd, &from.any, len) == -1 ||
	    connect(s->fd, &to.any, len) == -1)
		err(1, "session %td", s - speakers);
	send_open(s);
	fcntl(s->fd, F_SETFL, O_NONBLOCK);
}

/* Not in the middle of a feed, which may stand within a message. */
static void
send_keepalive(struct speaker *s)
{
	static struct buf keepalive;

	if (keepalive.len == 0)
		message_put_keepalive(&keepalive);
	if (s->sent == 0 || s->sent == s->out.len)
		send(s->fd, keepalive.data, keepalive.len, MSG_NOSIGNAL);
}

void
speaker_keepalives(uint64_t interval_ms)
{
	static uint64_t last;

	if (clock_ms() - last < interval_ms)
		return;
	last = clock_ms();
	for (int i = 0; i < work.speakers; i++)
		if (speakers[i].up)
			send_keepalive(&speakers[i]);
}

static bool
take_message(struct speaker *s, struct span whole)
{
	struct cursor c = cursor_on(whole);

	if (whole.len > BGP_MESSAGE_MAX)
		errx(1, "the daemon sent a message of %zu octets", whole.len);
	get_span(&c, BGP_HEADER_LEN - 1);
	switch (get8(&c)) {
	case BGP_UPDATE:
		return check_update(s, cursor_rest(&c));
	case BGP_OPEN:
		send_keepalive(s);
		break;
	case BGP_KEEPALIVE:
		s->up = true;
		break;
	case BGP_NOTIFICATION: {
		int code = get8(&c), subcode = get8(&c);

		errx(1, "NOTIFICATION %d/%d on session %td", code, subcode,
		    s - speakers);
	}
	}
	return false;
}

static bool
receive(struct speaker *s)
{
	ssize_t n = read(s->fd, s->in.data + s->in.len, READ_SIZE - s->in.len);
	struct cursor c;
	struct span whole;
	bool routes = false;

	if (n == -1 && errno == EAGAIN)
		return false;
	if (n <= 0)
		errx(1, "the daemon dropped session %td", s - speakers);
	c = cursor_over(s->in.data, s->in.len + n);
	while (message_next(&c, &whole))
		routes |= take_message(s, whole);
	memmove(s->in.data, c.at, c.left);
	s->in.len = c.left;
	return routes;
}

static void
transmit(struct speaker *s)
{
	ssize_t n = send(s->fd, s->out.data + s->sent, s->out.len - s->sent,
	    MSG_NOSIGNAL);

	if (n > 0)
		s->sent += n;
}

/* Serves every connection once. True if any brought a prefix. */
bool
speaker_pump(bool feed)
{
	static struct pollfd *fds;
	bool routes = false;

	if (fds == NULL)
		fds = xcalloc(work.speakers, sizeof(*fds));
	for (int i = 0; i < work.speakers; i++) {
		fds[i] = (struct pollfd){ speakers[i].fd, POLLIN, 0 };
		if (feed && speakers[i].sent < speakers[i].out.len)
			fds[i].events |= POLLOUT;
	}
	poll(fds, work.speakers, POLL_MS);
	for (int i = 0; i < work.speakers; i++) {
		if (fds[i].revents & POLLOUT)
			transmit(&speakers[i]);
		if (fds[i].revents & ~POLLOUT)
			routes |= receive(&speakers[i]);
	}
	return routes;
}
