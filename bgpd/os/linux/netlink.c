#include <sys/socket.h>

#include <arpa/inet.h>
#include <asm/socket.h>
#include <linux/filter.h>

#include <errno.h>

#include "common/log.h"
#include "bgpd/os/linux/netlink.h"

#define RETRY_MS 1000

struct netlink netlink_commands;

int
netlink_fd(const struct netlink *nl)
{
	return mnl_socket_get_fd(nl->socket);
}

/* Closes the socket without changing errno, and returns false. */
static bool
close_after_failure(struct netlink *nl)
{
	int error = errno;

	mnl_socket_close(nl->socket);
	nl->socket = NULL;
	errno = error;
	return false;
}

bool
netlink_open(struct netlink *nl, int protocol, int size)
{
	int on = 1, fd;

	if ((nl->socket = mnl_socket_open2(protocol, SOCK_CLOEXEC)) == NULL)
		return false;
	if (mnl_socket_bind(nl->socket, 0, MNL_SOCKET_AUTOPID) == -1)
		return close_after_failure(nl);

	/* The socket still works if any of these options is refused. */
	mnl_socket_setsockopt(nl->socket, NETLINK_CAP_ACK, &on, sizeof(on));
	mnl_socket_setsockopt(nl->socket, NETLINK_EXT_ACK, &on, sizeof(on));
	fd = netlink_fd(nl);
	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
	return true;
}

bool
netlink_listen(struct netlink *nl, const struct netlink *commands,
    const int *groups, size_t count)
{
	/* A notification carries the port of the socket that caused it. */
	uint32_t ours = mnl_socket_get_portid(commands->socket);
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS,
		    offsetof(struct nlmsghdr, nlmsg_pid)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ntohl(ours), 0, 1),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};
	struct sock_fprog filter = { nitems(code), code };

	if (setsockopt(netlink_fd(nl), SOL_SOCKET, SO_ATTACH_FILTER, &filter,
		sizeof(filter)) == -1)
		return close_after_failure(nl);
	for (size_t i = 0; i < count; i++) {
		int group = groups[i];

		/* EINVAL means that this kernel is older than the group. */
		if (mnl_socket_setsockopt(nl->socket, NETLINK_ADD_MEMBERSHIP,
			&group, sizeof(group)) == -1 &&
		    errno != EINVAL)
			return close_after_failure(nl);
	}
	return true;
}

static bool
open_watch(struct netlink_watch *w)
{
	if (!netlink_open(w->monitor, w->protocol, w->buffer_size) ||
	    !netlink_listen(w->monitor, w->commands, w->groups, w->group_count))
		return false;
	event_add(loop_event(netlink_fd(w->monitor), EV_READ | EV_PERSIST,
		      w->on_readable, NULL),
	    NULL);
	return true;
}

static void
retry_watch(int fd UNUSED, short what UNUSED, void *arg)
{
	struct netlink_watch *w = arg;

	if (open_watch(w))
		w->on_gap();
	else
		loop_after(w->retry, RETRY_MS);
}

void
netlink_watch(struct netlink_watch *w)
{
	if (w->retry != NULL)
		return;
	w->retry = loop_event(-1, 0, retry_watch, w);
	if (open_watch(w))
		return;
	log_warn("cannot subscribe to netlink messages, and will try again: %s",
	    strerror(errno));
	loop_after(w->retry, RETRY_MS);
}

struct nlmsghdr *
netlink_begin(void *space, uint16_t type, uint16_t flags, size_t header_size)
{
	struct nlmsghdr *msg = mnl_nlmsg_put_header(space);

	msg->nlmsg_type = type;
	msg->nlmsg_flags = NLM_F_REQUEST | flags;
	mnl_nlmsg_put_extra_header(msg, header_size);
	return msg;
}

void
netlink_put_addr(struct nlmsghdr *msg, uint16_t type, const struct addr *a)
{
	mnl_attr_put(msg, type, af_size(a->af), a->bytes);
}

int
netlink_send(struct netlink *nl, const void *requests, size_t len)
{
	static struct log_limit limit;
	int error;

	do {
		if (mnl_socket_sendto(nl->socket, requests, len) != -1)
			return 0;
	} while ((error = errno) == EINTR);
	if (log_allowed(&limit))
		log_warn("cannot send a netlink message: %s", strerror(error));
	return error;
}

int
netlink_send_request(struct netlink *nl, struct nlmsghdr *request)
{
	request->nlmsg_seq = ++nl->sequence;
	/*
	 * XFRM copies this port into the notifications that the request causes,
	 * as their sender.
	 */
	request->nlmsg_pid = mnl_socket_get_portid(nl->socket);
	nl->interrupted = false;
	return netlink_send(nl, request, request->nlmsg_len);
}

bool
netlink_filter_dumps(struct netlink *nl)
{
	int on = 1;

	return mnl_socket_setsockopt(nl->socket, NETLINK_GET_STRICT_CHK, &on,
		   sizeof(on)) == 0;
}

/*
 * Receives one datagram into nl->input. Returns its length, 0 if the sender was
 * not the kernel, or -1 with errno.
 */
