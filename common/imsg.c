#include <sys/socket.h>

#include <assert.h>
#include <errno.h>
#include <unistd.h>

#include "common/imsg.h"
#include "common/secret.h"

#define READ_SIZE  (128 * 1024UL)
#define FDS_IN_MAX 8

NO_PADDING_BEGIN
struct header {
	uint32_t len; /* of the body */
	uint32_t id;
	uint16_t type;
	uint16_t has_fd;
};
NO_PADDING_END

union fd_space {
	struct cmsghdr align;
	uint8_t bytes[CMSG_SPACE(sizeof(int))];
};

struct buf *
imsg_begin(struct imsg_link *link, uint16_t type, uint32_t id)
{
	struct header h = { .type = type, .id = id };

	link->message_start = link->out.len;
	put_bytes(&link->out, &h, sizeof(h));
	return &link->out;
}

void
imsg_end(struct imsg_link *link, int fd)
{
	struct header h;

	memcpy(&h, link->out.data + link->message_start, sizeof(h));
	h.len = link->out.len - link->message_start - sizeof(h);
	h.has_fd = fd != -1;
	assert(h.len <= IMSG_BODY_MAX);
	memcpy(link->out.data + link->message_start, &h, sizeof(h));
	if (fd != -1)
		VEC_PUSH(&link->fds_out,
		    (struct imsg_pending_fd){ link->message_start, fd });
}

/*
 * Calls sendmsg() once. A call carries at most one descriptor, which goes with
 * its first byte, so it stops before the next message that has a descriptor.
 */
static ssize_t
write_some(struct imsg_link *link)
{
	struct imsg_pending_fd *next = link->fds_out.items;
	struct iovec iov = { link->out.data + link->written,
		imsg_backlog(link) };
	struct msghdr msg = { .msg_iov = &iov, .msg_iovlen = 1 };
	union fd_space space = { 0 };
	size_t sends_fd = link->fds_out.count > 0 &&
	    next->offset == link->written;
	ssize_t n;

	if (sends_fd) {
		msg.msg_control = &space;
		msg.msg_controllen = sizeof(space);
		space.align.cmsg_len = CMSG_LEN(sizeof(int));
		space.align.cmsg_level = SOL_SOCKET;
		space.align.cmsg_type = SCM_RIGHTS;
		memcpy(CMSG_DATA(&space.align), &next->fd, sizeof(int));
	}
	if (link->fds_out.count > sends_fd)
		iov.iov_len = next[sends_fd].offset - link->written;
	if ((n = sendmsg(link->fd, &msg, MSG_NOSIGNAL)) > 0 && sends_fd) {
		close(next->fd);
		memmove(next, next + 1, --link->fds_out.count * sizeof(*next));
	}
	return n;
}

/*
 * Drops the written bytes from the buffer once they are at least half of it, so
 * that the copying costs less than the writing did.
 */
static void
compact_output(struct imsg_link *link)
{
	size_t left = imsg_backlog(link);

	if (link->written == 0 || link->written < left)
		return;
	memmove(link->out.data, link->out.data + link->written, left);
	VEC_FOREACH(pending, &link->fds_out)
		pending->offset -= link->written;
	link->out.len = left;
	link->written = 0;
	if (left == 0 && link->out.room > 2 * IMSG_BODY_MAX)
		buf_free(&link->out);
}

bool
imsg_write(struct imsg_link *link)
{
	while (imsg_backlog(link) > 0) {
		ssize_t n = write_some(link);

		if (n >= 0)
			link->written += n;
		else if (errno == EAGAIN || errno == ENOBUFS)
			break;
		else if (errno != EINTR)
			return false;
	}
	compact_output(link);
	return true;
}

/* Queues the descriptors that came. Returns false if there are too many. */
static bool
collect_fds(struct imsg_link *link, struct msghdr *msg)
{
	struct cmsghdr *c = CMSG_FIRSTHDR(msg);
	struct cursor fds;
	int fd;

	if (c != NULL && c->cmsg_level == SOL_SOCKET &&
	    c->cmsg_type == SCM_RIGHTS) {
		fds = cursor_over(CMSG_DATA(c), c->cmsg_len - CMSG_LEN(0));
		while (get_bytes(&fds, &fd, sizeof(fd)))
			VEC_PUSH(&link->fds_in, fd);
	} else if (msg->msg_flags & MSG_CTRUNC) {
		/*
		 * This process is at its limit of open files, so the kernel
		 * dropped the descriptor. The message gets -1 in its place.
		 */
		VEC_PUSH(&link->fds_in, -1);
	}
	return link->fds_in.count <= (link->takes_fds ? FDS_IN_MAX : 0);
}

static void
reserve_input(struct imsg_link *link)
{
	struct buf *in = &link->in;

	if (!link->takes_keys) {
		buf_reserve(in, READ_SIZE);
	} else if (in->room - in->len < READ_SIZE) {
		in->room = in->len + 2 * READ_SIZE;
		in->data = secret_resize(in->data, in->room);
	}
}

ssize_t
imsg_read(struct imsg_link *link)
{
	union fd_space space;
	struct iovec iov;
	struct msghdr msg = { .msg_iov = &iov,
		.msg_iovlen = 1,
		.msg_control = &space,
		.msg_controllen = sizeof(space) };
	ssize_t n;

	if (link->consumed > 0) {
		link->in.len -= link->consumed;
		memmove(link->in.data, link->in.data + link->consumed,
		    link->in.len);
		link->consumed = 0;
	}
	reserve_input(link);
	iov = (struct iovec){ link->in.data + link->in.len, READ_SIZE };
	n = recvmsg(link->fd, &msg, MSG_CMSG_CLOEXEC);

	/*
	 * On BSD, recvmsg() fails if it had to drop a descriptor, and leaves
	 * the bytes for the next call.
	 */
	if (n == -1 && (errno == EMSGSIZE || errno == EMFILE)) {
		msg = (struct msghdr){ .msg_flags = MSG_CTRUNC };
		errno = collect_fds(link, &msg) ? EAGAIN : EBADMSG;
	}
	if (n <= 0)
		return n;
	if (!collect_fds(link, &msg)) {
		errno = EBADMSG;
		return -1;
	}
	link->in.len += n;
	return n;
}

int
imsg_next(struct imsg_link *link, struct imsg *msg)
{
	struct cursor c = cursor_on(buf_span(&link->in));
	struct header h;

	get_span(&c, link->consumed);
	if (!get_bytes(&c, &h, sizeof(h)))
		return 0;
	if (h.len > (link->body_max > 0 ? link->body_max : IMSG_BODY_MAX))
		return -1;
	*msg = (struct imsg){ h.type, h.id, get_cursor(&c, h.len), -1 };
	if (c.overrun)
		return 0;
	if (h.has_fd) {
		if (link->fds_in.count == 0)
			return -1;
		msg->fd = link->fds_in.items[0];
		memmove(link->fds_in.items, link->fds_in.items + 1,
		    --link->fds_in.count * sizeof(int));
	}
	link->consumed += sizeof(h) + h.len;
	return 1;
}

void
imsg_clear(struct imsg_link *link)
{
	VEC_FOREACH(fd, &link->fds_in)
		if (*fd != -1)
			close(*fd);
	VEC_FOREACH(pending, &link->fds_out)
		close(pending->fd);
	VEC_FREE(&link->fds_in);
	VEC_FREE(&link->fds_out);
	if (link->takes_keys)
		secret_free(link->in.data);
	else
		free(link->in.data);
	link->in = (struct buf){ 0 };
	buf_free(&link->out);
	link->consumed = link->written = 0;
}
