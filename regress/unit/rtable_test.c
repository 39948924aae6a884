/*
 * These tests run the parent and the BSD back end on a model of each system's
 * routing table, which stands in for the system calls. Every route is for one
 * prefix, and goes through a gateway 192.0.2.N on link 1. The model can also
 * have an on-link route within that prefix, such as the one to a tunnel's far
 * end.
 */
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/os/bsd/fib_owner.h"
#include "bgpd/os/bsd/mpe.h"
#include "bgpd/os/bsd/rtable.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/kernel_events.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/ownership.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/config_check_os.h"

#define PRIORITY DEFAULT_FIB_PRIORITY
#define MPE	 9

/* The routing socket holds so many bytes. */
#define SOCKET_SIZE (32 * 1024UL)

/* Next hops 1 to 3 are gateways, and the last is behind the first. */
enum { BEHIND = 4, GROUP_12, GROUP_23, GROUP_1_BEHIND, LABELED };

static const struct prefix net = { AF_INET, { 198, 51, 100 }, 24 };
static const struct addr behind = { AF_INET, { 203, 0, 113, 1 }, 0 };

static struct rtsock_layout layout;
const struct rtsock_layout *const rtable_layout = &layout;

static struct model {
	struct kernel_limits limits;
	VEC(struct rtsock_route) routes;
	struct buf socket_queue;
	int read_error, write_error;
	unsigned int writes, gaps; /* the times that the last route left */

	/* This many bytes of `socket_queue` have been read. */
	size_t queue_read;

	/* Each request comes back, as on FreeBSD with a second socket. */
	bool echoes;

	/* This route is absent while its family is AF_UNSPEC. */
	struct rtsock_route onlink;
	bool onlink_is_cached;
	unsigned int overwrites, lookups;

	/* So many of the next listings fail. */
	unsigned int route_failures, link_failures;
	unsigned int route_listings, link_listings, ours_listed;
} model;

static void (*notify_readable)(void);
static struct config conf = { .global = { .fib_priority = PRIORITY,
				  .fib_protocol = DEFAULT_FIB_PROTOCOL } };
static struct buf logged;

static bool
is_openbsd(void)
{
	return layout.priority_at != 0;
}

static struct rtsock_route
route_via(uint8_t gateway, bool is_marked)
{
	return (struct rtsock_route){ .prefix = net,
		.hop = { { AF_INET, { 192, 0, 2, gateway }, 0 }, .ifindex = 1 },
		.is_marked = is_marked,
		.priority = is_openbsd() ? PRIORITY : 0 };
}

static void
put_route(struct buf *out, struct rtsock_route route, uint8_t type)
{
	size_t start = out->len;
	uint32_t flags;

	route.event = ROUTE_ADDED;
	assert_null(rtsock_encode(&layout, out, &route));
	out->data[start + BSD_TYPE_AT] = type;
	memcpy(&flags, out->data + start + layout.route.flags_at, 4);
	if (!route.is_marked)
		flags &= ~layout.mark;
	memcpy(out->data + start + layout.route.flags_at, &flags, 4);
}

/*
 * Returns the model's route with the same priority, and with the same gateway
 * if `exactly` is true; or NULL.
 */
static struct rtsock_route *
find(const struct rtsock_route *route, bool exactly)
{
	struct addr wanted = rtsock_gateway(route);

	VEC_FOREACH(r, &model.routes) {
		struct addr gateway = rtsock_gateway(r);

		if (r->priority == route->priority &&
		    (!exactly || addr_equal(&gateway, &wanted)))
			return r;
	}
	return NULL;
}

static int
apply(const struct rtsock_route *route)
{
	struct rtsock_route *found;

	if (route->event == ROUTE_ADDED) {
		if (find(route, model.limits.paths_max > 1) != NULL)
			return EEXIST;
		VEC_PUSH(&model.routes, *route);
		return 0;
	}
	if ((found = find(route, true)) == NULL)
		return ESRCH;
	*found = model.routes.items[--model.routes.count];
	model.gaps += model.routes.count == 0;
	return 0;
}

static bool
matches_cached(const struct addr *addr)
{
	return model.onlink_is_cached &&
	    prefix_contains(&model.onlink.prefix, addr);
}

