#include "bgpd/rde/import/aggregate.h"
#include "bgpd/rde/policy/filter_cache.h"
#include "bgpd/rde/export/export_attrs.h"
#include "bgpd/rde/export/export_policy.h"
#include "bgpd/rde/import/reflect.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/policy/otc.h"
#include "bgpd/rde/policy/gshut.h"

/* Prefixes that share one path mostly share the others, so each has a memo. */
#define MEMOS 8

static struct memo memos[MEMOS];
static uint32_t lent_fan;

/* One prefix being put to one profile. */
struct question {
	const struct profile *profile;
	const struct entry *entry;
	uint32_t id;
	struct prefix prefix;
	uint32_t best;
	struct trace trace;
	const char *objection; /* to the last route tried, beyond the rules */
};

static void
depends_on_more_than_route(struct question *q)
{
	q->trace.count = TRACE_MAX + 1;
}

/* RFC 4271 section 9.2: a route that fits no message is not advertised. */
static bool
fits(struct question *q, uint32_t route)
{
	static struct log_limit limit;
	static struct buf scratch;
	const struct profile *p = q->profile;
	const struct family *family = p->table->family;
	const uint8_t *key = entry_at(p->table, q->id)->key;
	size_t room = outbound_room(p, route);
	uint8_t whole[KEY_MAX];

	if (room >= outbound_nlri_max(p))
		return true;
	depends_on_more_than_route(q);
	scratch.len = 0;
	nlri_put(family, &scratch, route_nlri(route, family, key, whole));
	if (room + nlri_max(family) >= scratch.len + outbound_nlri_max(p))
		return true;
	q->objection = "its attributes do not fit in a message";
	scratch.len = 0;
	key_describe(&scratch, family, key);
	if (!p->rib->setup->on_trial && log_allowed(&limit))
		log_warn("%s is withheld: its attributes do not fit a message "
			 "of %u octets",
		    buf_string(&scratch), p->message_max);
	return false;
}

static uint32_t
filter(struct question *q, const struct subject *subject, uint32_t route)
{
	return filter_run(q->profile->program, subject, route, &q->prefix,
	    &q->trace);
}

/* For `rde evaluate all`: the next best that the rules allow becomes *input. */
static uint32_t
stand_in(struct question *q, const struct subject *subject, uint32_t *input)
{
	const struct path *p;
	uint32_t route = 0;

	depends_on_more_than_route(q);
	ranking_begin(q->entry, &q->profile->rib->setup->config->global);
	while (route == 0 && (p = ranking_next()) != NULL)
		if ((*input = p->accepted) != q->best)
			route = filter(q, subject, *input);
	return route;
}

/* Returns a reference. */
static uint32_t
route_for(struct question *q, const struct subject *subject)
{
	const struct profile *profile = q->profile;
	uint32_t input = q->best, route;

	q->objection = outbound_objection(profile, input);
	if (q->objection != NULL && !profile->evaluate_all)
		return 0;
	route = filter(q, subject, input);
	if (route == 0 && profile->evaluate_all) {
		route = stand_in(q, subject, &input);
		q->objection = route != 0 ? outbound_objection(profile, input) :
					    NULL;
	}
	if (route != 0 && !profile->ebgp &&
	    (route_at(route)->flags & ROUTE_INTERNAL))
		route = reflect_route(profile->rib->setup->config, route);
	if (route != 0 && profile->ebgp)
		route = outbound_finish_external(profile, input, route);
	if (route != 0 && profile->role != ROLE_NONE)
		route = role_export(profile->role, profile->local_as, route);
	if (route != 0 && profile->graceful_shutdown)
		route = drain_route(route);
	if (route != 0 && q->objection == NULL &&
	    !outbound_has_nexthop(profile, route))
		q->objection =
		    profile->table->family->keeps_nexthop_in_transit &&
			route_at(route)->nexthop != 0 ?
		    "its next hop cannot be passed on, nor can we take its place" :
		    "we have no address to be its next hop";
	if (route == 0 || (q->objection == NULL && fits(q, route)))
		return route;
	route_release(route);
	return 0;
}

