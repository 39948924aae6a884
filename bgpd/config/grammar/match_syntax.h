/* The tests of a rule, read and printed. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

struct match_list {
	VEC(struct match) any_of;
};

/* Reads one test, or the alternatives of a list. */
bool match_read(struct parse_state *, struct match_list *);

/*
 * In the older language, a bare `prefixlen`, `inet` or `inet6` may stand
 * anywhere in a rule, and says more about its prefixes.
 */
bool match_is_qualifier(const struct match_list *);
bool match_apply_qualifier(struct parser *, struct match_list *,
    const struct match *by);

/* Appends a space and the test. */
void match_format(struct buf *, const struct config *, const struct match *);
const char *match_keyword(const struct match *);
