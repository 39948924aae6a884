/*
 * The matches of a filter rule, parsed and printed. One table in match_syntax.c
 * has a row for each match. bgpd.conf(5) and the messages call a match a test.
 */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

/*
 * This holds the alternatives of one match, which is a list in braces or a
 * single item.
 */
struct match_list {
	VEC(struct match) any_of;
};

/* Reads one match, or a list of alternatives, and adds to the list. */
bool match_read(struct parse_state *, struct match_list *);

/*
 * Is the list a bare `prefixlen`, `inet` or `inet6`? In the syntax of older
 * OpenBGPD, such a qualifier may stand anywhere in a rule, and applies to the
 * rule's prefixes.
 */
bool match_is_qualifier(const struct match_list *);

/*
 * Applies the qualifier `by` to each prefix in the list. Reports an error and
 * returns false if they contradict each other.
 */
bool match_apply_qualifier(struct parser *, struct match_list *,
    const struct match *by);

/* Appends a space and the match. */
void match_format(struct buf *, const struct config *, const struct match *);

/* Returns the keyword with which the match is printed. */
const char *match_keyword(const struct match *);
