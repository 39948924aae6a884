/*
 * Comparing each rule with each neighbor would take quadratic time. So a
 * dictionary holds every name by which a rule can select a neighbor, such as
 * "ebgp", "group x" or an address, and rules and neighbors each look up their
 * names.
 */
#include "bgpd/config/check/lint_rules.h"
#include "bgpd/config/grammar/rule_syntax.h"

#define NAMES_MAX 8

/*
 * The names in `dict` are rule selectors as text, such as "ebgp" or "AS 1".
 * Each value has a bit for each direction in which a rule with that selector
 * allows routes. `text` is the name that was looked up last.
 */
struct names {
	struct dict dict;
	struct buf text;
	/* For each RIB number, this says if an `allow from` rule feeds it. */
	bool *rib_has_inbound_allow;
};

/*
 * This selector stands for every `AS n`, since any of them may select a
 * template that has no `remote-as`.
 */
static const struct peer_selector some_as = { .kind = PEERS_AS };

static struct dict_entry *
find(struct names *names, const struct peer_selector *selector)
{
	names->text.len = 0;
	rule_format_selector(&names->text, selector);
	return dict_find(&names->dict, buf_string(&names->text));
}

/* Stores each selector that selects the neighbor, and returns their count. */
static size_t
names_of(const struct neighbor_conf *n,
    struct peer_selector selector[NAMES_MAX])
{
	size_t count = 0;

	memset(selector, 0, NAMES_MAX * sizeof(*selector));
	selector[count++].kind = PEERS_ANY;
	if (n->remote_as != n->local_as)
		selector[count++].kind = PEERS_EBGP;
	if (n->remote_as == n->local_as || n->remote_as == 0)
		selector[count++].kind = PEERS_IBGP;
	selector[count].kind = PEERS_AS;
	selector[count++].as = n->remote_as;
	selector[count].kind = PEERS_GROUP;
	strlcpy(selector[count++].name, n->group, NAME_SIZE);
	for (int scoped = 0; scoped < 2; scoped++) {
		selector[count].kind = PEERS_NEIGHBOR;
		selector[count].prefix = n->key.prefix;
		strlcpy(selector[count++].name, scoped ? n->key.interface : "",
		    NAME_SIZE);
	}
	return count;
}

/*
 * Returns the entry of the template that covers the selector's address, or
 * NULL. A rule can name an address that has no `neighbor` block of its own.
 */
static struct dict_entry *
find_template(struct names *names, const struct config *c,
    struct peer_selector selector)
{
	struct addr a = prefix_addr(&selector.prefix);
	const struct neighbor_conf *n = config_neighbor_for(c, &a,
	    selector.name);

	if (n == NULL || selector.prefix.len < 8 * af_size(a.af))
		return NULL;
	selector.prefix = n->key.prefix;
	strlcpy(selector.name, n->key.interface, sizeof(selector.name));
	return find(names, &selector);
}

/*
 * Records for each selector the directions in which rules allow routes. Warns
 * of a rule whose selector names no configured neighbor.
 */
static void
mark_rules(struct parse_state *ps, struct names *names)
{
	const struct config *c = ps->config;

	for (size_t i = 0; i < c->rules.count; i++) {
		const struct rule *rule = &c->rules.items[i];
		uint32_t bit = (rule->verdict == RULE_ALLOW) << rule->direction;
		struct dict_entry *e;
		int kind = rule->selector.kind;
		bool may_match = kind != PEERS_NEIGHBOR &&
		    kind != PEERS_GROUP && kind != PEERS_AS;

		names->rib_has_inbound_allow[rule->rib] |= bit == 1U << INBOUND;
		if (kind == PEERS_AS && (e = find(names, &some_as)) != NULL) {
			e->value |= bit;
			may_match = true;
		}
		if ((e = find(names, &rule->selector)) == NULL &&
		    kind == PEERS_NEIGHBOR)
			e = find_template(names, c, rule->selector);
		if (e != NULL) {
			e->value |= bit;
		} else if (!may_match) {
			/*
			 * Adding the selector keeps later rules from repeating
			 * the warning.
			 */
			find(names, &rule->selector);
			e = dict_add(&names->dict, buf_string(&names->text), 0,
			    ps->rule_positions.items[i]);
			report_warning(&ps->sources, e->pos,
			    "this rule is for %s, but there is no such neighbor",
			    e->name);
		}
	}
}

/*
 * Can the neighbor's RIB have a route to send? Our own networks are in every
 * RIB, and the Loc-RIB is assumed to have routes.
 */
static bool
may_have_routes(const struct parse_state *ps, const struct names *names,
    const struct neighbor_conf *n)
{
	return n->rib == 0 || names->rib_has_inbound_allow[n->rib] ||
	    ps->config->networks.count > 0 ||
	    n->export_mode == EXPORT_DEFAULT_ROUTE;
}

static void
check_neighbor(struct parse_state *ps, struct names *names, size_t index)
{
	const struct neighbor_conf *n = &ps->config->neighbors.items[index];
	uint32_t allowed = n->export_allowed << OUTBOUND;
	struct peer_selector selector[NAMES_MAX];
	size_t count = names_of(n, selector);

	/*
	 * The last selector is the neighbor's address, so the warnings below
	 * find it in `names->text`.
	 */
	for (size_t i = 0; i < count; i++)
		allowed |= find(names, &selector[i])->value;
	if (n->export_mode == EXPORT_NONE || !may_have_routes(ps, names, n))
		allowed &= ~(1U << OUTBOUND);
	if (n->ttl_security && n->remote_as == n->local_as && n->multihop == 0)
		report_warning(&ps->sources, ps->neighbors.items[index]->pos,
		    "neighbor %s is internal, so ttl-security accepts any TTL until multihop says how far away it is",
		    buf_string(&names->text));
	if (allowed == 0)
		report_warning(&ps->sources, ps->neighbors.items[index]->pos,
		    "neighbor %s can neither receive nor send routes: no rule allows any",
		    buf_string(&names->text));
}

void
lint_rules(struct parse_state *ps)
{
	struct names names = { .rib_has_inbound_allow = xcalloc(1 +
				       ps->config->ribs.count,
				   sizeof(bool)) };

	VEC_FOREACH(n, &ps->config->neighbors) {
		struct peer_selector selector[NAMES_MAX];
		size_t count = names_of(n, selector);

		for (size_t i = 0; i < count; i++)
			if (find(&names, &selector[i]) == NULL)
				dict_add(&names.dict, buf_string(&names.text),
				    0, ps->top.pos);
	}
	mark_rules(ps, &names);
	for (size_t i = 0; i < ps->config->neighbors.count; i++)
		check_neighbor(ps, &names, i);
	dict_free(&names.dict);
	buf_free(&names.text);
	free(names.rib_has_inbound_allow);
}
