/*
 * The decision process works by elimination, as in RFC 4271 section 9.1.2.2.
 * Each step gives every remaining path a cost, and keeps those with the lowest.
 * Comparing paths in pairs would make the winner depend on the order of
 * arrival, because MED orders only some pairs.
 */
#include "common/clock.h"
#include "common/wire/aspath.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/rib/decide.h"

/* A candidate is a path that has not been eliminated yet. */
struct candidate {
	struct path *path;
	const struct packed_attrset *attrset;
	uint32_t position; /* among the candidates, oldest first */
	uint32_t rank; /* breaks ties in `cost` while the MED step is sorted */
	uint64_t cost; /* what the current step compares; lowest wins */
};

struct candidates {
	struct candidate *items;
	size_t count, room;
};

/*
 * This describes one step of the decision, under the enum path_status of the
 * paths that lose at it. A status that is not a step has only `name`.
 */
struct step {
	const char *name;

	/* The lowest cost wins. This is NULL for LOST_ADDRESS. */
	uint64_t (*cost)(const struct candidate *);

	/*
	 * For `bgpctl explain`, this prints the value that the step compared,
	 * such as the LOCAL_PREF from which `cost` was computed.
	 */
	void (*format)(struct buf *, const struct candidate *, uint64_t cost);

	/*
	 * Only the MED step sets this. Two paths are compared only if it
	 * returns the same value for both.
	 */
	uint32_t (*med_group)(const struct candidate *);

	/*
	 * A step that compares cost communities has their point of insertion in
	 * `point`, and comes after the step `after`. In all other steps `point`
	 * is 0.
	 */
	enum cost_point point;
	enum path_status after;
};

/* These variables describe the decision that is in progress. */
static const struct global_conf *conf;
static unsigned int cost_key; /* point of insertion << 8 | community id */

static struct span
part_of(const struct candidate *c, enum attr_part part)
{
	struct attrset set;

	attrset_unpack(c->path->accepted, &set);
	return set.attrs.part[part];
}

static uint64_t
higher_weight(const struct candidate *c)
{
	return ~c->attrset->weight;
}

static uint64_t
higher_localpref(const struct candidate *c)
{
	return ~c->attrset->localpref;
}

/* Prefers our own networks, then aggregates, then routes from neighbors. */
static uint64_t
originated_here(const struct candidate *c)
{
	return c->attrset->source == PEER_AGGREGATE ?
	    1 :
	    2 * !peer_is_local(c->attrset->source);
}

static uint64_t
shorter_path(const struct candidate *c)
{
	return c->attrset->hops;
}

static uint64_t
lower_origin(const struct candidate *c)
{
	return c->attrset->origin;
}

/* A missing MED counts as 0. */
static uint64_t
lower_med(const struct candidate *c)
{
	return c->attrset->med;
}

/*
 * Returns the group within which a path's MED is compared: its neighboring AS,
 * or one group for all paths if MEDs are always compared.
 */
static uint32_t
neighboring_as(const struct candidate *c)
{
	if (conf->med_always)
		return 0;
	return aspath_neighbor(part_of(c, PART_AS_PATH));
}

static uint64_t
external_first(const struct candidate *c)
{
	return !(c->attrset->flags & ATTRSET_EXTERNAL);
}

static uint64_t
nearer_nexthop(const struct candidate *c)
{
	return c->attrset->nexthop != 0 ?
	    nexthop_at(c->attrset->nexthop)->metric :
	    0;
}

/*
 * Prefers the oldest path, if route age is enabled. The standard order applies
 * this step to eBGP paths only.
 */
static uint64_t
older(const struct candidate *c)
{
	bool applies = (c->attrset->flags & ATTRSET_EXTERNAL) ||
	    conf->decision_order == ORDER_OPENBGPD;

	return conf->route_age && applies ? c->position : 0;
}

