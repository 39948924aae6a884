/* A netlink socket, and the taking apart of its messages. */
#pragma once

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>

#include "common/addr.h"
#include "common/cursor.h"
#include "common/loop.h"

#define NETLINK_REQUEST_MAX 256

/* The alternative names of one link can take 64 KB by themselves. */
#define NETLINK_DATAGRAM_MAX (128 * 1024)

struct netlink {
	struct mnl_socket *socket;
	uint32_t sequence;
	bool interrupted; /* the dump being read may have gaps */
	_Alignas(struct nlmsghdr) uint8_t input[NETLINK_DATAGRAM_MAX];
};

/* Room to build one request in. */
union netlink_request {
	struct nlmsghdr header;
	uint8_t bytes[NETLINK_REQUEST_MAX];
};

typedef void netlink_reader(const struct nlmsghdr *);

/* The routing socket for every change, and every answer that is waited for. */
extern struct netlink netlink_commands;

/* False, with errno, if the kernel lacks the protocol. */
bool netlink_open(struct netlink *, int protocol, int buffer_size);
int netlink_fd(const struct netlink *);

/*
 * Joins the groups, to hear of all changes but those made on `commands`. False,
 * with errno, if it cannot.
 */
bool netlink_listen(struct netlink *, const struct netlink *commands,
    const int *groups, size_t count);

/* A socket for notifications that is opened while the daemon runs. */
struct netlink_watch {
	struct netlink *monitor;
	const struct netlink *commands;
	int protocol, buffer_size;
	const int *groups;
	size_t group_count;
	event_callback_fn on_readable;
	void (*on_gap)(void); /* it opened late, so news may have been missed */
	struct event *retry;
};

/* Opens it unless that was done. After a failure it tries every second. */
void netlink_watch(struct netlink_watch *);

/* Did a program ask for this change? The kernel's own bear no port. */
static inline bool
netlink_is_by_program(const struct nlmsghdr *notification)
{
	return notification->nlmsg_pid != 0;
}

/* Starts a request at `space`, with a zeroed family header of that size. */
struct nlmsghdr *netlink_begin(void *space, uint16_t type, uint16_t flags,
    size_t header_size);
void netlink_put_addr(struct nlmsghdr *, uint16_t type, const struct addr *);

/* Returns 0, or an errno that it has logged. */
int netlink_send(struct netlink *, const void *requests, size_t len);

/* Has the kernel heed the filters in dump requests. False if it cannot. */
bool netlink_filter_dumps(struct netlink *);

/* Sends a request whose answer is for netlink_read_reply(). 0 or an errno. */
int netlink_send_request(struct netlink *, struct nlmsghdr *);

/*
 * Passes on each message of one datagram. Returns 0 or an errno: EAGAIN if
 * there is none, ENOBUFS if some were lost.
 */
int netlink_read(struct netlink *, netlink_reader *);

/* The same for an answer, but EINPROGRESS until its end, then its outcome. */
int netlink_read_reply(struct netlink *, netlink_reader *);

/* Drops all that is waiting. */
void netlink_discard(struct netlink *);

/* Asks, and waits for the outcome: 0 or an errno. */
int netlink_transact(struct netlink *, struct nlmsghdr *, netlink_reader *);

/* These two do so on `netlink_commands`. */
int netlink_command(struct nlmsghdr *);
int netlink_dump(uint16_t type, size_t header_size, netlink_reader *);

/* The errno of an NLMSG_ERROR, and the kernel's words for it. */
int netlink_error(const struct nlmsghdr *, const char **text);

/* Sorts the attributes by type, below `count`. An absent one has no data. */
void netlink_attributes(struct cursor, struct span *by_type, size_t count);

/* The same, after copying the family header. False if that is cut short. */
bool netlink_parse(const struct nlmsghdr *, void *header, size_t header_size,
    struct span *by_type, size_t count);

/* 0 and AF_UNSPEC stand for an attribute that is absent or misshapen. */
uint32_t netlink_u32(struct span);
struct addr netlink_addr(unsigned int af, struct span, uint32_t ifindex);