/* Runs the filter for anyone, and then for each neighboring AS it named. */
static uint32_t
answer(struct question *q)
{
	static struct as_list named;
	static VEC(struct exception) list;
	struct subject subject = { q->profile->neighbor_as,
		q->profile->local_as, .named = &named,
		.family = q->profile->table->family->id };
	uint32_t usual;

	named.count = list.count = 0;
	usual = route_for(q, &subject);
	if (named.count == 0)
		return usual;

	VEC_PUSH(&list, (struct exception){ 0, usual });
	qsort(named.items, named.count, sizeof(*named.items), compare_u32);
	VEC_FOREACH(as, &named) {
		uint32_t route;

		if (*as == subject.neighbor_as || peer_first_of_as(*as) == NULL)
			continue;
		subject.neighbor_as = *as;
		task_count_item();
		if ((route = route_for(q, &subject)) != usual)
			VEC_PUSH(&list, (struct exception){ *as, route });
		else
			route_release(route);
	}
	return list.count > 1 ? outcome_intern(list.items, list.count) : usual;
}

static bool
is_summarized(const struct profile *profile, uint32_t id)
{
	const struct config *config = profile->rib->setup->config;
	struct prefix prefix;

	if (config->aggregates.count == 0 || profile->rib->index != 0 ||
	    !family_is_unicast(profile->table->family))
		return false;
	prefix = entry_prefix(profile->table, id);
	return aggregate_hides(config, &prefix);
}

/* The route that the filters are given, if any. */
static uint32_t
offer(const struct profile *profile, uint32_t id, const struct entry *e)
{
	static uint32_t own_default;

	if (profile->export_mode == EXPORT_NONE)
		return 0;
	if (profile->export_mode != EXPORT_DEFAULT_ROUTE)
		return is_summarized(profile, id) ? 0 : entry_best(e);
	if (own_default == 0)
		own_default = route_intern(&(struct route){
		    .attrs.localpref = DEFAULT_LOCAL_PREF,
		    .source = PEER_CONFIG });
	return id == DEFAULT_ENTRY &&
		family_is_unicast(profile->table->family) ?
	    own_default :
	    0;
}

/* The outcome is lent. */
static inline uint32_t
recall(const struct profile *profile, uint32_t id, const struct entry *e,
    uint32_t route, struct memo *memo)
{
	struct prefix prefix = entry_prefix(profile->table, id);
	uint32_t outcome;

	if (!memo_find(memo, route, &prefix, &outcome)) {
		struct question q = { profile, e, id, prefix, .best = route };

		memo->release = outcome_release;
		outcome = answer(&q);
		memo_add(memo, route, &q.trace, outcome);
	}
	return outcome;
}

/* A fan that is being made. */
struct fanning {
	const struct profile *profile;
	uint32_t id;
	const struct entry *entry;
	size_t tried;
};

static VEC(struct exception) fan;

/* Says whether any neighbor is to have it. */
static bool
add_to_fan(struct fanning *f, uint32_t route)
{
	uint32_t outcome = recall(f->profile, f->id, f->entry, route,
	    &memos[f->tried++ % MEMOS]);

	task_count_item();
	outcome_hold(outcome);
	if (outcome != 0)
		VEC_PUSH(&fan,
		    (struct exception){ route_path_number(route), outcome });
	return outcome != 0;
}

static bool
is_among_best(enum add_path_mode mode, enum standing s)
{
	if (s == BEST || mode == ADD_PATH_BEST)
		return s == BEST;
	return s >= LOST_AGE ||
	    (mode == ADD_PATH_AS_WIDE_BEST &&
		(s == LOST_IGP_METRIC || s == LOST_COST_IGP));
}

