/*
 * Fuzzes the requests that any process takes from bgpctl, the messages that the
 * parent takes from its children, and the restart file.
 */
#include "common/control/dryrun.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/fib_sync.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/pftable.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/injected_routes.h"
#include "bgpd/parent/reload/neighbor_state.h"
#include "bgpd/parent/reload/restart_file.h"
#include "regress/fuzz/fuzz.h"

static const struct prefix net = { AF_INET, { 198, 51, 100 }, 24 };

/* A request that is accepted is then used as the processes would use it. */
static void
run_control(struct cursor in)
{
	uint8_t room[sizeof(struct ctl_request)] = { 0 };
	struct cursor whole = cursor_over(room, sizeof(room));
	struct community_mask mask;
	struct ctl_request r;
	struct cursor odd = in;

	control_get_request(&odd, &r);
	get_bytes(&in, room, MIN(in.left, sizeof(room)));
	if (!control_get_request(&whole, &r))
		return;
	selector_matches(&r.neighbor, &net, "eth0", "descr", "group");
	if (r.flags & SHOW_COMMUNITY)
		community_resolve(&r.community, 1, 70000, &mask);
	if (r.match != LOOKUP_NONE)
		MUST(prefix_covers(&r.prefix, &r.prefix));
	MUST(strlen(r.rib) < sizeof(r.rib) &&
	    strlen(r.reason) < sizeof(r.reason));
}

static void
seed_control(void)
{
	struct ctl_request r = { CMD_SHOW_RIB, SHOW_COMMUNITY,
		.neighbor = { SELECT_ADDRESS, net, "" }, net, LOOKUP_EXACT };
	struct buf input = { 0 };

	community_parse(&r.community, COMMUNITY_EXT, "rt", "1:neighbor-as");
	put_bytes(&input, &r, sizeof(r));
	fuzz_seed(&input);
}

const struct fuzz_target fuzz_control = { "control", run_control,
	seed_control };

static bool
on_dryrun_record(struct imsg *msg, void *arg UNUSED)
{
	union dryrun_record record;

	return dryrun_record_get(&msg->body, msg->id, &record);
}

static bool (*const handlers[])(struct imsg *, void *) = { nexthop_on_add,
	nexthop_on_group, nexthop_on_labeled, fib_on_routes, nexthop_on_delete,
	pftable_on_changes, injected_routes_on_change, children_on_log,
	on_dryrun_record, neighbor_state_on_change };

static void
forget_run_state(void)
{
	const struct injected_route *n;
	const struct saved_neighbor *s;

	injected_routes_on_change(&(struct imsg){ .id = INJECTED_FLUSH }, NULL);
	while ((n = injected_routes_next(NULL)) != NULL) {
		struct ctl_route route = n->route;

		injected_routes_on_change(
		    &(struct imsg){ .id = INJECTED_RESTORE,
			.body = cursor_over(&route, sizeof(route)) },
		    NULL);
	}
	while ((s = neighbor_state_next(NULL)) != NULL)
		neighbor_state_put(&(struct saved_neighbor){ s->key,
		    .cache_port = s->cache_port });
}

static void
on_cleaned_up(void)
{
}

/*
 * The input is a series of messages. Each has a handler's index, an id and a
 * length, of one octet each, and then its body.
 */
static void
run_parent(struct cursor in)
{
	static const struct child_role role = { .name = "child" };
	const struct child_role *child = &role;

	if (fib_by_rtable(0) == NULL) {
		fib_nexthop_init();
		fib_init(on_cleaned_up);
	}
	while (in.left > 0) {
		size_t which = get8(&in) % nitems(handlers);
		struct imsg msg = { .type = MSG_FIB,
			.id = (int8_t)get8(&in),
			.fd = -1 };

		msg.body = get_cursor(&in, get8(&in));
		handlers[which](&msg, &child);
	}
	fib_forget();
	nexthop_forget_all();
	fib_sync_close();
	forget_run_state();
}

static void
put_message(struct buf *input, uint8_t which, uint8_t id, const void *body,
    size_t len)
{
	put8(input, which);
	put8(input, id);
	put8(input, len);
	put_bytes(input, body, len);
}

static void
seed_parent(void)
{
	struct addr host = prefix_addr(&net);
	struct buf input = { 0 };

	put_message(&input, 0, 1, &host, sizeof(host));
	put_message(&input, 1, 2, (uint32_t[]){ 1, 1 }, 8);
	put_message(&input, 2, 3, (uint32_t[]){ 1, 16 }, 8);
	put_message(&input, 3, 0, &(struct msg_fib){ net, 0, 2 },
	    sizeof(struct msg_fib));
	put_message(&input, 4, 3, NULL, 0);
	put_message(&input, 5, 0, &(struct msg_pftable){ net, 1, 1 },
	    sizeof(struct msg_pftable));
	put_message(&input, 6, INJECTED_ADD,
	    &(struct ctl_route){ .prefix = net }, sizeof(struct ctl_route));
	fuzz_seed(&input);
}

const struct fuzz_target fuzz_parent = { "parent", run_parent, seed_parent };

/*
 * The input is a restart file without its checksum. Whatever can be decoded
 * must encode to a file that can be decoded too.
 */
static void
run_restart(struct cursor in)
{
	struct buf file = { 0 }, again = { 0 };
	struct run_state run = { 0 }, same = { 0 };

	put_span(&file, cursor_rest(&in));
	put32(&file, restart_file_checksum(buf_span(&file)));
	if (restart_file_decode(buf_span(&file), &run) == NULL) {
		restart_file_encode(&again, &run);
		MUST(restart_file_decode(buf_span(&again), &same) == NULL);
	}
	forget_run_state();
	VEC_FREE(&run.couplings);
	VEC_FREE(&same.couplings);
	buf_free(&file);
	buf_free(&again);
}

static void
seed_restart(void)
{
	struct coupling decoupled = { 100, false };
	struct buf input = { 0 };

	neighbor_state_put(&(struct saved_neighbor){ .key = { net, "eth0" },
	    .order = ADMIN_DOWN,
	    .reason = "why" });
	injected_routes_add(&(struct ctl_route){ .prefix = net },
	    text_span("attrs"));
	injected_routes_delete_configured(&net);
	restart_file_encode(&input,
	    &(struct run_state){ .couplings = { &decoupled, 1, 1 } });
	input.len -= sizeof(uint32_t);
	fuzz_seed(&input);
	forget_run_state();
}

const struct fuzz_target fuzz_restart = { "restart", run_restart,
	seed_restart };
