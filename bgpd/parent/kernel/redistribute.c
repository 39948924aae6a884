/*
 * For each kernel prefix that has changed, the RDE is sent the `network`
 * statement that now matches it, or that none does. The RDE works out whether
 * that is a change. So only the set of changed prefixes is kept here.
 */
#include <sys/tree.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/config/model/protocol_names.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/redistribute.h"
#include "bgpd/parent/kernel/vpn.h"
#include "bgpd/parent/proc/children.h"

#define PREFIXES_AT_ONCE 1024

struct statement {
	struct network_conf conf;

	/* This is the statement's index among all `network` statements. */
	uint32_t index;

	/* The statement follows this kernel table, or the main table if 0. */
	uint32_t table;

	char vrf[INTERFACE_SIZE];

	/*
	 * The statement's VRF is gone, and its table may be another's by now.
	 */
	bool idle;

	/* This is a copy of the statement's prefix-set. */
	VEC(struct set_entry) filter;
};

typedef VEC(struct statement) statement_list;

/*
 * A walk covers the prefixes of the kernel's routes, and then the subnets of
 * the interfaces that have no such route.
 */
struct walk {
	struct kroute_key route;
	struct interface_subnet subnet;
	bool among_subnets;
};

struct dirty_prefix {
	RB_ENTRY(dirty_prefix) entry;
	struct kroute_key key;
};

static int
compare(const struct dirty_prefix *a, const struct dirty_prefix *b)
{
	return kroute_compare(&a->key, &b->key);
}

static RB_HEAD(dirty_tree, dirty_prefix) dirty_prefixes;
RB_GENERATE_INTERNAL(dirty_tree, dirty_prefix, entry, compare, UNUSED static)

static bool send_some(void *);
static bool dry_run_some(void *);

static statement_list statements;
static struct task send_task = { .run = send_some };
static struct walk walked;
static bool walking;

/* The RDE has yet to be sent the MSG_NETWORKS_END for its configuration. */
static bool end_pending;

/*
 * A routing protocol's bit is set if warn_of_daemon() has warned of its routes
 * since the last reload.
 */
static uint8_t warned[256 / NBBY];

static struct task dry_run_task = { .run = dry_run_some };
static struct {
	statement_list statements;
	struct walk walked;

	/* This is NULL unless a dry run is in progress. */
	void (*done)(void);
} dry_run;

static void
clear_statements(statement_list *list)
{
	VEC_FOREACH(s, list)
		VEC_FREE(&s->filter);
	list->count = 0;
}

static bool
is_announceable(const struct prefix *prefix)
{
	static const struct prefix never[] = {
		{ AF_INET, { 127 }, 8 },
		{ AF_INET, { 169, 254 }, 16 },
		{ AF_INET, { 224 }, 4 },
		{ AF_INET, { 255, 255, 255, 255 }, 32 },

		/* This prefix includes ::1. */
		{ AF_INET6, { 0 }, 96 },
		{ AF_INET6, { [10] = 0xff, 0xff }, 96 },
		{ AF_INET6, { 0xfe, 0x80 }, 10 },
		{ AF_INET6, { 0xff }, 8 },
	};

	for (size_t i = 0; i < nitems(never); i++)
		if (prefix_covers(&never[i], prefix))
			return false;
	return prefix->len > 0;
}

static bool
matches(const struct network_conf *conf, const struct kernel_route *route)
{
	if (!kroute_is_up(route) || route->is_boot_default)
		return false;
	if (conf->kind == NETWORK_PROTOCOL)
		return route->protocol == conf->value;
	if (route->origin == ROUTE_OTHER_BGP)
		return false;
	if (conf->kind == NETWORK_RTLABEL)
		return route->label == conf->label.number;
	if (conf->kind == NETWORK_PRIORITY)
		return route->metric == conf->value;
	return kroute_origin(route) ==
	    (conf->kind == NETWORK_CONNECTED ? ROUTE_CONNECTED : ROUTE_STATIC);
}