/* An ORIGINATOR_ID counts as the BGP Identifier (RFC 4456 section 9). */
static uint64_t
lower_router_id(const struct candidate *c)
{
	struct span originator = part_of(c, PART_ORIGINATOR_ID);

	return originator.len > 0 ? load32(originator.data) :
				    peers[c->path->peer]->session.bgpid;
}

static uint64_t
shorter_cluster_list(const struct candidate *c)
{
	return part_of(c, PART_CLUSTER_LIST).len / 4;
}

/*
 * Orders two candidates at the last step, which has no cost because an address
 * is too wide for one. The older path wins a tie, so no two are equal.
 */
static int
compare_addresses(const void *a, const void *b)
{
	const struct candidate *x = a, *y = b;
	int order = addr_compare(&peers[x->path->peer]->session.remote,
	    &peers[y->path->peer]->session.remote);

	return order != 0 ? order : COMPARE(x->position, y->position);
}

/*
 * Returns the next cost community in the list that has the point of insertion
 * of `cost_key`, or NULL.
 */
static const uint8_t *
next_cost(struct cursor *communities)
{
	while (communities->left > 0) {
		const uint8_t *ext =
		    get_span(communities, community_size(COMMUNITY_EXT)).data;

		if (community_is_cost(ext) && ext[2] == cost_key >> 8)
			return ext;
	}
	return NULL;
}

/*
 * Returns the lowest cost among a path's cost communities that have the point
 * of insertion and id in `cost_key`, or COST_DEFAULT if it has none.
 */
static uint64_t
lower_cost(const struct candidate *c)
{
	struct cursor communities = cursor_on(part_of(c, PART_EXT_COMMUNITIES));
	uint64_t lowest = UINT64_MAX;

	for (const uint8_t *ext; (ext = next_cost(&communities)) != NULL;)
		if (load16(ext + 2) == cost_key)
			lowest = MIN(lowest, load32(ext + 4));
	return lowest != UINT64_MAX ? lowest : COST_DEFAULT;
}

static void
format_costs(struct buf *out, const struct candidate *c, uint64_t cost UNUSED)
{
	struct cursor communities = cursor_on(part_of(c, PART_EXT_COMMUNITIES));

	for (const uint8_t *ext; (ext = next_cost(&communities)) != NULL;)
		buf_printf(out, "%s%u:%u", out->len > 0 ? " " : "", ext[3],
		    load32(ext + 4));
	if (out->len == 0)
		buf_printf(out, "none");
}

static void
format_cost(struct buf *out, const struct candidate *c UNUSED, uint64_t cost)
{
	buf_printf(out, "%u", (uint32_t)cost);
}

static void
format_inverse(struct buf *out, const struct candidate *c, uint64_t cost)
{
	format_cost(out, c, ~cost);
}

static void
format_source(struct buf *out, const struct candidate *c, uint64_t cost UNUSED)
{
	if (peer_is_local(c->path->peer))
		buf_printf(out,
		    c->path->peer == PEER_AGGREGATE ? "aggregate" : "local");
	else
		buf_printf(out,
		    c->attrset->flags & ATTRSET_EXTERNAL ? "eBGP" : "iBGP");
}

static void
format_origin(struct buf *out, const struct candidate *c UNUSED, uint64_t cost)
{
	buf_printf(out, "%s", origin_name(cost));
}

static void
format_age(struct buf *out, const struct candidate *c, uint64_t cost UNUSED)
{
	buf_printf(out, "%u s", clock_seconds() - c->path->since);
}

static void
format_router_id(struct buf *out, const struct candidate *c UNUSED,
    uint64_t cost)
{
	buf_printf(out, "%s", BGPID_TEXT(cost));
}

static void
format_address(struct buf *out, const struct candidate *c, uint64_t cost UNUSED)
{
	buf_printf(out, "%s", ADDR_TEXT(&peers[c->path->peer]->session.remote));
}

