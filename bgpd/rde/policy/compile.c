/*
 * A route server may have thousands of neighbors, each with rules of its own.
 * Rules that name an address are therefore sorted by it, so that compiling for
 * one peer does not read the rules of all the others. Compiled rules are
 * interned, and a program is an interned array of pointers to them.
 */
#include "common/hash.h"
#include "common/hash_index.h"
#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/policy/compile.h"
#include "bgpd/rde/policy/optimize_prefixes.h"

/* Stores byte strings, each distinct one once, until the table is freed. */
struct intern_table {
	VEC(struct span) objects;
	struct hash_index index;
	size_t bytes; /* the memory that the objects use */
};

/* Refers to a rule that names a neighbor's address or a template's prefix. */
struct address_rule {
	struct prefix prefix;

	/* This is an index into the configuration's rules. */
	uint32_t rule;
};

struct policy {
	const struct config *config;

	/*
	 * These rules select no neighbor by its address, and are in the order
	 * of the configuration file.
	 */
	struct rule_list general_rules;

	/*
	 * These rules select a neighbor by its address, and are sorted by it.
	 */
	VEC(struct address_rule) address_rules;

	/*
	 * Gives the match conditions to compile, by rule index. They are the
	 * rule's own, unless optimize_prefix_rules() has merged the following
	 * rules into that rule.
	 */
	struct slice *matches;

	/*
	 * Caches, by rule index, each compiled rule that is the same for all
	 * peers. An element is NULL until it is first needed.
	 */
	const struct compiled_rule **shared_rules;

	struct intern_table compiled_rules, programs;
	struct rs_aliases aliases;
	struct buf scratch;
};

/* Returns the table's copy of the bytes, which is made if there is none yet. */
static const void *
intern_object(struct intern_table *s, const struct buf *object)
{
	uint32_t hash = hash_bytes(object->data, object->len);
	void *copy;

	HASH_INDEX_FOREACH(id, &s->index, hash)
		if (span_equal(s->objects.items[id - 1], buf_span(object)))
			return s->objects.items[id - 1].data;
	copy = memcpy(xcalloc(1, object->len), object->data, object->len);
	VEC_PUSH(&s->objects, (struct span){ copy, object->len });
	hash_index_insert(&s->index, hash, s->objects.count);
	s->bytes += object->len + sizeof(struct span);
	return copy;
}

static void
intern_table_free(struct intern_table *s)
{
	VEC_FOREACH(object, &s->objects)
		free((void *)object->data);
	VEC_FREE(&s->objects);
	hash_index_free(&s->index);
}

