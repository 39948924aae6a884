/*
 * A filter rule as text, for `bgpctl explain`. The RDE prints rules through
 * this header, so that it includes nothing of the parser.
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Returns the rule's first word: "allow", "deny" or "match". */
const char *rule_text_verdict(const struct rule *);

/* Appends the rest of the rule, in bgpd.conf syntax. */
void rule_text_format(struct buf *, const struct config *, const struct rule *);