/* clang-format off */
#define STEP(label, cost_fn, format_fn)					\
	{ .name = (label), .cost = (cost_fn), .format = (format_fn) }
#define COST(at, step)							\
	{ "cost community", lower_cost, format_costs,			\
	  .point = (at), .after = (step) }

static const struct step steps[PATH_STATUS_COUNT] = {
	[PATH_IS_BEST] =		{ .name = "best" },
	[LOST_WEIGHT] =		STEP("weight", higher_weight, format_inverse),
	[LOST_LOCALPREF] =	STEP("localpref", higher_localpref,
				    format_inverse),
	[LOST_LOCAL_ORIGIN] =	STEP("locally originated", originated_here,
				    format_source),
	[LOST_AS_PATH] =	STEP("AS path length", shorter_path,
				    format_cost),
	[LOST_ORIGIN] =		STEP("origin", lower_origin, format_origin),
	[LOST_MED] =		{ "MED", lower_med, format_cost,
				  neighboring_as, .point = 0 },
	[LOST_EXTERNAL] =	STEP("eBGP over iBGP", external_first,
				    format_source),
	[LOST_IGP_METRIC] =	STEP("IGP metric", nearer_nexthop, format_cost),
	[LOST_COST_ABSOLUTE] =	COST(COST_ABSOLUTE, PATH_IS_BEST),
	[LOST_COST_LOCALPREF] =	COST(COST_AFTER_LOCALPREF, LOST_LOCALPREF),
	[LOST_COST_AS_PATH] =	COST(COST_AFTER_AS_PATH, LOST_AS_PATH),
	[LOST_COST_ORIGIN] =	COST(COST_AFTER_ORIGIN, LOST_ORIGIN),
	[LOST_COST_MED] =	COST(COST_AFTER_MED, LOST_MED),
	[LOST_COST_EXTERNAL] =	COST(COST_AFTER_EXTERNAL, LOST_EXTERNAL),
	[LOST_COST_IGP] =	COST(COST_AFTER_IGP, LOST_IGP_METRIC),
	[LOST_COST_BGP_ID] =	COST(COST_AFTER_BGP_ID, LOST_ROUTER_ID),
	[LOST_AGE] =		STEP("route age", older, format_age),
	[LOST_ROUTER_ID] =	STEP("router id", lower_router_id,
				    format_router_id),
	[LOST_CLUSTER_LIST] =	STEP("cluster list length",
				    shorter_cluster_list, format_cost),
	[LOST_ADDRESS] =	STEP("neighbor address", NULL, format_address),
	[INELIGIBLE_NEXTHOP] =
				{ .name = "next hop unreachable" },
	[INELIGIBLE_REPLACED] =
				{ .name = "replaced by another network" },
	[INELIGIBLE_SESSION_DOWN] =
				{ .name = "session down" },
	[INELIGIBLE_NO_EVALUATE] =
				{ .name = "no evaluate" },
	[INELIGIBLE_DAMPED] =
				{ .name = "damped" },
	[REFUSED_BY_FILTER] =	{ .name = "filter" },
	[REFUSED_LOOP] =	{ .name = "loop" },
	[REFUSED_NEIGHBOR_AS] =	{ .name = "enforce neighbor-as" },
	[REFUSED_AS_SET] =	{ .name = "reject as-set" },
	[REFUSED_LEAK] =	{ .name = "route leak" },
	[REFUSED_FLOW_DESTINATION] =
				{ .name = "flow without a route" },
	[REFUSED_FLOW_ORIGINATOR] =
				{ .name = "flow from another originator" },
	[REFUSED_FLOW_SPECIFICS] =
				{ .name = "flow over others' routes" },
};

/*
 * These are the steps of each `decision_order`, without cost communities. The
 * last step always leaves one path. The standard order's ninth step, multipath,
 * eliminates nothing and so is not listed; see multipath.h.
 */
