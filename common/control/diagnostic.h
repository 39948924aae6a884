/* What the session engine has learned from diagnostic attributes. */
#pragma once

#include "common/control/control.h"

#define DELAY_BUCKETS 96

struct diagnostic_counts {
	uint64_t received; /* sound attributes */
	uint64_t checksum_errors;
	uint64_t discarded; /* for a wrong length */
};

/* A histogram of delays. Each bucket's bound is about 1.26 times the last. */
struct delays {
	uint64_t buckets[DELAY_BUCKETS];
	uint64_t count, sum_us;
	uint64_t behind; /* negative ones, which are in none of the above */
};

/* The longest delay that falls in a bucket; UINT64_MAX for the last. */
uint64_t delay_bound_us(size_t bucket);
