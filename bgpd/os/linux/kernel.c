/*
 * This file reads the kernel's netlink notifications about links, addresses and
 * routes. It lists them again when the notifications are not enough: after a
 * socket overrun, and after a change to a link or an address, for which Linux
 * deletes routes and next-hop objects without a notification. route_deps.c says
 * which routes must then be listed.
 *
 * Links have a socket of their own, so that a pulled cable is noticed at once.
 * Route notifications wait in their socket while the routes are being listed,
 * and are then applied on top of the listing. A listing during which routes
 * changed may have gaps, so it is repeated, up to RETRIES_MAX times, before a
 * route that it lacks is taken to be gone.
 */
#include <errno.h>
#include <poll.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/os/linux/link.h"
#include "bgpd/os/linux/mpls.h"
#include "bgpd/os/linux/nexthop_object.h"
#include "bgpd/os/linux/route.h"
#include "bgpd/os/linux/route_deps.h"

#define SMALL_BUFFER	  (1024 * 1024)
#define LARGE_BUFFER	  (8 * 1024 * 1024)
#define DATAGRAMS_AT_ONCE 1024
#define COALESCE_MS	  10 /* the wait for the rest of a burst of changes */
#define RETRIES_MAX	  2
#define LINK_TRIES_MAX	  8
#define AFTER_FAILURE_MS  1000

static const struct kernel_ops *ops;
static struct netlink link_monitor, route_monitor, route_list;
static struct event *links_readable, *routes_readable, *links_retry;
static bool links_changed;

/* This is the state of the route listing that runs or is scheduled. */
static struct {
	struct event *timer, *readable;
	enum listing_scope running, wanted;

	/* kernel_refresh() was called since choose_scope() last ran. */
	bool due;

	bool can_filter;  /* the kernel can list one protocol alone */
	bool interrupted; /* the listing may have gaps */
	uint8_t protocol; /* the protocol being listed; 0 for all */
	unsigned int retries;
	uint64_t began, not_before; /* in milliseconds */
} listing;

static void
on_link_message(const struct nlmsghdr *msg)
{
	struct kernel_address address;
	struct kernel_link link;
	bool usable;

	switch (msg->nlmsg_type) {
	case RTM_NEWLINK:
	case RTM_DELLINK:
		if (!link_parse(msg, &link) ||
		    !ops->link(&link, msg->nlmsg_type == RTM_NEWLINK))
			break;
		route_deps_link_changed(link.index);
		links_changed = true;
		if (link.loopback) /* the link of IPv6 blackhole routes */
			listing.wanted = LIST_ALL;
		break;
	case RTM_NEWADDR:
	case RTM_DELADDR:
		if (link_parse_address(msg, &address, &usable) &&
		    ops->address(&address,
			usable && msg->nlmsg_type == RTM_NEWADDR) &&
		    address.addr.af == AF_INET) {
			route_deps_address_changed(&address);
			links_changed = true;
		}
		break;
	default:
		break;
	}
}

/*
 * Lists the links. The request has an IFLA_EXT_MASK, because only then does the
 * kernel size its datagrams for its largest link.
 */