bool
rtable_matches_cached(uint32_t table UNUSED, const struct addr *addr)
{
	model.lookups++;
	return matches_cached(addr);
}

/* Returns a request's destination as sent. The decoder would mask it. */
static struct addr
destination_of(struct span request, unsigned int af)
{
	return addr_make(af,
	    request.data + layout.route.size +
		(af == AF_INET ? BSD_SIN_ADDR_AT : BSD_SIN6_ADDR_AT));
}

static void
echo(struct span request)
{
	size_t start = model.socket_queue.len;
	uint32_t pid = getpid();

	if (start - model.queue_read + request.len > SOCKET_SIZE) {
		model.read_error = ENOBUFS;
		return;
	}
	put_span(&model.socket_queue, request);
	memcpy(model.socket_queue.data + start + layout.pid_at, &pid,
	    sizeof(pid));
}

int
rtable_write(uint32_t table UNUSED, struct span request)
{
	struct cursor c = cursor_on(request);
	struct rtsock_message msg;
	struct addr destination;

	assert_null(rtsock_decode(&layout, &c, &msg));
	assert_true(msg.kind == RTSOCK_ROUTE && cursor_done(&c));
	model.writes++;
	if (model.echoes)
		echo(request);
	destination = destination_of(request, msg.route.prefix.af);
	if (msg.route.event == ROUTE_ADDED && matches_cached(&destination)) {
		model.overwrites++;
		return 0;
	}
	return model.write_error != 0 ? model.write_error : apply(&msg.route);
}

int
rtable_read(struct cursor *c, uint32_t *table)
{
	int error = model.read_error;
	uint16_t len;

	*table = model.read_error = 0;
	if (error != 0 || model.queue_read >= model.socket_queue.len) {
		model.socket_queue.len = model.queue_read = 0;
		return error != 0 ? error : EAGAIN;
	}
	memcpy(&len, model.socket_queue.data + model.queue_read, sizeof(len));
	*c = cursor_over(model.socket_queue.data + model.queue_read, len);
	model.queue_read += len;
	return 0;
}

static bool
fails(unsigned int *failures)
{
	if (*failures == 0)
		return false;
	--*failures;
	errno = ENOMEM;
	return true;
}

bool
rtable_list_links(struct buf *out)
{
	uint16_t size = MAX(layout.link.size, 32), index = 1;
	uint8_t *header = memset(buf_extend(out, size), 0, size);
	uint32_t flags = BSD_IFF_UP;

	memcpy(header, &size, 2);
	memcpy(header + layout.link.size_at, &size, 2);
	memcpy(header + layout.link.index_at, &index, 2);
	memcpy(header + layout.link.flags_at, &flags, 4);
	header[BSD_VERSION_AT] = BSD_RTM_VERSION;
	header[BSD_TYPE_AT] = BSD_RTM_IFINFO;
	model.link_listings++;
	return !fails(&model.link_failures);
}

/* Without MPLS, a route "by tunnel" is one without RTF_GATEWAY. */
bool
rtable_list_routes(struct buf *out, uint32_t table UNUSED, unsigned int af,
    uint32_t skipped_priority)
{
	struct rtsock_route connected = route_via(0, false);
	struct rtsock_route igp = route_via(1, false);

	out->len = 0;
	if (af == model.onlink.prefix.af)
		put_route(out, model.onlink, BSD_RTM_GET);
	if (af != AF_INET)
		return true;
	model.route_listings++;
	if (fails(&model.route_failures))
		return false;
	connected.prefix = prefix_make(&connected.hop.gateway, 24);
	connected.by_tunnel = true;
	igp.prefix = prefix_make(&behind, 24);
	connected.priority = igp.priority = 4;
	put_route(out, connected, BSD_RTM_GET);
	VEC_FOREACH(r, &model.routes) {
		if (skipped_priority != 0 && r->priority == skipped_priority)
			continue;
		put_route(out, *r, BSD_RTM_GET);
		model.ours_listed += r->is_marked;
	}
	put_route(out, igp, BSD_RTM_GET);
	return true;
}

struct kernel_limits
kernel_limits(void)
{
	return model.limits;
}

uint32_t
rtable_own(void)
{
	return 0;
}

