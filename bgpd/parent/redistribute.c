/*
 * The RDE is told the present verdict on each prefix in doubt, and it is left
 * to see whether that is news. So nothing is kept here but the doubts.
 */
#include <sys/tree.h>

#include "common/loop.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/children.h"
#include "bgpd/parent/redistribute.h"
#include "bgpd/parent/vpn.h"

#define VERDICTS_AT_ONCE 1024

struct statement {
	struct network_conf conf;
	uint32_t index; /* among all `network` statements */
	uint32_t table; /* that it follows; 0 for the main */
	char vrf[INTERFACE_SIZE];
	bool idle; /* its VRF is gone, and the table may be another's by now */
};

typedef VEC(struct statement) statement_list;

struct doubt {
	RB_ENTRY(doubt) entry;
	struct mirror_key key;
};

static int
compare(const struct doubt *a, const struct doubt *b)
{
	return mirror_compare(&a->key, &b->key);
}

static RB_HEAD(doubt_tree, doubt) doubts;
RB_GENERATE_INTERNAL(doubt_tree, doubt, entry, compare, UNUSED static)

static bool announce_some(void *);
static bool try_some(void *);

static statement_list statements;
static struct task announcer = { .run = announce_some };
static struct mirror_key walked; /* how far the walk over the mirror has come */
static bool walking;
static bool end_owed;

static struct task trier = { .run = try_some };
static struct {
	statement_list statements;
	struct mirror_key walked;
	void (*done)(void); /* NULL unless a dry run waits */
} trial;

static bool
is_announceable(const struct prefix *prefix)
{
	static const struct prefix never[] = {
		{ AF_INET, { 127 }, 8 },
		{ AF_INET, { 169, 254 }, 16 },
		{ AF_INET, { 224 }, 4 },
		{ AF_INET, { 255, 255, 255, 255 }, 32 },
		{ AF_INET6, { 0 }, 96 }, /* with ::1 */
		{ AF_INET6, { [10] = 0xff, 0xff }, 96 },
		{ AF_INET6, { 0xfe, 0x80 }, 10 },
		{ AF_INET6, { 0xff }, 8 },
	};
	/* OpenBSD boots with a reject route for each: bad 6to4, site-local. */
	static const struct prefix fences[] = {
		{ AF_INET6, { 0x20, 0x02, 0 }, 24 },
		{ AF_INET6, { 0x20, 0x02, 127 }, 24 },
		{ AF_INET6, { 0x20, 0x02, 224 }, 20 },
		{ AF_INET6, { 0x20, 0x02, 255 }, 24 },
		{ AF_INET6, { 0xfe, 0xc0 }, 10 },
	};

	for (size_t i = 0; i < nitems(never); i++)
		if (prefix_covers(&never[i], prefix))
			return false;
	for (size_t i = 0; i < nitems(fences); i++)
		if (prefix_compare(&fences[i], prefix) == 0)
			return false;
	return prefix->len > 0;
}

static bool
matches(const struct network_conf *conf, const struct kernel_route *route)
{
	if (conf->prefix.af != route->prefix.af || !mirror_is_up(route) ||
	    route->origin == ROUTE_OTHER_BGP)
		return false;
	if (conf->kind == NETWORK_RTLABEL)
		return route->label == conf->label.number;
	if (conf->kind == NETWORK_PRIORITY)
		return route->metric == conf->value;
	return route->origin ==
	    (conf->kind == NETWORK_CONNECTED ? ROUTE_CONNECTED : ROUTE_STATIC);
}

static bool
asks_for(const struct statement *s, const struct mirror_key *key)
{
	for (const struct kernel_route *route = mirror_first_at(key);
	     route != NULL; route = mirror_next(route))
		if (matches(&s->conf, route))
			return !s->idle;
	return false;
}

/* Names the first statement that asks for it. False if none ever could. */
static bool
judge(const statement_list *list, const struct mirror_key *key,
    struct msg_network *verdict)
{
	bool followed = false;

	if (!is_announceable(&key->prefix))
		return false;
	VEC_FOREACH(s, list) {
		if (s->table != key->table)
			continue;
		followed = true;
		*verdict = (struct msg_network){ key->prefix, s->conf.vpn,
			asks_for(s, key) ? s->index : NETWORK_GONE };
		if (verdict->network != NETWORK_GONE)
			break;
	}
	return followed;
}