/* A path that the rules deny to everyone takes no place. */
static void
add_best_paths(struct fanning *f)
{
	const struct profile *profile = f->profile;
	size_t most = profile->add_path_max != 0 ? profile->add_path_max :
						   SIZE_MAX;
	size_t spares = profile->add_path_plus;
	const struct path *p;

	ranking_begin(f->entry, &profile->rib->setup->config->global);
	while (fan.count <= most && (p = ranking_next()) != NULL) {
		if (is_among_best(profile->add_path, p->standing))
			add_to_fan(f, p->accepted);
		else if (spares > 0)
			spares -= add_to_fan(f, p->accepted);
		else if (profile->add_path == ADD_PATH_BEST)
			break;
	}
}

/* A path that moves to a new next hop must not blink. */
static bool
awaits_nexthop(const struct entry *e)
{
	PATH_FOREACH(p, e)
		if (p->standing == OUT_NEXTHOP &&
		    nexthop_at(route_at(p->accepted)->nexthop)->reach ==
			REACH_ASKED)
			return true;
	return false;
}

static bool
fan_due(struct fanning *f, uint32_t best, uint32_t *outcome)
{
	const struct profile *profile = f->profile;

	if (awaits_nexthop(f->entry))
		return false;
	fan.count = 0;
	VEC_PUSH(&fan, (struct exception){ FAN_HEAD, 0 });
	if (profile->export_mode == EXPORT_DEFAULT_ROUTE)
		add_to_fan(f, best);
	else if (profile->add_path != ADD_PATH_ALL)
		add_best_paths(f);
	else
		PATH_FOREACH(p, f->entry)
			if (standing_is_valid(p->standing))
				add_to_fan(f, p->accepted);
	qsort(fan.items + 1, fan.count - 1, sizeof(*fan.items), compare_u32);
	*outcome = fan.count > 1 ? outcome_intern(fan.items, fan.count) : 0;
	outcome_release(lent_fan);
	lent_fan = *outcome;
	return true;
}

bool
outcome_due(const struct profile *profile, uint32_t id, uint32_t *outcome)
{
	const struct entry *e = rib_entry(profile->rib, profile->table, id);
	uint32_t best = e != NULL ? offer(profile, id, e) : 0;

	*outcome = 0;
	if (best == 0)
		return e != NULL;
	if (profile->add_path != ADD_PATH_NO)
		return fan_due(&(struct fanning){ profile, id, e, 0 }, best,
		    outcome);
	*outcome = recall(profile, id, e, best, memos);
	return true;
}

static const char *
why_no_offer(const struct profile *profile, uint32_t id)
{
	if (profile->export_mode == EXPORT_NONE)
		return "it is sent nothing (export none)";
	if (profile->export_mode == EXPORT_DEFAULT_ROUTE)
		return "it is sent only a default route (export default-route)";
	if (is_summarized(profile, id))
		return "it lies within an aggregate that is summary-only";
	return profile->rib->stored ? "no path is usable" :
				      "no path is usable in the neighbor's RIB";
}

uint32_t
outcome_explain(const struct profile *profile, uint32_t id,
    const struct peer *peer, struct observer *observer, const char **objection)
{
	static const char own[] = "the route is the neighbor's own";
	struct subject subject = { peer->session.remote_as, profile->local_as,
		.observer = observer, .family = profile->table->family->id };
	struct question q = { profile,
		rib_entry(profile->rib, profile->table, id), id,
		.prefix = entry_prefix(profile->table, id) };
	uint32_t route = 0;

	if (q.entry == NULL || (q.best = offer(profile, id, q.entry)) == 0)
		q.objection = why_no_offer(profile, id);
	else if (route_at(q.best)->source == peer->id && !profile->evaluate_all)
		q.objection = own;
	else
		route = route_for(&q, &subject);
	if (route != 0 && route_at(route)->source == peer->id) {
		route_assign(&route, 0);
		q.objection = own;
	}
	*objection = q.objection;
	rib_rest();
	return route;
}

void
outcome_rest(void)
{
	for (size_t i = 0; i < MEMOS; i++)
		memo_clear(&memos[i]);
	outcome_release(lent_fan);
	lent_fan = 0;
	rib_rest();
}