uint32_t
rtable_own_domain(void)
{
	return 0;
}

void
rtable_init(void (*on_messages)(void))
{
	notify_readable = on_messages;
}

bool
rtable_open(uint32_t table UNUSED)
{
	return true;
}

void
rtable_pause(bool pause UNUSED)
{
}

uint32_t
mpe_for(uint32_t rtable UNUSED)
{
	return MPE;
}

uint32_t
mpe_label(uint32_t ifindex UNUSED)
{
	return 0;
}

/* No vpn is configured. */
void
kernel_mpls_list(void (*visit)(const struct kernel_lsp *) UNUSED)
{
	fail();
}

int
kernel_mpls_add(uint32_t label UNUSED, uint32_t ifindex UNUSED)
{
	return EOPNOTSUPP;
}

void
kernel_mpls_delete(uint32_t label UNUSED)
{
	fail();
}

/* Runs the loop until only the channel is left waiting. */
static void
run_until_idle(void)
{
	while (event_base_get_num_events(loop_base(), EVENT_BASE_COUNT_ADDED) >
	    1)
		event_base_loop(loop_base(), EVLOOP_ONCE);
}

static void
deliver(bool (*handle)(struct imsg *, void *), uint32_t id, const void *body,
    size_t len)
{
	struct imsg msg = { .id = id, .body = cursor_over(body, len) };

	assert_true(handle(&msg, NULL));
	run_until_idle();
}

static void
want(uint32_t via, uint32_t label)
{
	struct msg_fib body = { net, label, via };

	deliver(fib_on_routes, 0, &body, sizeof(body));
}

static void
another_does(enum route_event event, struct rtsock_route route)
{
	route.event = event;
	assert_int_equal(apply(&route), 0);
	put_route(&model.socket_queue, route,
	    event == ROUTE_ADDED ? BSD_RTM_ADD : BSD_RTM_DELETE);
}

static void
read_socket(void)
{
	notify_readable();
	run_until_idle();
}

/*
 * Returns a text with a digit for each gateway of our routes, and a letter for
 * each gateway of another program's.
 */
static const char *
gateways(void)
{
	static char text[16];
	size_t len = 0;

	for (int n = 0; n < 10; n++)
		VEC_FOREACH(r, &model.routes)
			if (r->hop.gateway.bytes[3] == n && len < 15)
				text[len++] = (char)(n +
				    (r->is_marked ? '0' : 'a' - 1));
	text[len] = '\0';
	return text;
}

/* A listing must recognize what was written, and so lead to no writing. */
static void
expect(const char *text)
{
	unsigned int writes = model.writes;

	assert_string_equal(gateways(), text);
	kernel_refresh(LIST_ALL);
	run_until_idle();
	assert_int_equal(model.writes, writes);
}

static void
a_change_leaves_no_gap(void **state UNUSED)
{
	static const struct {
		uint32_t via;
		const char *gateways;
	} steps[] = { { 1, "1" }, { 2, "2" }, { GROUP_12, "12" },
		{ GROUP_23, "23" }, { VIA_REJECT, "0" }, { BEHIND, "1" },
		{ GROUP_1_BEHIND, "1" } };

	for (size_t i = 0; i < nitems(steps); i++) {
		want(steps[i].via, 0);
		expect(steps[i].gateways);
	}
	assert_int_equal(model.gaps, 0);
	assert_null(strstr(buf_string(&logged), "multipath"));
	want(VIA_NOTHING, 0);
	expect("");
}

static void
one_way_of_discarding_replaces_the_other(void **state UNUSED)
{
	want(VIA_REJECT, 0);
	want(VIA_BLACKHOLE, 0);
	expect("0");
	assert_int_equal(model.routes.items->type, ROUTE_BLACKHOLE);
}

static void
a_deleted_hop_is_put_back(void **state UNUSED)
{
	want(GROUP_12, 0);
	another_does(ROUTE_DELETED, route_via(2, true));
	read_socket();
	expect("12");
}

