/*
 * The RDE is told the present verdict on each prefix in doubt, and it is left
 * to see whether that is news. So nothing is kept here but the doubts.
 */
#include <sys/tree.h>

#include "common/loop.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/children.h"
#include "bgpd/parent/mirror.h"
#include "bgpd/parent/redistribute.h"

#define VERDICTS_AT_ONCE 1024

struct statement {
	struct network_conf conf;
	uint32_t index; /* among all `network` statements */
};

typedef VEC(struct statement) statement_list;

struct doubt {
	RB_ENTRY(doubt) entry;
	struct prefix prefix;
};

static int
compare(const struct doubt *a, const struct doubt *b)
{
	return prefix_compare(&a->prefix, &b->prefix);
}

static RB_HEAD(doubt_tree, doubt) doubts;
RB_GENERATE_INTERNAL(doubt_tree, doubt, entry, compare, UNUSED static)

static bool announce_some(void *);
static bool try_some(void *);

static statement_list statements;
static struct task announcer = { .run = announce_some };
static struct prefix walked; /* how far the walk over the mirror has come */
static bool walking;
static bool end_owed;

static struct task trier = { .run = try_some };
static struct {
	statement_list statements;
	struct prefix walked;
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

	for (size_t i = 0; i < nitems(never); i++)
		if (prefix_covers(&never[i], prefix))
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

/* The first statement that asks for it. */
static uint32_t
judge(const statement_list *list, const struct prefix *prefix)
{
	VEC_FOREACH(s, list)
		for (const struct kernel_route *route = mirror_first(prefix);
		     route != NULL; route = mirror_next(route))
			if (matches(&s->conf, route))
				return s->index;
	return NETWORK_GONE;
}

static bool
next_in_doubt(struct prefix *prefix)
{
	struct doubt *d = RB_MIN(doubt_tree, &doubts);

	if (d != NULL) {
		*prefix = d->prefix;
		RB_REMOVE(doubt_tree, &doubts, d);
		free(d);
		return true;
	}
	walking = walking && mirror_step(&walked);
	*prefix = walked;
	return walking;
}

static bool
announce_some(void *arg UNUSED)
{
	struct msg_network verdicts[VERDICTS_AT_ONCE];
	struct prefix prefix;
	size_t count = 0;

	if (channel_is_full(to_rde) ||
	    (statements.count > 0 && !mirror_is_ready()))
		return false;
	while (count < nitems(verdicts) && next_in_doubt(&prefix))
		if (is_announceable(&prefix))
			verdicts[count++] = (struct msg_network){ prefix, 0,
				judge(&statements, &prefix) };
	if (count > 0)
		channel_send(to_rde, MSG_NETWORKS, 0, verdicts,
		    count * sizeof(*verdicts));
	if (count == nitems(verdicts))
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
		if ((more = mirror_step(&trial.walked)) &&
		    is_announceable(&trial.walked))
			verdicts[count++] = (struct msg_network){ trial.walked,
				0, judge(&trial.statements, &trial.walked) };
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
redistribute_review(const struct prefix *prefix)
{
	struct doubt *d;

	/* Before the mirror is ready, the first walk is still to come. */
	if (statements.count == 0 || !mirror_is_ready())
		return;
	d = xcalloc(1, sizeof(*d));
	d->prefix = *prefix;
	if (RB_INSERT(doubt_tree, &doubts, d) != NULL)
		free(d);
	redistribute_announce();
}

void
redistribute_review_all(void)
{
	walking = statements.count > 0;
	walked = (struct prefix){ 0 };
	redistribute_announce();
}

static void
list_statements(statement_list *list, const struct config *conf)
{
	list->count = 0;
	for (uint32_t i = 0; i < conf->networks.count; i++)
		if (conf->networks.items[i].kind >= NETWORK_CONNECTED)
			VEC_PUSH(list,
			    (struct statement){ conf->networks.items[i], i });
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
	trial.walked = (struct prefix){ 0 };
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