static bool
passes_filter(const struct statement *s, const struct prefix *prefix)
{
	if (s->conf.filter == 0)
		return true;
	for (const struct set_entry *e =
		 set_first(s->filter.items, s->filter.count, prefix);
	     e != NULL; e = set_next(e))
		if (s->conf.or_longer ||
		    (prefix->len >= e->min_len && prefix->len <= e->max_len))
			return true;
	return false;
}

static bool
asks_for(const struct statement *s, const struct kroute_key *key)
{
	if (s->idle || s->conf.prefix.af != key->prefix.af ||
	    !passes_filter(s, &key->prefix))
		return false;
	if (s->conf.kind == NETWORK_CONNECTED &&
	    interface_has_subnet(key->table, &key->prefix))
		return true;
	for (const struct kernel_route *route = kroute_first_at(key);
	     route != NULL; route = kroute_next(route))
		if (matches(&s->conf, route))
			return true;
	return false;
}

/*
 * Warns if `network static` matches a route that a routing daemon wrote, which
 * the operator may not expect.
 */
static void
warn_of_daemon(const struct statement *s, const struct kroute_key *key)
{
	const struct kernel_route *route = kroute_first_at(key);
	struct buf name = { 0 };

	if (s->conf.kind != NETWORK_STATIC || s->conf.filter != 0)
		return;
	while (route != NULL && !matches(&s->conf, route))
		route = kroute_next(route);
	if (route == NULL || !protocol_is_a_daemon(route->protocol) ||
	    isset(warned, route->protocol))
		return;
	setbit(warned, route->protocol);
	protocol_format(&name, route->protocol);
	log_warn(
	    "network %s static announces %s and every other route of protocol %s, which a routing daemon wrote; narrow it with \"protocol\" or \"prefix-set\"",
	    key->prefix.af == AF_INET ? "inet" : "inet6",
	    PREFIX_TEXT(&key->prefix), buf_string(&name));
	buf_free(&name);
}

/*
 * Stores in *result the first statement that matches a prefix, or NETWORK_GONE.
 * Returns false if the RDE need not be told, because the prefix can never be
 * announced or no statement follows its table.
 */
static bool
find_statement(const statement_list *list, const struct kroute_key *key,
    struct msg_network *result)
{
	bool followed = false;

	if (!is_announceable(&key->prefix))
		return false;
	VEC_FOREACH(s, list) {
		if (s->table != key->table)
			continue;
		followed = true;
		*result = (struct msg_network){ key->prefix, s->conf.vpn,
			asks_for(s, key) ? s->index : NETWORK_GONE };
		if (result->network == NETWORK_GONE)
			continue;
		if (list == &statements)
			warn_of_daemon(s, key);
		break;
	}
	return followed;
}

static bool
step(struct walk *w, struct kroute_key *key)
{
	if (!w->among_subnets && kroute_step_all_tables(&w->route)) {
		*key = w->route;
		return true;
	}
	w->among_subnets = true;
	while (interface_step_subnets(&w->subnet)) {
		*key = (struct kroute_key){ w->subnet.table, w->subnet.prefix };
		if (kroute_first_at(key) == NULL)
			return true;
	}
	return false;
}

/*
 * Gives the next prefix to match against the `network` statements: one whose
 * routes have changed, or else the next in the walk over all prefixes.
 */
static bool
next_dirty(struct kroute_key *key)
{
	struct dirty_prefix *d = RB_MIN(dirty_tree, &dirty_prefixes);

	if (d != NULL) {
		*key = d->key;
		RB_REMOVE(dirty_tree, &dirty_prefixes, d);
		free(d);
		return true;
	}
	walking = walking && step(&walked, key);
	return walking;
}

static bool
send_some(void *arg UNUSED)
{
	struct msg_network results[PREFIXES_AT_ONCE];
	struct kroute_key key;
	bool more = true;
	size_t count = 0;

	if (channel_is_full(to_rde) ||
	    (statements.count > 0 && !kroute_is_ready()))
		return false;
	for (size_t i = 0; more && i < nitems(results); i++)
		if ((more = next_dirty(&key)))
			count += find_statement(&statements, &key,
			    &results[count]);
	if (count > 0)
		channel_send(to_rde, MSG_NETWORKS, 0, results,
		    count * sizeof(*results));
	if (more)
		return true;
	if (end_pending)
		channel_send(to_rde, MSG_NETWORKS_END, 0, NULL, 0);
	end_pending = false;
	return false;
}

