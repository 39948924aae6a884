/*
 * This file reads the routing socket's notifications about links, addresses and
 * routes. It lists them again when the notifications are not enough: after a
 * socket overrun, and after a change to a link or an address, for which the
 * kernel may delete routes without a notification.
 *
 * A notification about a link says too little, so each one causes a listing of
 * all links. sysctl(2) returns a table's routes in one buffer, which a task
 * reads in slices. Notifications wait in the socket meanwhile, and are then
 * applied on top of the listing.
 *
 * A listing fails if the kernel is short of memory, or if another program adds
 * routes or links fast enough. What was known before then stays in force until
 * a later listing succeeds.
 */
#include <errno.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "common/vec.h"
#include "bgpd/os/bsd/backlog.h"
#include "bgpd/os/bsd/fib_owner.h"
#include "bgpd/os/bsd/mpe.h"
#include "bgpd/os/bsd/multipath.h"
#include "bgpd/os/bsd/onlink.h"
#include "bgpd/os/bsd/route.h"
#include "bgpd/os/bsd/rtable.h"

#define DATAGRAMS_AT_ONCE 4096
#define BACKLOG_READS	  16 /* the most rounds of reading before a listing */
#define COALESCE_MS	  10 /* the wait for the rest of a burst of changes */
#define RETRY_MIN_MS	  100
#define RETRY_MAX_MS	  30000

/* One sysctl(2) call lists the routes of one family in one table. */
struct table_af {
	uint32_t rtable;
	unsigned int af;
};

static bool continue_listing(void *);
static bool read_backlog(void *);

static const struct kernel_ops *ops;
static uint32_t own_domain;
static bool links_changed;
static struct event *links_timer;
static struct task backlog_reader = { .run = read_backlog };

/* This is the state of the route listing that runs or is scheduled. */
static struct {
	struct event *timer;
	struct task reader;
	bool running, failed;
	enum listing_scope scope, wanted;
	VEC(struct table_af) pending; /* still to be fetched */
	uint32_t rtable;	      /* the table being read */
	struct buf messages;
	struct cursor unread;
	uint64_t began, not_before, retry_delay; /* in milliseconds */
} listing = { .reader.run = continue_listing };

/*
 * Decodes the next message, and returns its kind. A route is taken to be in
 * `rtable` on a system whose messages do not name their table.
 */
static enum rtsock_kind
take_message(struct cursor *c, uint32_t rtable, struct rtsock_message *msg)
{
	static struct log_limit limit;
	const char *problem = rtsock_decode(rtable_layout, c, msg);

	if (problem != NULL && log_allowed(&limit))
		log_warn("a routing socket message is ignored: %s", problem);
	if (msg->kind == RTSOCK_ROUTE && rtable_layout->route.table_at == 0)
		msg->route.table = rtable;
	return msg->kind;
}

/*
 * Reports a link to the parent. A link in another routing domain is reported as
 * a VRF with that domain's table.
 */
static void
report_link(struct rtsock_link *link)
{
	if (link->domain != own_domain) {
		link->info.vrf_table = kernel_table(link->domain);
		link->info.mpls_label = mpe_label(link->info.index);
	}
	ops->link(&link->info, true);
}

static void
warn_of_failure(const char *what)
{
	static struct log_limit limit;
	int error = errno;

	if (log_allowed(&limit))
		log_warn("cannot list the kernel's %s (%s): trying again", what,
		    strerror(error));
}

/* Lists the links and addresses. Each link is followed by its addresses. */
static void
list_links(void)
{
	struct buf messages = { 0 };
	struct rtsock_message msg;
	bool is_point_to_point = false;

	links_changed = false;
	if (!rtable_list_links(&messages)) {
		warn_of_failure("interfaces");
		loop_after(links_timer, RETRY_MIN_MS);
		buf_free(&messages);
		return;
	}
	ops->links_begin();
	for (struct cursor c = cursor_on(buf_span(&messages)); c.left > 0;) {
		if (take_message(&c, 0, &msg) == RTSOCK_LINK) {
			is_point_to_point = msg.link.is_point_to_point;
			report_link(&msg.link);
		} else if (msg.kind == RTSOCK_ADDRESS) {
			if (is_point_to_point)
				msg.address.info.subnet = msg.address.far_end;
			if (ops->address(&msg.address.info, true))
				kernel_refresh(LIST_ALL);
		}
	}
	ops->links_end();
	buf_free(&messages);
}

static void
retry_links(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	list_links();
}

static void
on_loss(const char *why)
{
	static struct log_limit limit;

	if (log_allowed(&limit))
		log_warn(
		    "routing socket messages from the kernel were lost (%s): resynchronizing",
		    why);
	links_changed = true;
	kernel_refresh(LIST_ALL);
}

/*
 * Handles one notification. A loss of carrier causes no listing of routes,
 * because it deletes none and the failover must not wait for a listing.
 */
static void
on_message(const struct rtsock_message *msg)
{
	switch (msg->kind) {
	case RTSOCK_ROUTE:
		/* FreeBSD may echo our requests, and anyone's query. */
		if (msg->route.event != ROUTE_LISTED &&
		    msg->route.pid != (uint32_t)getpid())
			route_read(&msg->route);
		break;
	case RTSOCK_LINK:
		links_changed = true;
		if (!msg->link.info.up)
			kernel_refresh(LIST_ALL);
		break;
	case RTSOCK_ADDRESS:
		links_changed = true;
		if (!msg->address.present)
			kernel_refresh(LIST_ALL);
		break;
	case RTSOCK_ANNOUNCEMENT:
		links_changed = true;
		kernel_refresh(LIST_ALL);
		break;
	case RTSOCK_LOSS:
		on_loss(strerror(ENOBUFS));
		break;
	case RTSOCK_OTHER:
		break;
	}
}