static int
dump_links(void)
{
	union netlink_request space;
	struct nlmsghdr *msg = netlink_begin(&space, RTM_GETLINK, NLM_F_DUMP,
	    sizeof(struct ifinfomsg));

	mnl_attr_put_u32(msg, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	return netlink_transact(&netlink_commands, msg, on_link_message);
}

/*
 * Lists the links and addresses. A failed listing is retried later, and does
 * not call links_end(), so nothing that it lacks is taken to be gone.
 */
static void
list_links(void)
{
	static struct log_limit limit;
	int error, tries = 0;

	do {
		netlink_discard(&link_monitor);
		ops->links_begin();
		if ((error = dump_links()) == 0)
			error = netlink_dump(RTM_GETADDR,
			    sizeof(struct ifaddrmsg), on_link_message);
	} while (error == EINTR && ++tries < LINK_TRIES_MAX);
	if (error == 0) {
		ops->links_end();
		return;
	}
	if (log_allowed(&limit))
		log_warn("cannot list the interfaces, and will try again: %s",
		    strerror(error));
	loop_after(links_retry, AFTER_FAILURE_MS);
}

static void
list_links_again(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	list_links();
	kernel_refresh(LIST_ALL);
}

/* Passes waiting notifications to `reader`. Returns true if some were lost. */
static bool
read_notifications(struct netlink *nl, netlink_reader *reader)
{
	static struct log_limit limit;
	int error = 0;

	for (int i = 0; i < DATAGRAMS_AT_ONCE && error == 0; i++)
		error = netlink_read(nl, reader);
	if (error == 0 || error == EAGAIN)
		return false;
	if (log_allowed(&limit))
		log_warn(
		    "netlink messages from the kernel were lost (%s): resynchronizing",
		    strerror(error));
	return true;
}

static void
read_link_notifications(void)
{
	links_changed = false;
	if (read_notifications(&link_monitor, on_link_message)) {
		list_links();
		links_changed = true;
		listing.wanted = LIST_ALL;
	}
	if (links_changed) {
		nexthop_object_refresh();
		/* route_deps.c decides which routes, if any, to list. */
		kernel_refresh(LIST_NOTHING);
	}
}

static void
on_links_readable(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	read_link_notifications();
}

static void
on_route_message(const struct nlmsghdr *msg)
{
	switch (msg->nlmsg_type) {
	case RTM_NEWROUTE:
		if (msg->nlmsg_flags & NLM_F_REPLACE)
			route_read(msg, ROUTE_REPLACED);
		else if (msg->nlmsg_flags & NLM_F_EXCL)
			route_read(msg, ROUTE_CREATED);
		else
			route_read(msg, ROUTE_ADDED);
		break;
	case RTM_DELROUTE:
		route_read(msg, ROUTE_DELETED);
		break;
	case RTM_NEWNEXTHOP:
	case RTM_DELNEXTHOP:
		if (nexthop_object_on_message(msg))
			kernel_refresh(LIST_ALL);
		break;
	default:
		break;
	}
}

static void
on_routes_readable(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	/* Links are read first, since a link's change explains its routes'. */
	read_link_notifications();
	if (read_notifications(&route_monitor, on_route_message))
		kernel_refresh(LIST_ALL);
}

void
kernel_refresh(enum listing_scope scope)
{
	uint64_t now = clock_ms();

	listing.wanted = MAX(listing.wanted, scope);
	listing.due = true;
	if (listing.running == LIST_NOTHING &&
	    !evtimer_pending(listing.timer, NULL))
		loop_after(listing.timer,
		    MAX(listing.not_before, now + COALESCE_MS) - now);
}

static bool
has_route_notifications(void)
{
	struct pollfd monitor = { netlink_fd(&route_monitor), POLLIN, 0 };

	return poll(&monitor, 1, 0) != 0;
}

/*
 * Returns which routes the listing that is about to begin must cover. Less than
 * LIST_ALL is safe only if route_deps.c has seen every route notification.
 */
static enum listing_scope
choose_scope(void)
{
	enum listing_scope scope;

	if (listing.wanted != LIST_ALL &&
	    (read_notifications(&route_monitor, on_route_message) ||
		has_route_notifications()))
		listing.wanted = LIST_ALL;
	scope = route_deps_listing_scope(listing.wanted);
	listing.wanted = LIST_NOTHING;
	listing.due = false;
	evtimer_del(listing.timer);
	return scope == LIST_OTHERS && !listing.can_filter ? LIST_ALL : scope;
}

static void
stop_listing(void)
{
	event_del(listing.readable);
	event_add(routes_readable, NULL);
	listing.running = LIST_NOTHING;
}

static void
fail_listing(int error)
{
	static struct log_limit limit;

	if (log_allowed(&limit))
		log_warn(
		    "cannot list the kernel's routes, and will try again: %s",
		    strerror(error));
	netlink_discard(&route_list);
	stop_listing();
	listing.not_before = clock_ms() + AFTER_FAILURE_MS;
	kernel_refresh(LIST_ALL);
	ops->routes_end(false);
}

/* Requests a dump of one protocol's routes, or of all if `protocol` is 0. */
static void
request_routes(uint8_t protocol)
{
	union netlink_request space;
	struct nlmsghdr *msg;
	struct rtmsg *rtm;
	int error;

	msg = netlink_begin(&space, RTM_GETROUTE, NLM_F_DUMP, sizeof(*rtm));
	rtm = mnl_nlmsg_get_payload(msg);
	rtm->rtm_protocol = listing.protocol = protocol;
	if ((error = netlink_send_request(&route_list, msg)) != 0)
		fail_listing(error);
}

static void
begin_listing(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	/*
	 * Dumping the next-hop objects also makes us wait until the kernel has
	 * finished any change that it has begun.
	 */
	nexthop_object_refresh();
	if ((listing.running = choose_scope()) == LIST_NOTHING)
		return;
	log_debug("listing %s routes in the kernel",
	    listing.running == LIST_ALL ? "all" : "others'");
	listing.began = clock_ms();
	listing.interrupted = false;
	event_del(routes_readable);
	if (listing.running == LIST_ALL) {
		netlink_discard(&route_monitor);

		/*
		 * Some of the discarded messages may have been about objects.
		 */
		nexthop_object_refresh();

		nexthop_object_forget_uses();
		route_deps_begin();
	}
	ops->routes_begin(listing.running);
	event_add(listing.readable, NULL);
	request_routes(route_deps_protocol_after(0));
}

static void
end_listing(void)
{
	bool overlapped = listing.interrupted || has_route_notifications();
	bool complete = !overlapped || listing.retries == RETRIES_MAX;
	enum listing_scope scope = listing.running;
	uint64_t now = clock_ms();

	stop_listing();
	listing.retries = complete ? 0 : listing.retries + 1;

	/*
	 * No routes are written during a listing, so leave at least as much
	 * time for writing before the next one.
	 */
	listing.not_before = now + (now - listing.began);
	ops->routes_end(complete);
	if (listing.due || !complete)
		kernel_refresh(complete ? LIST_NOTHING : scope);
}

static void
on_listed(const struct nlmsghdr *msg)
{
	route_read(msg, ROUTE_LISTED);
}

static void
continue_listing(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	int result = netlink_read_reply(&route_list, on_listed);

	if (result == EINPROGRESS || result == EAGAIN)
		return;
	if (result != 0 && result != EINTR) {
		fail_listing(result);
		return;
	}
	listing.interrupted |= result == EINTR;
	if (listing.protocol != 0 &&
	    route_deps_protocol_after(listing.protocol) != 0)
		request_routes(route_deps_protocol_after(listing.protocol));
	else
		end_listing();
}

static struct event *
when_readable(const struct netlink *nl, event_callback_fn callback)
{
	return loop_event(netlink_fd(nl), EV_READ | EV_PERSIST, callback, NULL);
}

void
kernel_open(const struct kernel_ops *callbacks)
{
	static const int link_groups[] = { RTNLGRP_LINK, RTNLGRP_IPV4_IFADDR,
		RTNLGRP_IPV6_IFADDR };
	static const int route_groups[] = { RTNLGRP_IPV4_ROUTE,
		RTNLGRP_IPV6_ROUTE, RTNLGRP_NEXTHOP };

	ops = callbacks;
	route_init(ops);
	nexthop_object_init(ops);
	mpls_init(ops);
	if (!netlink_open(&netlink_commands, NETLINK_ROUTE, SMALL_BUFFER) ||
	    !netlink_open(&route_list, NETLINK_ROUTE, SMALL_BUFFER) ||
	    !netlink_open(&link_monitor, NETLINK_ROUTE, SMALL_BUFFER) ||
	    !netlink_open(&route_monitor, NETLINK_ROUTE, LARGE_BUFFER) ||
	    !netlink_listen(&link_monitor, &netlink_commands, link_groups,
		nitems(link_groups)) ||
	    !netlink_listen(&route_monitor, &netlink_commands, route_groups,
		nitems(route_groups)))
		fatal("netlink");
	listing.can_filter = netlink_filter_dumps(&route_list);

	links_readable = when_readable(&link_monitor, on_links_readable);
	routes_readable = when_readable(&route_monitor, on_routes_readable);
	listing.readable = when_readable(&route_list, continue_listing);
	listing.timer = loop_event(-1, 0, begin_listing, NULL);
	links_retry = loop_event(-1, 0, list_links_again, NULL);
	event_add(links_readable, NULL);
	list_links();
}
