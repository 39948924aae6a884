/* The tests of a rule, read and printed. */
#pragma once

#include "bgpd/config/grammar/parse_state.h"

struct test_list {
	VEC(struct match) any_of;
};

/* Reads one test, or the alternatives of a list. */
bool test_read(struct draft *, struct test_list *);

/*
 * In the older language, a bare `prefixlen`, `inet` or `inet6` may stand
 * anywhere in a rule, and says more about its prefixes.
 */
bool test_only_narrows(const struct test_list *);
bool test_narrow(struct reader *, struct test_list *, const struct match *by);

/* Appends a space and the test. */
void test_format(struct buf *, const struct config *, const struct match *);
const char *test_keyword(const struct match *);