static int
compare_addresses(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

struct policy *
policy_new(struct config *config)
{
	struct policy *p = xcalloc(1, sizeof(*p));

	p->config = config;
	rs_alias_find_all(&p->aliases, config);
	p->shared_rules = xcalloc(config->rules.count, sizeof(void *));
	p->matches = xcalloc(config->rules.count, sizeof(*p->matches));
	for (uint32_t i = 0; i < config->rules.count;
	     i += optimize_prefix_rules(config, i, &p->matches[i])) {
		const struct peer_selector *selector =
		    &config->rules.items[i].selector;

		if (selector->kind == PEERS_NEIGHBOR)
			VEC_PUSH(&p->address_rules,
			    (struct address_rule){ selector->prefix, i });
		else
			VEC_PUSH(&p->general_rules, i);
	}
	if (p->address_rules.count > 0)
		qsort(p->address_rules.items, p->address_rules.count,
		    sizeof(*p->address_rules.items), compare_addresses);
	return p;
}

void
policy_free(struct policy *p)
{
	if (p == NULL)
		return;
	VEC_FREE(&p->general_rules);
	VEC_FREE(&p->address_rules);
	free(p->matches);
	free(p->shared_rules);
	intern_table_free(&p->compiled_rules);
	intern_table_free(&p->programs);
	buf_free(&p->scratch);
	free(p);
}

size_t
policy_bytes(const struct policy *p)
{
	return p->compiled_rules.bytes +
	    hash_index_bytes(&p->compiled_rules.index) + p->programs.bytes +
	    hash_index_bytes(&p->programs.index) +
	    p->general_rules.room * sizeof(*p->general_rules.items) +
	    p->address_rules.room * sizeof(*p->address_rules.items) +
	    p->config->rules.count * (sizeof(*p->matches) + sizeof(void *));
}

/*
 * Returns true if the rule is for the target's direction, RIB and peer. For
 * PEERS_NEIGHBOR, the caller must compare the address.
 */
static bool
rule_applies(const struct rule *rule, const struct policy_target *target)
{
	const struct peer_selector *selector = &rule->selector;
	const struct peer *peer = target->peer;

	if (rule->direction != target->direction || rule->rib != target->rib)
		return false;
	switch (selector->kind) {
	case PEERS_EBGP:
		return peer->ebgp;
	case PEERS_IBGP:
		return !peer->ebgp;
	case PEERS_AS:
		return selector->as == peer->session.remote_as;
	case PEERS_GROUP:
		return strcmp(selector->name, target->conf->group) == 0;
	case PEERS_NEIGHBOR:
		return selector->name[0] == '\0' ||
		    strcmp(selector->name, peer->session.neighbor.interface) ==
		    0;
	default:
		return true;
	}
}

/* Appends the indexes of the rules that name exactly this address or prefix. */
static void
list_address_rules(const struct policy *p, const struct prefix *address,
    struct rule_list *list)
{
	const struct address_rule *rules = p->address_rules.items;
	size_t at = 0;

	for (size_t end = p->address_rules.count; at < end;) {
		size_t middle = (at + end) / 2;

		if (prefix_compare(&rules[middle].prefix, address) < 0)
			at = middle + 1;
		else
			end = middle;
	}
	for (; at < p->address_rules.count &&
	     prefix_compare(&rules[at].prefix, address) == 0;
	     at++)
		VEC_PUSH(list, rules[at].rule);
}

/*
 * Returns the rules that apply to the target, in the order of the file. A
 * dynamic neighbor gets the rules for its address and those for its template.
 * The caller frees the list.
 */
static struct rule_list
select_rules(const struct policy *p, const struct policy_target *target)
{
	struct prefix host = prefix_of_host(&target->peer->session.remote);
	struct rule_list own = { 0 }, all = { 0 };
	size_t i = 0, j = 0;

	list_address_rules(p, &host, &own);
	if (prefix_compare(&host, &target->conf->key.prefix) != 0)
		list_address_rules(p, &target->conf->key.prefix, &own);
	if (own.count > 0)
		qsort(own.items, own.count, sizeof(*own.items), compare_u32);

	while (i < own.count || j < p->general_rules.count) {
		bool own_first = j == p->general_rules.count ||
		    (i < own.count && own.items[i] < p->general_rules.items[j]);
		uint32_t n = own_first ? own.items[i++] :
					 p->general_rules.items[j++];

		if (rule_applies(&p->config->rules.items[n], target))
			VEC_PUSH(&all, n);
	}
	VEC_FREE(&own);
	return all;
}

/*
 * Replaces the session's remote AS in a community pattern with `neighbor-as`.
 *
 * The generated configurations of route servers spell out each client's AS, as
 * in "deny to 192.0.2.7 community 0:64507". Writing that as 0:neighbor-as
 * changes nothing for the client, and makes its program equal to those of the
 * other clients.
 */
static void
generalize_community(struct community_pattern *pattern,
    const struct msg_session *s)
{
	struct community_mask before = { 0 }, after = { 0 };

	if (!community_resolve(pattern, s->remote_as, s->local_as, &before))
		return;
	for (size_t i = 0; i < nitems(pattern->value); i++) {
		struct community_pattern general = *pattern;

		if (pattern->source[i] != FROM_VALUE ||
		    pattern->value[i] != s->remote_as)
			continue;
		general.source[i] = FROM_NEIGHBOR_AS;
		general.value[i] = 0;
		if (community_resolve(&general, s->remote_as, s->local_as,
			&after) &&
		    memcmp(&before, &after, sizeof(before)) == 0)
			*pattern = general;
	}
}

/*
 * If the match is for a community with the private AS number that stands for
 * `as` (see optimize_rs_alias.h), rewrites it to match the number that stands
 * for the AS of whichever neighbor the program runs for.
 */
static void
generalize_alias(struct match *match, const struct rs_aliases *aliases,
    uint32_t as)
{
	uint32_t owner = rs_alias_owner(aliases, rs_alias_candidate(match));

	if (owner == 0 || owner != as)
		return;
	match->variant = NEIGHBOR_ALIAS;
	match->community.source[1] = FROM_ANY;
	match->community.value[1] = 0;
}

/*
 * Returns the interned compiled form of a rule with these matches. If `session`
 * is not NULL, its remote AS in a community match is replaced by `neighbor-as`,
 * and likewise that AS's alias, so that peers can share the rule.
 */
static const struct compiled_rule *
intern_rule(struct policy *p, const struct rule *rule, struct slice matches,
    const struct msg_session *session)
{
	struct compiled_rule head = { rule->verdict, rule->quick, matches.count,
		rule->actions.count };

	p->scratch.len = 0;
	put_bytes(&p->scratch, &head, sizeof(head));
	SLICE_FOREACH(original, &p->config->matches, matches) {
		struct match match = *original;

		if (session != NULL && match.kind == MATCH_COMMUNITY) {
			generalize_community(&match.community, session);
			generalize_alias(&match, &p->aliases,
			    session->remote_as);
		}
		put_bytes(&p->scratch, &match, sizeof(match));
	}
	SLICE_FOREACH(action, &p->config->actions, rule->actions)
		put_bytes(&p->scratch, action, sizeof(*action));
	return intern_object(&p->compiled_rules, &p->scratch);
}

/*
 * Compiles rule number `n` for a peer. In an outbound rule for one neighbor or
 * one AS, community matches get `neighbor-as` in place of the peer's AS. Any
 * other rule is compiled once for all peers.
 */
static const struct compiled_rule *
compile_rule(struct policy *p, uint32_t n, const struct peer *peer)
{
	const struct rule *rule = &p->config->rules.items[n];

	if (rule->direction == OUTBOUND &&
	    (rule->selector.kind == PEERS_NEIGHBOR ||
		rule->selector.kind == PEERS_AS))
		return intern_rule(p, rule, p->matches[n], &peer->session);
	if (p->shared_rules[n] == NULL)
		p->shared_rules[n] = intern_rule(p, rule, p->matches[n], NULL);
	return p->shared_rules[n];
}

static bool
writes_neighbor_as(const struct compiled_rule *c)
{
	const struct action *a = compiled_rule_actions(c);

	for (size_t i = 0; i < c->action_count; i++)
		if (a[i].kind == ACTION_COMMUNITY_ADD &&
		    memchr(a[i].community.source, FROM_NEIGHBOR_AS,
			sizeof(a[i].community.source)) != NULL)
			return true;
	return false;
}

static bool
adds_non_transitive(const struct compiled_rule *c)
{
	for (size_t i = 0; i < c->action_count; i++)
		if (action_adds_non_transitive(&compiled_rule_actions(c)[i]))
			return true;
	return false;
}

/* Initializes a program's header, and reserves room for it in the buffer. */
static void
begin_program(const struct policy *p, const struct policy_target *target,
    struct filter_program *head, struct buf *scratch)
{
	buf_extend(scratch, sizeof(*head));
	*head = (struct filter_program){ .config = p->config,
		.aliases = &p->aliases,
		.default_allow = target->direction == OUTBOUND &&
		    target->conf->export_allowed };
}

/* Appends a rule to the program in the buffer, and updates the header. */
static void
append_rule(struct filter_program *head, struct buf *scratch,
    const struct policy_target *target, const struct compiled_rule *c)
{
	put_bytes(scratch, &c, sizeof(void *));
	head->count++;
	head->writes_neighbor_as |= writes_neighbor_as(c);
	if (target->direction == OUTBOUND && target->peer->ebgp &&
	    adds_non_transitive(c))
		head->border_drops =
		    attrset_ebgp_strip_kinds(target->conf->transparent_as);
}

/* Returns the interned program, and frees the buffer. */
static const struct filter_program *
end_program(struct policy *p, const struct filter_program *head,
    struct buf *scratch)
{
	const struct filter_program *program;

	memcpy(scratch->data, head, sizeof(*head));
	program = intern_object(&p->programs, scratch);
	buf_free(scratch);
	return program;
}

const struct filter_program *
policy_compile(struct policy *p, const struct policy_target *target)
{
	struct rule_list rules = select_rules(p, target);
	struct buf scratch = { 0 };
	struct filter_program head;

	begin_program(p, target, &head, &scratch);
	VEC_FOREACH(n, &rules) {
		const struct compiled_rule *c = compile_rule(p, *n,
		    target->peer);

		/*
		 * A leading unconditional rule, such as "allow to any", only
		 * sets the default verdict.
		 */
		if (head.count == 0 && c->verdict != RULE_MATCH && !c->quick &&
		    c->match_count == 0 && c->action_count == 0)
			head.default_allow = c->verdict == RULE_ALLOW;
		else
			append_rule(&head, &scratch, target, c);

		/* No route gets past an unconditional `quick` rule. */
		if (c->quick && c->match_count == 0)
			break;
	}
	VEC_FREE(&rules);
	return end_program(p, &head, &scratch);
}

const struct filter_program *
policy_compile_verbatim(struct policy *p, const struct policy_target *target,
    struct rule_list *rules)
{
	struct prefix host = prefix_of_host(&target->peer->session.remote);
	struct buf scratch = { 0 };
	struct filter_program head;

	begin_program(p, target, &head, &scratch);
	VEC_FOREACH(rule, &p->config->rules) {
		const struct prefix *address = &rule->selector.prefix;

		task_count_item();
		if (!rule_applies(rule, target) ||
		    (rule->selector.kind == PEERS_NEIGHBOR &&
			prefix_compare(address, &host) != 0 &&
			prefix_compare(address, &target->conf->key.prefix) !=
			    0))
			continue;
		VEC_PUSH(rules, rule - p->config->rules.items);
		append_rule(&head, &scratch, target,
		    intern_rule(p, rule, rule->matches, NULL));
	}
	return end_program(p, &head, &scratch);
}