static const enum path_status orders[][LOST_ADDRESS] = {
	[ORDER_STANDARD] = {
		LOST_WEIGHT, LOST_LOCALPREF, LOST_LOCAL_ORIGIN, LOST_AS_PATH,
		LOST_ORIGIN, LOST_MED, LOST_EXTERNAL, LOST_IGP_METRIC,
		LOST_AGE, LOST_ROUTER_ID, LOST_CLUSTER_LIST, LOST_ADDRESS },
	[ORDER_OPENBGPD] = {
		LOST_LOCALPREF, LOST_AS_PATH, LOST_ORIGIN, LOST_MED,
		LOST_EXTERNAL, LOST_WEIGHT, LOST_AGE, LOST_ROUTER_ID,
		LOST_CLUSTER_LIST, LOST_ADDRESS },
};
/* clang-format on */

const char *
path_status_name(enum path_status s)
{
	return steps[s].name;
}

static int
compare_costs(const void *a, const void *b)
{
	const struct candidate *x = a, *y = b;

	return x->cost != y->cost ? COMPARE(x->cost, y->cost) :
				    COMPARE(x->rank, y->rank);
}

static void
sort_by_cost(struct candidates *list)
{
	qsort(list->items, list->count, sizeof(*list->items), compare_costs);
}

/* Gives each candidate its cost at a step. Returns the lowest of the costs. */
static inline uint64_t
set_costs(struct candidates *list, const struct step *step, bool *all_equal)
{
	uint64_t lowest = UINT64_MAX, highest = 0;

	VEC_FOREACH(c, list) {
		c->cost = step->cost(c);
		lowest = MIN(lowest, c->cost);
		highest = MAX(highest, c->cost);
	}
	*all_equal = lowest == highest;
	return lowest;
}

/*
 * Subtracts from each path's MED, in `cost`, the lowest MED among the paths
 * that it may be compared with. The paths that survive the MED step then have
 * cost 0.
 */
static void
subtract_group_minimum(struct candidates *list, const struct step *step)
{
	uint64_t lowest = 0;

	VEC_FOREACH(c, list)
		c->cost |= (uint64_t)step->med_group(c) << 32;
	sort_by_cost(list);
	VEC_FOREACH(c, list) {
		if (c == list->items || c->cost >> 32 != lowest >> 32)
			lowest = c->cost;
		c->cost -= lowest;
	}
}

/*
 * Eliminates the candidates that lose at the decision step that the status
 * `lost` names. If `record` is set, their paths get that status.
 */
static void
keep_lowest(struct candidates *list, enum path_status lost, bool record)
{
	const struct step *step = &steps[lost];
	bool all_equal;
	uint64_t lowest = set_costs(list, step, &all_equal);
	size_t kept = 0;

	if (all_equal)
		return;
	if (step->med_group != NULL) {
		subtract_group_minimum(list, step);
		lowest = 0;
	}
	VEC_FOREACH(c, list) {
		if (c->cost == lowest)
			list->items[kept++] = *c;
		else if (record)
			c->path->status = lost;
	}
	list->count = kept;
}

/* Applies the last step, which leaves one candidate. */
static void
keep_lowest_address(struct candidates *list, bool record)
{
	struct candidate best = list->items[0];

	VEC_FOREACH(c, list)
		if (compare_addresses(c, &best) < 0)
			best = *c;
	VEC_FOREACH(c, list)
		if (record && c->path != best.path)
			c->path->status = LOST_ADDRESS;
	list->items[0] = best;
	list->count = 1;
}

/*
 * Finds the lowest community id, from `first_id` up, that any candidate has in
 * a cost community of this step, and sets `cost_key` to compare it. Returns
 * that id, or -1 if there is none.
 */
