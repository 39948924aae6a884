/*
 * Filter rules, parsed and printed. A statement with lists in braces is
 * expanded into one rule for each combination of their items.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * Reads what follows `allow`, `deny` or `match`, and adds the resulting rules
 * to the configuration.
 */
bool rule_read(struct parse_state *, enum rule_verdict, struct src_pos);

/* Appends what follows the rule's verdict. */
void rule_format(struct buf *, const struct config *, const struct rule *);

/* Returns "allow", "deny" or "match". */
const char *rule_keyword(enum rule_verdict);

/* Reads a neighbor's address or a template's prefix, as a selector. */
bool rule_read_neighbor(struct parser *, struct peer_selector *);

/* Appends a selector as it follows `from` or `to`, such as "ebgp" or "AS 1". */
void rule_format_selector(struct buf *, const struct peer_selector *);