static bool
dry_run_some(void *arg UNUSED)
{
	struct msg_network results[PREFIXES_AT_ONCE];
	bool more = dry_run.statements.count > 0;
	void (*done)(void) = dry_run.done;
	struct kroute_key key;
	size_t count = 0;

	if (done == NULL || channel_is_full(to_rde) ||
	    (more && !kroute_is_ready()))
		return false;
	for (size_t i = 0; more && i < nitems(results); i++)
		if ((more = step(&dry_run.walked, &key)))
			count += find_statement(&dry_run.statements, &key,
			    &results[count]);
	if (count > 0)
		channel_send(to_rde, MSG_DRYRUN_NETWORKS, 0, results,
		    count * sizeof(*results));
	if (more)
		return true;
	clear_statements(&dry_run.statements);
	dry_run.done = NULL;
	done();
	return false;
}

void
redistribute_resume(void)
{
	if (dry_run.done != NULL)
		task_wake(&dry_run_task);
	if (walking || end_pending || !RB_EMPTY(&dirty_prefixes))
		task_wake(&send_task);
}

void
redistribute_review(const struct kroute_key *key)
{
	struct dirty_prefix *d;

	/*
	 * Until the first listing of kernel routes is complete, nothing need be
	 * marked: all prefixes are matched after it.
	 */
	if (statements.count == 0 || !kroute_is_ready())
		return;
	d = xcalloc(1, sizeof(*d));
	d->key = *key;
	if (RB_INSERT(dirty_tree, &dirty_prefixes, d) != NULL)
		free(d);
	redistribute_resume();
}

void
redistribute_review_all(void)
{
	VEC_FOREACH(s, &statements)
		s->idle = s->table != 0 && vpn_table_of(s->vrf) != s->table;
	walking = statements.count > 0;
	walked = (struct walk){ 0 };
	redistribute_resume();
}

static void
copy_filter(struct statement *s, const struct config *conf)
{
	if (s->conf.filter != 0)
		SLICE_FOREACH(e, &conf->set_entries,
		    conf->sets.items[s->conf.filter - 1].items)
			VEC_PUSH(&s->filter, *e);
}

static void
list_statements(statement_list *list, const struct config *conf)
{
	clear_statements(list);
	for (uint32_t i = 0; i < conf->networks.count; i++) {
		struct statement s = { conf->networks.items[i], .index = i };

		if (s.conf.vpn != 0) {
			const struct vpn_conf *vpn =
			    &conf->vpns.items[s.conf.vpn - 1];

			if ((s.table = vpn->rtable) == 0)
				continue;
			strlcpy(s.vrf, vpn->interface, sizeof(s.vrf));
		}
		if (s.conf.kind >= NETWORK_CONNECTED) {
			copy_filter(&s, conf);
			VEC_PUSH(list, s);
		}
	}
}

void
redistribute_configure(const struct config *conf)
{
	list_statements(&statements, conf);
	memset(warned, 0, sizeof(warned));
	end_pending = true;
	redistribute_review_all();
}

void
redistribute_dry_run(const struct config *conf, void (*done)(void))
{
	list_statements(&dry_run.statements, conf);
	dry_run.walked = (struct walk){ 0 };
	dry_run.done = done;
	redistribute_resume();
}

void
redistribute_forget(void)
{
	struct dirty_prefix *d, *next;

	RB_FOREACH_SAFE(d, dirty_tree, &dirty_prefixes, next) {
		RB_REMOVE(dirty_tree, &dirty_prefixes, d);
		free(d);
	}
	clear_statements(&statements);
	walking = end_pending = false;
	dry_run.done = NULL;
	task_cancel(&send_task);
	task_cancel(&dry_run_task);
}