/* Handles the waiting notifications. Returns true if there may be more. */
static bool
read_messages(void)
{
	struct rtsock_message msg;
	struct cursor c;
	uint32_t rtable;
	int error = 0;

	for (int i = 0; i < DATAGRAMS_AT_ONCE && error != EAGAIN; i++) {
		if ((error = backlog_read(&c, &rtable)) != 0 && error != EAGAIN)
			on_loss(strerror(error));
		while (error == 0 && c.left > 0) {
			take_message(&c, rtable, &msg);
			on_message(&msg);
		}
	}
	if (links_changed)
		list_links();
	return error != EAGAIN;
}

static void
on_messages(void)
{
	read_messages();
}

/*
 * Handles the routing messages that backlog.c has buffered. During a listing it
 * does nothing, because they were read before the listing began.
 */
static bool
read_backlog(void *arg UNUSED)
{
	return !listing.running && read_messages();
}

static void
on_backlog(void)
{
	task_wake(&backlog_reader);
}

void
kernel_refresh(enum listing_scope scope)
{
	uint64_t now = clock_ms();

	listing.wanted = MAX(listing.wanted, scope);
	if (listing.wanted != LIST_NOTHING && !listing.running &&
	    !evtimer_pending(listing.timer, NULL))
		loop_after(listing.timer,
		    MAX(listing.not_before, now + COALESCE_MS) - now);
}

/*
 * Returns true if a listing can skip our own routes. OpenBSD can leave our
 * priority out of a listing, which then has all routes of other programs unless
 * one of them has our priority too. FreeBSD has no such filter.
 */
static bool
can_list_others_alone(void)
{
	return rtable_layout->priority_at != 0 && !fib_owner_has_foreign();
}

/*
 * Returns the priority of our routes in this table if the listing is to skip
 * them, or else 0.
 */
static uint32_t
skipped_priority(uint32_t rtable)
{
	const struct fib_id *fib = fib_owner_in_rtable(rtable);

	if (listing.scope != LIST_OTHERS || fib == NULL)
		return 0;
	return fib->metric;
}

static void
queue_table(uint32_t rtable)
{
	VEC_PUSH(&listing.pending, (struct table_af){ rtable, AF_INET });
	VEC_PUSH(&listing.pending, (struct table_af){ rtable, AF_INET6 });
}

static void
begin_listing(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	const struct fib_id *fib;

	/*
	 * Old notifications are read first. If they were applied on top of the
	 * listing, they would call for another listing.
	 */
	listing.running = true;
	for (int i = 0; i < BACKLOG_READS && read_messages(); i++)
		continue;
	rtable_pause(true);
	listing.scope = can_list_others_alone() ? listing.wanted : LIST_ALL;
	log_debug("listing %s routes in the kernel",
	    listing.scope == LIST_ALL ? "all" : "the others'");
	listing.wanted = LIST_NOTHING;
	listing.failed = false;
	listing.began = clock_ms();
	queue_table(fib_owner_rtable(0));
	for (size_t i = 0; (fib = fib_owner_at(i)) != NULL; i++)
		if (kernel_table(fib->table) != kernel_table(0) &&
		    fib == fib_owner_in_rtable(fib_owner_rtable(fib->table)))
			queue_table(fib_owner_rtable(fib->table));
	fib_owner_listing_begin();
	onlink_listing_begin();
	if (listing.scope == LIST_ALL)
		multipath_listing_begin();
	ops->routes_begin(listing.scope);
	task_wake(&listing.reader);
}

static void
end_listing(void)
{
	uint64_t now = clock_ms();

	buf_free(&listing.messages);
	if (listing.failed) {
		listing.retry_delay += listing.retry_delay + RETRY_MIN_MS;
		listing.retry_delay = MIN(listing.retry_delay, RETRY_MAX_MS);
	} else {
		listing.retry_delay = 0;
		fib_owner_listing_end();
		onlink_listing_end();
	}
	rtable_pause(false);
	listing.running = false;

	/*
	 * No routes are written during a listing, so leave at least as much
	 * time for writing before the next one.
	 */
	listing.not_before = now +
	    MAX(now - listing.began, listing.retry_delay);
	ops->routes_end(!listing.failed);
	kernel_refresh(listing.failed ? listing.scope : LIST_NOTHING);
}

static bool
continue_listing(void *arg UNUSED)
{
	struct rtsock_message msg;
	struct table_af next;

	while (listing.unread.left > 0) {
		if (take_message(&listing.unread, listing.rtable, &msg) ==
		    RTSOCK_ROUTE)
			route_read(&msg.route);
		if (task_should_yield())
			return true;
	}
	route_end_of_table();
	if (listing.pending.count == 0) {
		end_listing();
		return false;
	}
	next = listing.pending.items[--listing.pending.count];
	if (!rtable_list_routes(&listing.messages, next.rtable, next.af,
		skipped_priority(next.rtable))) {
		warn_of_failure("routes");
		listing.failed = true;
	}
	listing.rtable = next.rtable;
	listing.unread = cursor_on(buf_span(&listing.messages));
	return true;
}

void
kernel_open(const struct kernel_ops *callbacks)
{
	ops = callbacks;
	own_domain = rtable_own_domain();
	fib_owner_init();
	route_init(ops);
	rtable_init(on_messages);
	backlog_init(on_backlog);
	if (!rtable_open(fib_owner_rtable(0)))
		fatal("routing socket");
	listing.timer = loop_event(-1, 0, begin_listing, NULL);
	links_timer = loop_event(-1, 0, retry_links, NULL);
	list_links();
}
