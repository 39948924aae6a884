/*
 * Rules and neighbors meet in a dictionary of the names that a rule can call a
 * neighbor by ("ebgp", "group x", its address), so the work stays linear.
 */
#include "bgpd/config/check/lint_rules.h"
#include "bgpd/config/grammar/rule_syntax.h"

#define NAMES_MAX 8

/* To a bit for each direction in which some rule allows routes. */
struct names {
	struct dict dict;
	struct buf text;
	bool *rib_is_fed; /* by number */
};

/* Stands for every `AS n`, which a template without remote-as may meet. */
static const struct whom some_as = { .kind = WHOM_AS };

static struct dict_entry *
find(struct names *names, const struct whom *whom)
{
	names->text.len = 0;
	rule_format_whom(&names->text, whom);
	return dict_find(&names->dict, buf_string(&names->text));
}

static size_t
names_of(const struct neighbor_conf *n, struct whom whom[NAMES_MAX])
{
	size_t count = 0;

	memset(whom, 0, NAMES_MAX * sizeof(*whom));
	whom[count++].kind = WHOM_ANY;
	if (n->remote_as != n->local_as)
		whom[count++].kind = WHOM_EBGP;
	if (n->remote_as == n->local_as || n->remote_as == 0)
		whom[count++].kind = WHOM_IBGP;
	whom[count].kind = WHOM_AS;
	whom[count++].as = n->remote_as;
	whom[count].kind = WHOM_GROUP;
	strlcpy(whom[count++].name, n->group, NAME_SIZE);
	for (int scoped = 0; scoped < 2; scoped++) {
		whom[count].kind = WHOM_NEIGHBOR;
		whom[count].prefix = n->key.prefix;
		strlcpy(whom[count++].name, scoped ? n->key.interface : "",
		    NAME_SIZE);
	}
	return count;
}

/* An address without a neighbor of its own can still come from a template. */
static struct dict_entry *
find_template(struct names *names, const struct config *c, struct whom whom)
{
	struct addr a = prefix_addr(&whom.prefix);
	const struct neighbor_conf *n = config_neighbor_for(c, &a, whom.name);

	if (n == NULL || whom.prefix.len < 8 * af_size(a.af))
		return NULL;
	whom.prefix = n->key.prefix;
	strlcpy(whom.name, n->key.interface, sizeof(whom.name));
	return find(names, &whom);
}

static void
mark_rules(struct draft *d, struct names *names)
{
	const struct config *c = d->config;

	for (size_t i = 0; i < c->rules.count; i++) {
		const struct rule *rule = &c->rules.items[i];
		uint32_t bit = (rule->verdict == RULE_ALLOW) << rule->direction;
		struct dict_entry *e;
		int kind = rule->whom.kind;
		bool may_come = kind != WHOM_NEIGHBOR && kind != WHOM_GROUP &&
		    kind != WHOM_AS;

		names->rib_is_fed[rule->rib] |= bit == 1U << INBOUND;
		if (kind == WHOM_AS && (e = find(names, &some_as)) != NULL) {
			e->value |= bit;
			may_come = true;
		}
		if ((e = find(names, &rule->whom)) == NULL &&
		    kind == WHOM_NEIGHBOR)
			e = find_template(names, c, rule->whom);
		if (e != NULL) {
			e->value |= bit;
		} else if (!may_come) {
			/* Once is enough. */
			find(names, &rule->whom);
			e = dict_add(&names->dict, buf_string(&names->text), 0,
			    d->rule_places.items[i]);
			report_warning(&d->sources, e->place,
			    "this rule is for %s, but there is no such neighbor",
			    e->name);
		}
	}
}

/* Our own networks are in every RIB. The Loc-RIB is not worth a warning. */
static bool
may_have_routes(const struct draft *d, const struct names *names,
    const struct neighbor_conf *n)
{
	return n->rib == 0 || names->rib_is_fed[n->rib] ||
	    d->config->networks.count > 0 ||
	    n->export_mode == EXPORT_DEFAULT_ROUTE;
}

static void
check_neighbor(struct draft *d, struct names *names, size_t index)
{
	const struct neighbor_conf *n = &d->config->neighbors.items[index];
	uint32_t allowed = n->export_allowed << OUTBOUND;
	struct whom whom[NAMES_MAX];
	size_t count = names_of(n, whom);

	/* The last name is its address, which stays in `text`. */
	for (size_t i = 0; i < count; i++)
		allowed |= find(names, &whom[i])->value;
	if (n->export_mode == EXPORT_NONE || !may_have_routes(d, names, n))
		allowed &= ~(1U << OUTBOUND);
	if (n->ttl_security && n->remote_as == n->local_as && n->multihop == 0)
		report_warning(&d->sources, d->neighbors.items[index]->place,
		    "neighbor %s is internal, so ttl-security accepts any TTL until multihop says how far away it is",
		    buf_string(&names->text));
	if (allowed == 0)
		report_warning(&d->sources, d->neighbors.items[index]->place,
		    "neighbor %s can neither receive nor send routes: no rule allows any",
		    buf_string(&names->text));
}

void
lint(struct draft *d)
{
	struct names names = { .rib_is_fed = xcalloc(1 + d->config->ribs.count,
				   sizeof(bool)) };

	VEC_FOREACH(n, &d->config->neighbors) {
		struct whom whom[NAMES_MAX];
		size_t count = names_of(n, whom);

		for (size_t i = 0; i < count; i++)
			if (find(&names, &whom[i]) == NULL)
				dict_add(&names.dict, buf_string(&names.text),
				    0, d->top.place);
	}
	mark_rules(d, &names);
	for (size_t i = 0; i < d->config->neighbors.count; i++)
		check_neighbor(d, &names, i);
	dict_free(&names.dict);
	buf_free(&names.text);
	free(names.rib_is_fed);
}
