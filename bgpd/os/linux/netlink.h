/*
 * This module sends and receives netlink messages, and splits them into
 * attributes with the bounded cursor. The code for routes, nftables and IPsec
 * shares it. No function here waits for input.
 */
#pragma once

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

#include "common/addr.h"
#include "common/cursor.h"
#include "common/loop.h"

/* An ordinary request has at most this many bytes. */
#define NETLINK_REQUEST_MAX 256

/* The alternative names of one link can take 64 KB by themselves. */
#define NETLINK_DATAGRAM_MAX (128 * 1024)

/* This is a netlink socket with its receive buffer. */
struct netlink {
	struct mnl_socket *socket;
	uint32_t sequence; /* the number of the last request */
	bool interrupted;  /* the dump being read may have gaps */
	_Alignas(struct nlmsghdr) uint8_t input[NETLINK_DATAGRAM_MAX];
};

/* This union is aligned space in which to build one request. */
union netlink_request {
	struct nlmsghdr header;
	uint8_t bytes[NETLINK_REQUEST_MAX];
};

/* A reader is given each message, which is valid only during the call. */
typedef void netlink_reader(const struct nlmsghdr *);

/*
 * This NETLINK_ROUTE socket carries all our changes, and each request whose
 * reply we wait for.
 */
extern struct netlink netlink_commands;

/*
 * Opens a socket with a receive buffer of `buffer_size` bytes. Returns false
 * and sets errno if it fails, as when the kernel lacks the protocol.
 */
bool netlink_open(struct netlink *, int protocol, int buffer_size);
int netlink_fd(const struct netlink *);

/*
 * Joins the multicast groups, so that the socket is notified of all changes
 * except those made through `commands`. If that fails, it closes the socket,
 * sets errno and returns false.
 */
bool netlink_listen(struct netlink *, const struct netlink *commands,
    const int *groups, size_t count);

/*
 * A watch describes a notification socket that is opened while the daemon runs,
 * so that a failure to open it must not be fatal.
 */
struct netlink_watch {
	struct netlink *monitor;
	const struct netlink *commands;
	int protocol, buffer_size;
	const int *groups;
	size_t group_count;
	event_callback_fn on_readable;

	/*
	 * This is called if the socket opened only on a retry, and so may have
	 * missed notifications.
	 */
	void (*on_gap)(void);

	struct event *retry;
};

/*
 * Opens the watch's socket, unless that was done before. After a failure it
 * tries again every second. The structure must stay valid.
 */
void netlink_watch(struct netlink_watch *);

/*
 * Returns true if a program asked for the change. A change that the kernel
 * makes by itself carries no port.
 */
static inline bool
netlink_is_by_program(const struct nlmsghdr *notification)
{
	return notification->nlmsg_pid != 0;
}

/*
 * Starts a request at `space`, with a zeroed family header of `header_size`
 * bytes. Returns the request.
 */
struct nlmsghdr *netlink_begin(void *space, uint16_t type, uint16_t flags,
    size_t header_size);
void netlink_put_addr(struct nlmsghdr *, uint16_t type, const struct addr *);

/* Sends one or more requests. Returns 0, or an errno that it has logged. */
int netlink_send(struct netlink *, const void *requests, size_t len);

/*
 * Makes the kernel apply the filters in this socket's dump requests. Returns
 * false if the kernel cannot do that.
 */
bool netlink_filter_dumps(struct netlink *);

/*
 * Numbers and sends a request, whose reply netlink_read_reply() will read.
 * Returns 0 or an errno.
 */
int netlink_send_request(struct netlink *, struct nlmsghdr *);

/*
 * Reads one datagram, and passes each of its messages to the reader. Returns 0
 * or an errno: EAGAIN if no datagram waits, or ENOBUFS if some were lost.
 */
int netlink_read(struct netlink *, netlink_reader *);

/*
 * Reads one datagram of the reply to the last request, and passes its messages
 * to the reader, which may be NULL. Returns EINPROGRESS if more is to come, and
 * at the end 0 or the kernel's errno. EINTR means that a dump may have gaps.
 * EAGAIN and ENOBUFS mean what they do for netlink_read().
 */
int netlink_read_reply(struct netlink *, netlink_reader *);

/* Reads and drops all messages that wait in the socket. */
void netlink_discard(struct netlink *);

/*
 * Sends a request, and passes its whole reply to the reader, which may be NULL.
 * Returns 0 or an errno.
 */
int netlink_transact(struct netlink *, struct nlmsghdr *, netlink_reader *);

/*
 * Sends a change on `netlink_commands`, and reads the acknowledgement. Returns
 * 0 or an errno.
 */
int netlink_command(struct nlmsghdr *);

/*
 * Requests a dump on `netlink_commands`, and passes all of it to the reader.
 * Returns 0 or an errno.
 */
int netlink_dump(uint16_t type, size_t header_size, netlink_reader *);

/*
 * Returns the errno in an NLMSG_ERROR or NLMSG_DONE, or 0 for success. `text`
 * is set to the kernel's explanation, which lies within the message, or else to
 * that of strerror().
 */
int netlink_error(const struct nlmsghdr *, const char **text);

/*
 * Stores the value of each attribute in by_type[type], if the type is below
 * `count`. The span of an absent attribute has NULL data.
 */
void netlink_attributes(struct cursor, struct span *by_type, size_t count);

/*
 * Copies the message's family header to `header`, and indexes its attributes as
 * netlink_attributes() does. Returns false if the header is cut short.
 */
bool netlink_parse(const struct nlmsghdr *, void *header, size_t header_size,
    struct span *by_type, size_t count);

/* Returns an attribute's number, or 0 if it is absent or of the wrong size. */
uint32_t netlink_u32(struct span);

/*
 * Returns an attribute's address, whose family is AF_UNSPEC if the attribute is
 * absent or of the wrong size. A link-local address gets `ifindex` as its
 * scope.
 */
struct addr netlink_addr(unsigned int af, struct span, uint32_t ifindex);
