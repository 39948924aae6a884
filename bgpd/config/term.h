/* The named parts of patterns. */
#pragma once

#include "bgpd/config/draft.h"

/* A value that is being read. */
struct match {
	struct draft *draft;
	struct reader *reader;
	struct buf *out;
	int af; /* as %family said, or AF_UNSPEC */
};

/* Either a pattern, or a function that appends what it has read. */
struct term {
	const char *name;
	const char *pattern;
	bool (*read)(struct match *, const struct term *);
	uint32_t min, max;
	bool numeric; /* it is only there if a digit comes first */
	const char *letters;
};

/* `name` follows the percent sign, and ends at a space or a NUL. */
struct term term_find(const char *name);