static int
select_cost_id(const struct candidates *list, const struct step *step,
    int first_id)
{
	int lowest = -1;

	cost_key = step->point << 8;
	VEC_FOREACH(c, list) {
		struct cursor communities = cursor_on(part_of(c,
		    PART_EXT_COMMUNITIES));

		for (const uint8_t *ext;
		     (ext = next_cost(&communities)) != NULL;)
			if (ext[3] >= first_id &&
			    (lowest < 0 || ext[3] < lowest))
				lowest = ext[3];
	}
	cost_key |= MAX(lowest, 0);
	return lowest;
}

/*
 * Applies one step. At a point of insertion of cost communities, each community
 * id that a candidate has is compared separately, from the lowest id up.
 */
static void
apply_step(struct candidates *list, enum path_status lost, bool record)
{
	if (lost == LOST_ADDRESS)
		keep_lowest_address(list, record);
	else if (steps[lost].point == 0)
		keep_lowest(list, lost, record);
	else
		for (int id = 0;
		     (id = select_cost_id(list, &steps[lost], id)) >= 0; id++)
			keep_lowest(list, lost, record);
}

/*
 * Writes at `order` the cost community steps that come after the step `after`.
 * Returns the position that follows them.
 */
static enum path_status *
insert_costs(enum path_status *order, enum path_status after)
{
	for (enum path_status s = PATH_IS_BEST; s <= LOST_ADDRESS; s++)
		if (steps[s].point != 0 && steps[s].after == after)
			*order++ = s;
	return order;
}

/*
 * Returns the configured steps in order, with those for cost communities if
 * they are enabled. In an order that has no IGP metric step, the cost
 * communities that would follow that step come just before route age.
 */
static const enum path_status *
order_in_force(void)
{
	static enum path_status with_costs[nitems(orders)][LOST_ADDRESS];
	const enum path_status *plain = orders[conf->decision_order];
	enum path_status *order = with_costs[conf->decision_order], *end;

	if (!conf->cost_community)
		return plain;
	if (*order != PATH_IS_BEST)
		return order;
	end = insert_costs(order, PATH_IS_BEST);
	do {
		if (*plain == LOST_AGE && plain[-1] != LOST_IGP_METRIC)
			end = insert_costs(end, LOST_IGP_METRIC);
		*end++ = *plain;
		end = insert_costs(end, *plain);
	} while (*plain++ != LOST_ADDRESS);
	return order;
}

/*
 * Applies steps until one candidate is left. Returns its path, or NULL if there
 * were no candidates.
 */
static struct path *
eliminate(struct candidates *list, bool record)
{
	const enum path_status *step = order_in_force();

	while (list->count > 1)
		apply_step(list, *step++, record);
	return list->count > 0 ? list->items[0].path : NULL;
}

/*
 * Returns true if a path's next hop is reachable or needs no resolution. If the
 * parent has not reported on the next hop yet, this asks it to and sets
 * *waiting.
 */
static bool
reachable(const struct packed_attrset *set, uint32_t id, bool *waiting)
{
	struct nexthop *nh;

	if (set->nexthop == 0 || set->nexthop_mode == NEXTHOP_BLACKHOLE ||
	    set->nexthop_mode == NEXTHOP_REJECT)
		return true;
	nh = nexthop_at(set->nexthop);
	nh->used_in_decision = true;
	page_set_add(&nh->pages, id);
	if (nh->reach < REACH_VALID) {
		nexthop_track(set->nexthop);
		*waiting = true;
	}
	return nh->reach == REACH_VALID;
}

/*
 * Returns PATH_ELIGIBLE, or the reason why the path may not take part in the
 * decision.
 */