static void
only_a_programs_deletion_is_counted(void **state UNUSED)
{
	uint64_t before = fib_counts().foreign_deletions;
	uint32_t pid = getpid() + 1;

	want(1, 0);
	another_does(ROUTE_DELETED, route_via(1, true));
	read_socket();
	expect("1");
	assert_int_equal(fib_counts().foreign_deletions, before);

	another_does(ROUTE_DELETED, route_via(1, true));
	memcpy(model.socket_queue.data + layout.pid_at, &pid, sizeof(pid));
	read_socket();
	expect("1");
	assert_int_equal(fib_counts().foreign_deletions, before + 1);

	/* The warning comes once a minute, so only the first system sees it. */
	if (before == 0)
		assert_non_null(strstr(buf_string(&logged),
		    "another program deleted our route to 198.51.100.0/24"));
}

static void
routes_with_a_former_priority_are_removed(void **state UNUSED)
{
	struct rtsock_route ours = route_via(7, true);
	struct rtsock_route other = route_via(3, false);

	ours.priority = other.priority = 20;
	want(1, 0);
	another_does(ROUTE_ADDED, ours);
	another_does(ROUTE_ADDED, other);
	read_socket();
	expect("1c7");
	ownership_add(owned_routes((struct fib_id){ 0, 20 }));
	model.writes = 0;
	fib_review();
	run_until_idle();
	expect("1c");
	assert_int_equal(model.writes, 1);
}

static void
lost_messages_lead_to_a_listing(void **state UNUSED)
{
	want(GROUP_12, 0);
	model.routes.count--;
	model.read_error = ENOBUFS;
	read_socket();
	expect("12");
	assert_non_null(strstr(buf_string(&logged), "were lost"));
}

static void
an_earlier_runs_routes_are_removed(void **state UNUSED)
{
	another_does(ROUTE_ADDED, route_via(7, true));
	another_does(ROUTE_ADDED, route_via(8, true));
	model.socket_queue.len = 0;
	kernel_refresh(LIST_ALL);
	run_until_idle();
	expect("");
}

static void
ours_is_never_merged_with_a_foreign_route(void **state UNUSED)
{
	struct fib_route route;

	another_does(ROUTE_ADDED, route_via(3, false));
	read_socket();
	want(1, 0);
	expect("c");
	assert_true(fib_find(fib_by_rtable(0), &net, &route) && route.taken);
	another_does(ROUTE_DELETED, route_via(3, false));
	read_socket();
	expect("1");
	another_does(ROUTE_ADDED, route_via(2, false));
	read_socket();
	expect("b");
}

static void
anothers_with_our_gateway_is_not_deleted(void **state UNUSED)
{
	want(1, 0);
	another_does(ROUTE_DELETED, route_via(1, true));
	another_does(ROUTE_ADDED, route_via(1, false));
	read_socket();
	want(VIA_NOTHING, 0);
	expect("a");
}

static void
a_refusal_is_reported_and_tried_again(void **state UNUSED)
{
	struct fib_route route;

	model.write_error = ENETUNREACH;
	want(1, 0);
	assert_true(fib_find(fib_by_rtable(0), &net, &route) && route.refused);
	assert_non_null(strstr(buf_string(&logged), "add 198.51.100.0/24"));
	model.write_error = 0;
	kernel_refresh(LIST_ALL);
	run_until_idle();
	expect("1");
}

static void
another_priority_does_not_conflict(void **state UNUSED)
{
	struct rtsock_route other = route_via(1, false);

	other.priority = 8;
	another_does(ROUTE_ADDED, other);
	read_socket();
	want(2, 0);
	expect("a2");
}

static void
a_route_bears_its_rtlabel(void **state UNUSED)
{
	struct action action = { ACTION_RTLABEL, .label.name = "red" };
	struct config labeled = { conf.global, .actions = { &action, 1 } };

	assert_true(config_check_os(&labeled, &logged));
	want(1, 0);
	want(1, action.label.number);
	expect("1");
	assert_string_equal(model.routes.items->label, "red");
}

static void
a_vpn_route_names_the_far_edge(void **state UNUSED)
{
	const struct rtsock_route *r;

	want(LABELED, 0);
	expect("1");
	r = model.routes.items;
	assert_true(r->by_tunnel && addr_equal(&r->hop.gateway, &behind));
	assert_int_equal(r->hop.ifindex, MPE);
	assert_int_equal(r->hop.mpls[0], 1000);
}

