/*
 * A list of prefixes is read as one rule for each, and bogon filters are
 * written that way. A run of rules that differ only in a prefix is made one
 * rule that looks in a set, wherever no route could tell the difference.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Returns how many rules, from this one on, the returned tests stand for. The
 * configuration gains the set and those tests; its rules stay as they are.
 */
size_t optimize_prefix_rules(struct config *, size_t first,
    struct slice *matches);