static enum path_status
eligibility(const struct rib_entry *e, uint32_t id, const struct path *p,
    bool *waiting)
{
	const struct packed_attrset *set = attrset_at(p->accepted);

	if (p->peer == PEER_AGGREGATE)
		return PATH_ELIGIBLE;
	if (peer_is_local(p->peer)) {
		PATH_FOREACH(other, e)
			if (other->peer > p->peer)
				return INELIGIBLE_REPLACED;
		return PATH_ELIGIBLE;
	}
	if (peers[p->peer]->down)
		return INELIGIBLE_SESSION_DOWN;
	if (p->suppressed) {
		/* A stale path must go with its next hop, even if damped. */
		if (set->nexthop != 0)
			page_set_add(&nexthop_at(set->nexthop)->pages, id);
		return INELIGIBLE_DAMPED;
	}
	return reachable(set, id, waiting) ? PATH_ELIGIBLE : INELIGIBLE_NEXTHOP;
}

static void
add_candidate(struct candidates *list, struct path *p)
{
	VEC_PUSH(list,
	    (struct candidate){ p, attrset_at(p->accepted), list->count, 0,
		0 });
}

uint32_t
decide(struct rib_entry *e, uint32_t id, const struct global_conf *global,
    bool *waiting)
{
	static struct candidates remaining;
	const struct path *best;

	remaining.count = 0;
	conf = global;
	PATH_FOREACH(p, e)
		if (p->accepted != 0 &&
		    (p->status = eligibility(e, id, p, waiting)) ==
			PATH_ELIGIBLE)
			add_candidate(&remaining, p);
	best = eliminate(&remaining, true);
	return best != NULL ? best->accepted : 0;
}

/*
 * Takes candidates that are sorted by the steps after MED, and puts them in the
 * order in which repeated decisions would pick them.
 *
 * MED is compared only within a group, so it gives no order to sort by. Each
 * decision picks, by the later steps, among the lowest MEDs of all groups. A
 * path therefore comes as soon as those before it in its own group have come,
 * and no other group offers a better one. That is the order of the worst rank
 * among the path and those before it in its group.
 */
static void
reorder_by_med(struct candidates *list, const struct step *step)
{
	uint64_t group = UINT64_MAX;
	uint32_t worst = 0;

	VEC_FOREACH(c, list) {
		c->cost = (uint64_t)step->med_group(c) << 32 | step->cost(c);
		c->rank = c - list->items;
	}
	sort_by_cost(list);
	VEC_FOREACH(c, list) {
		worst = c->cost >> 32 == group ? MAX(worst, c->rank) : c->rank;
		group = c->cost >> 32;
		c->cost = worst;
		c->rank = c - list->items;
	}
	sort_by_cost(list);
}

/*
 * Sorts candidates, best first, by the steps from `order` on. They must have
 * tied at the earlier steps, and at the ids below `cost_id` if `order` begins
 * with cost communities.
 */
static void
sort_by_steps(struct candidates list, const enum path_status *order,
    int cost_id)
{
	const struct step *step = &steps[*order];
	bool all_equal;

	if (list.count < 2)
		return;
	if (*order == LOST_ADDRESS) {
		qsort(list.items, list.count, sizeof(*list.items),
		    compare_addresses);
		return;
	}
	if (step->point != 0 &&
	    (cost_id = select_cost_id(&list, step, cost_id)) < 0) {
		sort_by_steps(list, order + 1, 0);
		return;
	}
	set_costs(&list, step, &all_equal);
	if (step->med_group != NULL) {
		sort_by_steps(list, order + 1, 0);
		if (!all_equal)
			reorder_by_med(&list, step);
		return;
	}
	if (!all_equal)
		sort_by_cost(&list);
	for (size_t first = 0, end = 0; first < list.count; first = end) {
		struct candidates tied = { .items = list.items + first };

		while (end < list.count &&
		    list.items[end].cost == tied.items->cost)
			end++;
		tied.count = end - first;
		if (step->point != 0)
			sort_by_steps(tied, order, cost_id + 1);
		else
			sort_by_steps(tied, order + 1, 0);
	}
}

/*
 * Most callers want only the first few paths of a ranking, so this many are
 * found by repeating the decision. All the others are then sorted at once.
 */
#define RANKED_BY_DECISION 4

static struct {
	/* These are the valid paths, without those ranked by a decision. */
	struct candidates rest;