static void
without_multipath_the_old_route_leaves_first(void **state UNUSED)
{
	model.limits.paths_max = 1;
	want(1, 0);
	want(2, 0);
	expect("2");
}

static void
what_the_kernel_lacks_is_refused_by_name(void **state UNUSED)
{
	struct vpn_conf vpn = { "blue", .fib_update = true };
	struct config c = { { .fib_priority = 64,
				.fib_protocol = 200,
				.rtable = 256,
				.multipath = KERNEL_HOPS_MAX + 1 },
		.vpns = { &vpn, 1 } };

	assert_false(config_check_os(&c, &logged));
	assert_non_null(strstr(buf_string(&logged), "fib-priority"));
	assert_non_null(strstr(buf_string(&logged), "fib-protocol"));
	assert_non_null(strstr(buf_string(&logged), "rtable 256"));
	assert_non_null(strstr(buf_string(&logged), "rde multipath 33"));
	assert_int_equal(strstr(buf_string(&logged), "blue") == NULL,
	    is_openbsd());
}

/* Deletes an absent route `count` times without running the event loop. */
static void
write_many(unsigned int count)
{
	static const struct kernel_nexthop blackhole = {
		.type = ROUTE_BLACKHOLE
	};

	for (unsigned int i = 0; i < count; i++)
		kernel_write(fib_owner_at(0), &net, &blackhole, NULL);
}

static void
echoes_do_not_overflow_the_socket(void **state UNUSED)
{
	unsigned int listings = model.route_listings;

	model.echoes = true;
	write_many(10000);
	read_socket();
	assert_null(strstr(buf_string(&logged), "were lost"));
	assert_int_equal(model.route_listings, listings);
}

static void
a_message_among_the_echoes_is_kept(void **state UNUSED)
{
	model.echoes = true;
	another_does(ROUTE_ADDED, route_via(3, false));
	write_many(100);
	assert_null(kroute_first(&net));
	run_until_idle();
	assert_non_null(kroute_first(&net));
}

static void
too_many_messages_between_writes_lead_to_a_listing(void **state UNUSED)
{
	for (int i = 0; i < 10000; i++) {
		put_route(&model.socket_queue, route_via(3, false),
		    BSD_RTM_GET);
		write_many(1);
	}
	run_until_idle();
	assert_non_null(strstr(buf_string(&logged), "were lost"));
}

static struct prefix
prefix_from(const char *text)
{
	struct prefix prefix;

	assert_true(prefix_parse(text, &prefix));
	return prefix;
}

static void
add_onlink(const char *text, bool is_cached)
{
	model.onlink = (struct rtsock_route){ .prefix = prefix_from(text),
		.hop.ifindex = 1,
		.by_tunnel = true,
		.priority = 8 };
	model.onlink.hop.gateway = prefix_addr(&model.onlink.prefix);
	model.onlink_is_cached = is_cached;
	put_route(&model.socket_queue, model.onlink, BSD_RTM_ADD);
	read_socket();
}

static void
a_prefix_may_begin_at_a_tunnels_peer(void **state UNUSED)
{
	add_onlink("198.51.100.0/32", true);
	want(GROUP_12, 0);
	expect("12");
	assert_int_equal(prefix_compare(&model.routes.items->prefix, &net), 0);
	want(VIA_NOTHING, 0);
	expect("");
	assert_int_equal(model.overwrites, 0);
}

static void
an_ipv6_prefix_may_begin_at_a_tunnels_peer(void **state UNUSED)
{
	static const struct kernel_nexthop blackhole = {
		.type = ROUTE_BLACKHOLE
	};
	struct prefix wide = prefix_from("2001:db8::/127");
	struct prefix host = prefix_from("2001:db8::/128");

	add_onlink("2001:db8::/128", true);
	kernel_write(fib_owner_at(0), &host, NULL, &blackhole);
	assert_int_equal(model.routes.count, 0);
	kernel_write(fib_owner_at(0), &wide, NULL, &blackhole);
	assert_int_equal(model.routes.count, 1);
	assert_int_equal(prefix_compare(&model.routes.items->prefix, &wide), 0);
	assert_int_equal(model.overwrites, 0);
}

