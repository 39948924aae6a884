/* What the session engine has learned from diagnostic attributes. */
#pragma once

#include "common/control/control.h"

#define DELAY_BUCKETS 96
#define HOPS_MAX      64 /* for each neighbor, who chooses them */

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
	uint64_t max_us, behind_max_us;
};

/* The longest delay that falls in a bucket; UINT64_MAX for the last. */
uint64_t delay_bound_us(size_t bucket);

struct hop_end {
	uint32_t as, bgpid;
};

/* From a message leaving one speaker to its leaving the next, or arriving. */
struct hop {
	struct hop_end from, to;
	struct delays delays;
};

/* A CTL_DELAYS. The hops follow, in the order in which they were first seen. */
struct ctl_delays {
	struct diagnostic_counts counts;
	struct delays delays; /* from the last element to us */
	uint64_t unkept;      /* delays of hops beyond HOPS_MAX */
	struct prefix address;
	char interface[INTERFACE_SIZE], descr[NAME_SIZE];
};

void delays_add(struct delays *, int64_t us);

/* A delay that this share of them did not exceed, true to within a bucket. */
uint64_t delays_percentile(const struct delays *, unsigned int percent);
