#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/vec.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/socket.h"
#include "bgpd/session/io/fd_reserve.h"
#include "bgpd/session/io/listen.h"

#define ACCEPTS_AT_ONCE 32
#define ACCEPT_PAUSE_MS 1000

struct listener {
	int fd;
	listen_accept_fn *take;
	bool may_use_reserve;
	struct event *readable, *resume_timer;
};

static VEC(struct listener) active, staged;

static void
on_resume(int fd UNUSED, short what UNUSED, void *arg)
{
	struct listener *l = arg;

	event_add(l->readable, NULL);
}

/*
 * Pauses a listener after an error. The connection stays in the kernel's queue,
 * so trying again at once would spin.
 */
static void
pause_accepting(struct listener *l)
{
	static struct log_limit limit;
	const char *error = strerror(errno);

	if (log_allowed(&limit))
		log_warn("cannot accept a connection: %s", error);
	event_del(l->readable);
	loop_after(l->resume_timer,
	    l->may_use_reserve ? ACCEPT_PAUSE_MS / 10 : ACCEPT_PAUSE_MS);
}

static void
accept_some(struct listener *l, int most)
{
	for (int i = 0; i < most; i++) {
		struct sockaddr_storage from = { 0 };
		socklen_t len = sizeof(from);
		int fd;

		fd_reserve_fill();
		if (!l->may_use_reserve && !fd_reserve_has_room()) {
			if (i == 0)
				pause_accepting(l);
			return;
		}
		do
			fd = accept4(l->fd, (struct sockaddr *)&from, &len,
			    SOCK_NONBLOCK | SOCK_CLOEXEC);
		while (fd == -1 && (errno == EMFILE || errno == ENFILE) &&
		    l->may_use_reserve && fd_reserve_release());
		if (fd != -1) {
			l->take(fd, &from);
		} else if (errno != EINTR && errno != ECONNABORTED) {
			if (errno != EAGAIN)
				pause_accepting(l);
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
listen_drain(listen_accept_fn *take)
{
	VEC_FOREACH(l, &active)
		if (l->take == take)
			accept_some(l, LISTEN_BACKLOG + 1);
}

bool
listen_has_dropped(listen_accept_fn *take)
{
	VEC_FOREACH(l, &active)
		if (l->take == take && os_has_dropped(l->fd))
			return true;
	return false;
}

void
listen_stage(int fd, listen_accept_fn *take, bool may_use_reserve)
{
	if (fd == -1) {
		log_error("a listening socket is lost: no descriptor is free");
		return;
	}
	if (evutil_make_socket_nonblocking(fd) == -1)
		fatal("fcntl");
	VEC_PUSH(&staged,
	    (struct listener){ .fd = fd,
		.take = take,
		.may_use_reserve = may_use_reserve });
}

void
listen_close_all(void)
{
	VEC_FOREACH(l, &active) {
		event_free(l->readable);
		event_free(l->resume_timer);
		close(l->fd);
	}
	active.count = 0;
}

void
listen_commit(void)
{
	listen_close_all();
	VEC_FOREACH(l, &staged)
		VEC_PUSH(&active, *l);
	staged.count = 0;
	VEC_FOREACH(l, &active) {
		l->readable = loop_event(l->fd, EV_READ | EV_PERSIST,
		    on_readable, l);
		l->resume_timer = loop_event(-1, 0, on_resume, l);
		event_add(l->readable, NULL);
	}
}
