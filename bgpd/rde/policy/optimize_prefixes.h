/*
 * This optimizer merges consecutive rules that differ only in a prefix into one
 * rule that looks in a prefix set, provided that no route's result changes. The
 * parser expands a list of prefixes into one rule for each, and bogon filters
 * are written that way, so one lookup replaces many comparisons.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Merges the rules that begin at index `first`. Sets *matches to the matches of
 * the merged rule, and returns how many rules it replaces, which is 1 if
 * nothing was merged. The new set and matches are added to the configuration,
 * whose rules stay as they are.
 */
size_t optimize_prefix_rules(struct config *, size_t first,
    struct slice *matches);