static void
a_prefix_within_a_cached_route_is_refused(void **state UNUSED)
{
	struct fib_route route;

	add_onlink("198.51.0.0/16", true);
	want(1, 0);
	expect("");
	assert_true(fib_find(fib_by_rtable(0), &net, &route) && route.refused);
	assert_non_null(strstr(buf_string(&logged), "would overwrite"));
	assert_int_equal(model.overwrites, 0);

	model.onlink_is_cached = false;
	kernel_refresh(LIST_ALL);
	run_until_idle();
	expect("1");
}

static void
only_an_onlink_prefix_costs_a_lookup(void **state UNUSED)
{
	add_onlink("198.51.100.0/32", false);
	want(1, 0);
	assert_int_equal(model.lookups, is_openbsd());
	put_route(&model.socket_queue, model.onlink, BSD_RTM_DELETE);
	model.onlink.prefix.af = AF_UNSPEC;
	read_socket();
	want(2, 0);
	expect("2");
	assert_int_equal(model.lookups, is_openbsd());
}

static void
a_failed_listing_changes_nothing_and_is_repeated(void **state UNUSED)
{
	unsigned int listings = model.route_listings;

	want(BEHIND, 0);
	model.route_failures = 2;
	kernel_refresh(LIST_ALL);
	run_until_idle();
	assert_int_equal(model.route_listings, listings + 3);
	assert_non_null(strstr(buf_string(&logged),
	    "list the kernel's routes"));
	assert_int_equal(model.gaps, 0);
	expect("1");
}

static void
a_failed_listing_of_links_is_repeated(void **state UNUSED)
{
	unsigned int listings = model.link_listings;

	want(1, 0);
	model.link_failures = 1;
	model.read_error = ENOBUFS;
	read_socket();
	assert_int_equal(model.link_listings, listings + 2);
	assert_int_equal(model.gaps, 0);
	expect("1");
}

static void
the_others_are_listed_alone_where_possible(void **state UNUSED)
{
	want(GROUP_12, 0);
	model.ours_listed = model.writes = 0;
	kernel_refresh(LIST_OTHERS);
	run_until_idle();
	assert_int_equal(model.ours_listed, is_openbsd() ? 0 : 2);
	assert_int_equal(model.writes, 0);
	expect("12");
}

static void
anothers_route_with_our_priority_is_always_listed(void **state UNUSED)
{
	another_does(ROUTE_ADDED, route_via(3, false));
	read_socket();
	kernel_refresh(LIST_OTHERS);
	run_until_idle();
	assert_non_null(kroute_first(&net));
	want(1, 0);
	expect("c");
}

static void
the_systems_reject_routes_are_marked(void **state UNUSED)
{
	static const struct {
		const char *prefix;
		enum route_type type;
		bool is_boot_default;
	} rows[] = {
		{ "2002::/24", ROUTE_REJECT, true },
		{ "2002:7f00::/24", ROUTE_REJECT, true },
		{ "2002:e000::/20", ROUTE_REJECT, true },
		{ "2002:ff00::/24", ROUTE_REJECT, true },
		{ "fec0::/10", ROUTE_REJECT, true },
		{ "fec0::/10", ROUTE_BLACKHOLE, false },
		{ "fec0::/48", ROUTE_REJECT, false },
		{ "2002::/16", ROUTE_REJECT, false },
	};

	for (size_t i = 0; i < nitems(rows); i++) {
		struct rtsock_route route = {
			.prefix = prefix_from(rows[i].prefix),
			.type = rows[i].type,
			.priority = 8
		};

		put_route(&model.socket_queue, route, BSD_RTM_ADD);
		read_socket();
		assert_non_null(kroute_first(&route.prefix));
		assert_int_equal(kroute_first(&route.prefix)->is_boot_default,
		    rows[i].is_boot_default);
		put_route(&model.socket_queue, route, BSD_RTM_DELETE);
		read_socket();
	}
}

static void
keep_line(int priority UNUSED, const char *line)
{
	buf_printf(&logged, "%s\n", line);
}