	size_t returned; /* by ranking_next() */
} ranking;

static void
list_valid_paths(struct candidates *list, const struct rib_entry *e)
{
	list->count = 0;
	PATH_FOREACH(p, e)
		if (path_status_is_valid(p->status))
			add_candidate(list, p);
}

void
ranking_begin(const struct rib_entry *e, const struct global_conf *global)
{
	conf = global;
	list_valid_paths(&ranking.rest, e);
	ranking.returned = 0;
}

/* Removes the best path from the list, and returns it or NULL. */
static const struct path *
take_best(struct candidates *list)
{
	static struct candidates remaining;
	const struct path *best;

	remaining.count = 0;
	VEC_FOREACH(c, list)
		VEC_PUSH(&remaining, *c);
	best = eliminate(&remaining, false);
	for (size_t i = 0; i < list->count; i++)
		if (list->items[i].path == best)
			VEC_SWAP_OUT(list, i);
	return best;
}

const struct path *
ranking_next(void)
{
	size_t n = ranking.returned++;

	if (n < RANKED_BY_DECISION)
		return take_best(&ranking.rest);
	if ((n -= RANKED_BY_DECISION) == 0)
		sort_by_steps(ranking.rest, order_in_force(), 0);
	return n < ranking.rest.count ? ranking.rest.items[n].path : NULL;
}

/* Returns a candidate's value at one step, as text. */
static struct addr_text
format_value(const struct step *step, const struct candidate *c)
{
	struct addr_text text;
	struct buf formatted = { 0 };

	step->format(&formatted, c, step->cost != NULL ? step->cost(c) : 0);
	strlcpy(text.s, buf_string(&formatted), sizeof(text.s));
	buf_free(&formatted);
	return text;
}

void
decision_replay(struct decision_record *record, const struct rib_entry *e,
    const struct global_conf *global)
{
	static struct candidates list;
	const enum path_status *order;

	conf = global;
	list_valid_paths(&list, e);
	for (order = order_in_force(); list.count > 1; order++) {
		apply_step(&list, *order, false);
		record->winners[*order] = list.items[0].path;
		if (*order != LOST_MED)
			continue;
		/* Where MED eliminates any path, it sorts the rest by group. */
		VEC_FOREACH(c, &list)
			VEC_PUSH(&record->med_winners, c->path);
	}
}

void
decision_record_free(struct decision_record *record)
{
	VEC_FREE(&record->med_winners);
}

static struct candidate
candidate_for(const struct path *p)
{
	return (struct candidate){ (struct path *)p,
		.attrset = attrset_at(p->accepted) };
}

/* Returns a path that has the lowest MED in the loser's group, or NULL. */
static const struct path *
find_med_winner(const struct decision_record *record,
    const struct candidate *loser)
{
	uint32_t group = neighboring_as(loser);
	const struct path *found = NULL;

	for (size_t low = 0, high = record->med_winners.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		struct candidate c =
		    candidate_for(record->med_winners.items[middle]);

		if (neighboring_as(&c) == group)
			found = c.path;
		if (neighboring_as(&c) < group)
			low = middle + 1;
		else
			high = middle;
	}
	return found;
}

bool
decide_explain(const struct decision_record *record, const struct path *loser,
    struct loss_reason *reason)
{
	const struct step *step = &steps[loser->status];
	struct candidate own, winner;

	if (!path_status_is_valid(loser->status) ||
	    loser->status == PATH_IS_BEST)
		return false;
	own = candidate_for(loser);
	reason->winner = loser->status == LOST_MED ?
	    find_med_winner(record, &own) :
	    record->winners[loser->status];
	if (reason->winner == NULL)
		return false;
	winner = candidate_for(reason->winner);
	cost_key = step->point << 8;
	reason->value = format_value(step, &own);
	reason->winner_value = format_value(step, &winner);
	return true;
}
