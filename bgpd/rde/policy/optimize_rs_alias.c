#include "bgpd/rde/policy/optimize_rs_alias.h"

/*
 * Marks a private AS number that cannot be an alias, because the rules that
 * match on it are not all for one known neighbor AS. Two-octet ASes need no
 * alias, so rs_alias_find_all() clears this value along with them.
 */
#define NO_SINGLE_AS 1

uint32_t
rs_alias_candidate(const struct match *match)
{
	const struct community_pattern *p = &match->community;

	if (match->kind != MATCH_COMMUNITY || p->kind != COMMUNITY_BASIC ||
	    p->source[1] != FROM_VALUE ||
	    p->value[1] - RS_ALIAS_FIRST >= RS_ALIAS_COUNT)
		return 0;
	return p->value[1];
}

/* Returns the AS of the neighbors that a rule is for, or NO_SINGLE_AS. */
static uint32_t
selected_as(const struct config *config, const struct peer_selector *selector)
{
	struct neighbor_key key = { .prefix = selector->prefix };
	const struct neighbor_conf *conf;

	if (selector->kind == PEERS_AS)
		return selector->as;
	if (selector->kind != PEERS_NEIGHBOR)
		return NO_SINGLE_AS;
	strlcpy(key.interface, selector->name, sizeof(key.interface));
	conf = config_neighbor(config, &key);
	return conf != NULL && conf->remote_as != 0 ? conf->remote_as :
						      NO_SINGLE_AS;
}

/*
 * Records that a rule for neighbors in `as` matches on a private AS number.
 * `owner` is that number's element of `owners`, and becomes NO_SINGLE_AS if it
 * already has another AS.
 */
static void
note_use(uint32_t *owner, uint32_t as)
{
	*owner = *owner == 0 || *owner == as ? as : NO_SINGLE_AS;
}

void
rs_alias_find_all(struct rs_aliases *a, const struct config *config)
{
	VEC_FOREACH(rule, &config->rules) {
		SLICE_FOREACH(match, &config->matches, rule->matches) {
			uint32_t number = rs_alias_candidate(match);

			if (number != 0 && rule->direction == OUTBOUND)
				note_use(&a->owners[number - RS_ALIAS_FIRST],
				    selected_as(config, &rule->selector));
		}
	}
	for (size_t i = 0; i < RS_ALIAS_COUNT; i++) {
		if (a->owners[i] <= UINT16_MAX)
			a->owners[i] = 0;
		for (size_t j = 0; j < i && a->owners[i] != 0; j++)
			if (a->owners[j] == a->owners[i])
				a->owners[i] = 0;
	}
}
