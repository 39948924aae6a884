/* The tests of a rule, read and printed. */
#pragma once

#include "bgpd/config/draft.h"

struct test_list {
	VEC(struct test) any_of;
};

/* Reads one test, or the alternatives of a list. */
bool test_read(struct draft *, struct test_list *);

/* Appends a space and the test. */
void test_format(struct buf *, const struct config *, const struct test *);
const char *test_keyword(const struct test *);