static bool
next_in_doubt(struct mirror_key *key)
{
	struct doubt *d = RB_MIN(doubt_tree, &doubts);

	if (d != NULL) {
		*key = d->key;
		RB_REMOVE(doubt_tree, &doubts, d);
		free(d);
		return true;
	}
	walking = walking && mirror_step_all(&walked);
	*key = walked;
	return walking;
}

static bool
announce_some(void *arg UNUSED)
{
	struct msg_network verdicts[VERDICTS_AT_ONCE];
	struct mirror_key key;
	bool more = true;
	size_t count = 0;

	if (channel_is_full(to_rde) ||
	    (statements.count > 0 && !mirror_is_ready()))
		return false;
	for (size_t i = 0; more && i < nitems(verdicts); i++)
		if ((more = next_in_doubt(&key)))
			count += judge(&statements, &key, &verdicts[count]);
	if (count > 0)
		channel_send(to_rde, MSG_NETWORKS, 0, verdicts,
		    count * sizeof(*verdicts));
	if (more)
		return true;
	if (end_owed)
		channel_send(to_rde, MSG_NETWORKS_END, 0, NULL, 0);
	end_owed = false;
	return false;
}

static bool
try_some(void *arg UNUSED)
{
	struct msg_network verdicts[VERDICTS_AT_ONCE];
	bool more = trial.statements.count > 0;
	void (*done)(void) = trial.done;
	size_t count = 0;

	if (done == NULL || channel_is_full(to_rde) ||
	    (more && !mirror_is_ready()))
		return false;
	for (size_t i = 0; more && i < nitems(verdicts); i++)
		if ((more = mirror_step_all(&trial.walked)))
			count += judge(&trial.statements, &trial.walked,
			    &verdicts[count]);
	if (count > 0)
		channel_send(to_rde, MSG_TRIAL_NETWORKS, 0, verdicts,
		    count * sizeof(*verdicts));
	if (more)
		return true;
	trial.done = NULL;
	done();
	return false;
}

void
redistribute_announce(void)
{
	if (trial.done != NULL)
		task_wake(&trier);
	if (walking || end_owed || !RB_EMPTY(&doubts))
		task_wake(&announcer);
}

void
redistribute_review(const struct mirror_key *key)
{
	struct doubt *d;

	/* Before the mirror is ready, the first walk is still to come. */
	if (statements.count == 0 || !mirror_is_ready())
		return;
	d = xcalloc(1, sizeof(*d));
	d->key = *key;
	if (RB_INSERT(doubt_tree, &doubts, d) != NULL)
		free(d);
	redistribute_announce();
}

void
redistribute_review_all(void)
{
	VEC_FOREACH(s, &statements)
		s->idle = s->table != 0 && vpn_table_of(s->vrf) != s->table;
	walking = statements.count > 0;
	walked = (struct mirror_key){ 0 };
	redistribute_announce();
}

static void
list_statements(statement_list *list, const struct config *conf)
{
	list->count = 0;
	for (uint32_t i = 0; i < conf->networks.count; i++) {
		struct statement s = { conf->networks.items[i], .index = i };

		if (s.conf.vpn != 0) {
			const struct vpn_conf *vpn =
			    &conf->vpns.items[s.conf.vpn - 1];

			if ((s.table = vpn->rtable) == 0)
				continue;
			strlcpy(s.vrf, vpn->interface, sizeof(s.vrf));
		}
		if (s.conf.kind >= NETWORK_CONNECTED)
			VEC_PUSH(list, s);
	}
}

void
redistribute_configure(const struct config *conf)
{
	list_statements(&statements, conf);
	end_owed = true;
	redistribute_review_all();
}

void
redistribute_try(const struct config *conf, void (*done)(void))
{
	list_statements(&trial.statements, conf);
	trial.walked = (struct mirror_key){ 0 };
	trial.done = done;
	redistribute_announce();
}

void
redistribute_forget(void)
{
	struct doubt *d, *next;

	RB_FOREACH_SAFE(d, doubt_tree, &doubts, next) {
		RB_REMOVE(doubt_tree, &doubts, d);
		free(d);
	}
	statements.count = 0;
	walking = end_owed = false;
	trial.done = NULL;
	task_cancel(&announcer);
	task_cancel(&trier);
}