static int
start_afresh(const struct rtsock_layout *system, struct kernel_limits limits)
{
	layout = *system;
	model.limits = limits;
	model.routes.count = model.socket_queue.len = model.queue_read = 0;
	model.echoes = model.onlink_is_cached = false;
	model.onlink.prefix.af = AF_UNSPEC;
	nexthop_configure((struct resolve_rules){ .config = &conf });
	want(VIA_NOTHING, 0);
	kernel_refresh(LIST_ALL);
	run_until_idle();
	model.gaps = model.overwrites = model.lookups = logged.len = 0;
	return 0;
}

static int
openbsd(void **state UNUSED)
{
	return start_afresh(&rtsock_openbsd,
	    (struct kernel_limits){ 255, 2, 63, KERNEL_HOPS_MAX,
		.vpns = VPNS_BY_TUNNEL });
}

static int
freebsd(void **state UNUSED)
{
	return start_afresh(&rtsock_freebsd,
	    (struct kernel_limits){ .paths_max = KERNEL_HOPS_MAX });
}

static int
start_parent(void **state UNUSED)
{
	static const uint32_t groups[][2] = { { 1, 2 }, { 2, 3 },
		{ 1, BEHIND } };
	static const uint32_t labeled[] = { BEHIND, 1000 };
	static const struct channel_ops unheard = { 0 };
	int ends[2];

	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	to_rde = channel_open(ends[0], &unheard, NULL);
	log_to_sink(keep_line);
	layout = rtsock_openbsd;
	kernel_events_open();
	fib_configure(&conf);
	fib_couple(fib_by_rtable(0), true);
	for (uint32_t id = 1; id <= BEHIND; id++) {
		struct addr addr = route_via(id, false).hop.gateway;

		deliver(nexthop_on_add, id, id == BEHIND ? &behind : &addr,
		    sizeof(addr));
	}
	for (size_t i = 0; i < nitems(groups); i++)
		deliver(nexthop_on_group, GROUP_12 + i, groups[i],
		    sizeof(*groups));
	deliver(nexthop_on_labeled, LABELED, labeled, sizeof(labeled));
	return 0;
}

#define ON(system, test)                                       \
	{                                                      \
#test " on " #system, test, system, NULL, NULL \
	}
#define ON_BOTH(test) ON(openbsd, test), ON(freebsd, test)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		ON_BOTH(a_change_leaves_no_gap),
		ON_BOTH(one_way_of_discarding_replaces_the_other),
		ON_BOTH(a_deleted_hop_is_put_back),
		ON_BOTH(only_a_programs_deletion_is_counted),
		ON_BOTH(lost_messages_lead_to_a_listing),
		ON_BOTH(an_earlier_runs_routes_are_removed),
		ON_BOTH(ours_is_never_merged_with_a_foreign_route),
		ON_BOTH(anothers_with_our_gateway_is_not_deleted),
		ON_BOTH(a_refusal_is_reported_and_tried_again),
		ON_BOTH(what_the_kernel_lacks_is_refused_by_name),
		ON_BOTH(a_message_among_the_echoes_is_kept),
		ON_BOTH(too_many_messages_between_writes_lead_to_a_listing),
		ON_BOTH(only_an_onlink_prefix_costs_a_lookup),
		ON_BOTH(a_failed_listing_changes_nothing_and_is_repeated),
		ON_BOTH(a_failed_listing_of_links_is_repeated),
		ON_BOTH(the_others_are_listed_alone_where_possible),
		ON_BOTH(anothers_route_with_our_priority_is_always_listed),
		ON_BOTH(the_systems_reject_routes_are_marked),
		ON(openbsd, a_prefix_may_begin_at_a_tunnels_peer),
		ON(openbsd, an_ipv6_prefix_may_begin_at_a_tunnels_peer),
		ON(openbsd, a_prefix_within_a_cached_route_is_refused),
		ON(openbsd, another_priority_does_not_conflict),
		ON(openbsd, routes_with_a_former_priority_are_removed),
		ON(openbsd, a_route_bears_its_rtlabel),
		ON(openbsd, a_vpn_route_names_the_far_edge),
		ON(freebsd, echoes_do_not_overflow_the_socket),
		ON(freebsd, without_multipath_the_old_route_leaves_first),
	};

	return cmocka_run_group_tests(tests, start_parent, NULL);
}