static int
receive(struct netlink *nl)
{
	struct sockaddr_nl from = { 0 };
	socklen_t from_len = sizeof(from);
	ssize_t len = recvfrom(netlink_fd(nl), nl->input, sizeof(nl->input),
	    MSG_DONTWAIT | MSG_TRUNC, (struct sockaddr *)&from, &from_len);

	if (len > (ssize_t)sizeof(nl->input)) {
		errno = ENOBUFS;
		return -1;
	}
	return len > 0 && from.nl_pid != 0 ? 0 : (int)len;
}

int
netlink_read(struct netlink *nl, netlink_reader *reader)
{
	const struct nlmsghdr *msg = (const void *)nl->input;
	int len = receive(nl);

	if (len == -1)
		return errno;
	for (; mnl_nlmsg_ok(msg, len); msg = mnl_nlmsg_next(msg, &len))
		reader(msg);
	return 0;
}

int
netlink_read_reply(struct netlink *nl, netlink_reader *reader)
{
	const struct nlmsghdr *msg = (const void *)nl->input;
	int len = receive(nl);
	const char *text;

	if (len == -1)
		return errno;
	for (; mnl_nlmsg_ok(msg, len); msg = mnl_nlmsg_next(msg, &len)) {
		if (msg->nlmsg_seq != nl->sequence)
			continue;
		if (msg->nlmsg_flags & NLM_F_DUMP_INTR)
			nl->interrupted = true;
		if (msg->nlmsg_type == NLMSG_DONE && nl->interrupted)
			return EINTR;
		if (msg->nlmsg_type == NLMSG_DONE ||
		    msg->nlmsg_type == NLMSG_ERROR)
			return netlink_error(msg, &text);
		if (reader != NULL)
			reader(msg);
	}
	return EINPROGRESS;
}

void
netlink_discard(struct netlink *nl)
{
	while (receive(nl) != -1 || errno == ENOBUFS)
		continue;
}

/* The kernel replies within our own system calls, so this never sleeps. */
int
netlink_transact(struct netlink *nl, struct nlmsghdr *request,
    netlink_reader *reader)
{
	int result = netlink_send_request(nl, request);

	if (result != 0)
		return result;
	do
		result = netlink_read_reply(nl, reader);
	while (result == EINPROGRESS);

	/* The rest of a dump would keep the next one from starting. */
	if (result == ENOBUFS)
		netlink_discard(nl);
	return result;
}

int
netlink_command(struct nlmsghdr *request)
{
	request->nlmsg_flags |= NLM_F_ACK;
	return netlink_transact(&netlink_commands, request, NULL);
}

int
netlink_dump(uint16_t type, size_t header_size, netlink_reader *reader)
{
	union netlink_request space;

	return netlink_transact(&netlink_commands,
	    netlink_begin(&space, type, NLM_F_DUMP, header_size), reader);
}

int
netlink_error(const struct nlmsghdr *msg, const char **text)
{
	struct span attrs[NLMSGERR_ATTR_MSG + 1], message;
	struct nlmsgerr e;
	bool whole = netlink_parse(msg, &e, sizeof(e), attrs, nitems(attrs));

	/* NLMSG_DONE has only the first member of struct nlmsgerr. */
	if (!whole && mnl_nlmsg_get_payload_len(msg) >= sizeof(e.error))
		memcpy(&e.error, mnl_nlmsg_get_payload(msg), sizeof(e.error));
	message = attrs[NLMSGERR_ATTR_MSG];
	if ((msg->nlmsg_flags & NLM_F_CAPPED) && message.len > 0 &&
	    message.data[message.len - 1] == '\0')
		*text = (const char *)message.data;
	else
		*text = strerror(-e.error);
	return -e.error;
}

void
netlink_attributes(struct cursor c, struct span *by_type, size_t count)
{
	struct nlattr attr;

	memset(by_type, 0, count * sizeof(*by_type));
	while (get_bytes(&c, &attr, sizeof(attr)) &&
	    attr.nla_len >= sizeof(attr)) {
		struct span value = get_span(&c, attr.nla_len - sizeof(attr));
		size_t type = attr.nla_type & NLA_TYPE_MASK;

		if (type < count && !c.overrun)
			by_type[type] = value;
		get_span(&c, MNL_ALIGN(attr.nla_len) - attr.nla_len);
	}
}

bool
netlink_parse(const struct nlmsghdr *msg, void *header, size_t header_size,
    struct span *by_type, size_t count)
{
	struct cursor c = cursor_over(mnl_nlmsg_get_payload(msg),
	    mnl_nlmsg_get_payload_len(msg));
	bool whole = get_bytes(&c, header, header_size);

	netlink_attributes(c, by_type, count);
	return whole;
}

uint32_t
netlink_u32(struct span value)
{
	uint32_t number = 0;

	if (value.len == sizeof(number))
		memcpy(&number, value.data, sizeof(number));
	return number;
}

struct addr
netlink_addr(unsigned int af, struct span value, uint32_t ifindex)
{
	struct addr a = { 0 };

	if (value.len > 0 && value.len == af_size(af))
		a = addr_make(af, value.data);
	if (addr_is_link_local(&a))
		a.scope = ifindex;
	return a;
}
