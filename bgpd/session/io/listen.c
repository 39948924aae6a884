#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/vec.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/socket.h"
#include "bgpd/session/io/listen.h"
#include "bgpd/session/io/fd_reserve.h"

#define ACCEPTS_AT_ONCE 32
#define REST_MS		1000

struct acceptor {
	int fd;
	acceptor_fn *take;
	bool may_use_reserve;
	struct event *readable, *rested;
};

static VEC(struct acceptor) active, staged;

static void
on_rested(int fd UNUSED, short what UNUSED, void *arg)
{
	struct acceptor *a = arg;

	event_add(a->readable, NULL);
}

/* The connection stays in the queue, so to try again at once would spin. */
static void
rest(struct acceptor *a)
{
	static struct log_limit limit;
	const char *error = strerror(errno);

	if (log_allowed(&limit))
		log_warn("cannot accept a connection: %s", error);
	event_del(a->readable);
	loop_after(a->rested, a->may_use_reserve ? REST_MS / 10 : REST_MS);
}

static void
accept_some(struct acceptor *a, int most)
{
	for (int i = 0; i < most; i++) {
		struct sockaddr_storage from = { 0 };
		socklen_t len = sizeof(from);
		int fd;

		fd_reserve_fill();
		if (!a->may_use_reserve && !fd_reserve_has_room()) {
			if (i == 0)
				rest(a);
			return;
		}
		do
			fd = accept4(a->fd, (struct sockaddr *)&from, &len,
			    SOCK_NONBLOCK | SOCK_CLOEXEC);
		while (fd == -1 && (errno == EMFILE || errno == ENFILE) &&
		    a->may_use_reserve && fd_reserve_release());
		if (fd != -1) {
			a->take(fd, &from);
		} else if (errno != EINTR && errno != ECONNABORTED) {
			if (errno != EAGAIN)
				rest(a);
			return;
		}
	}
}

static void
on_readable(int fd UNUSED, short what UNUSED, void *arg)
{
	accept_some(arg, ACCEPTS_AT_ONCE);
}

void
acceptor_drain(acceptor_fn *take)
{
	VEC_FOREACH(a, &active)
		if (a->take == take)
			accept_some(a, LISTEN_BACKLOG + 1);
}

bool
acceptor_has_dropped(acceptor_fn *take)
{
	VEC_FOREACH(a, &active)
		if (a->take == take && os_has_dropped(a->fd))
			return true;
	return false;
}

void
acceptor_stage(int fd, acceptor_fn *take, bool may_use_reserve)
{
	if (fd == -1) {
		log_error("a listening socket is lost: no descriptor is free");
		return;
	}
	if (evutil_make_socket_nonblocking(fd) == -1)
		fatal("fcntl");
	VEC_PUSH(&staged,
	    (struct acceptor){ .fd = fd,
		.take = take,
		.may_use_reserve = may_use_reserve });
}

void
acceptor_close_all(void)
{
	VEC_FOREACH(a, &active) {
		event_free(a->readable);
		event_free(a->rested);
		close(a->fd);
	}
	active.count = 0;
}

void
acceptor_commit(void)
{
	acceptor_close_all();
	VEC_FOREACH(a, &staged)
		VEC_PUSH(&active, *a);
	staged.count = 0;
	VEC_FOREACH(a, &active) {
		a->readable = loop_event(a->fd, EV_READ | EV_PERSIST,
		    on_readable, a);
		a->rested = loop_event(-1, 0, on_rested, a);
		event_add(a->readable, NULL);
	}
}
