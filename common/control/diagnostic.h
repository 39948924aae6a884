/*
 * The answer to `show diagnostic`: what the session engine has learned from the
 * diagnostic attributes that neighbors send. Delays are kept as histograms, so
 * that their memory does not grow with the number of UPDATEs.
 */
#pragma once

#include "common/control/control.h"

#define DELAY_BUCKETS 96

/*
 * At most this many hops are kept for a neighbor, since the neighbor could name
 * any number of them.
 */
#define HOPS_MAX 64

/* How many diagnostic attributes one neighbor has sent. */
struct diagnostic_counts {
	uint64_t received; /* well-formed attributes */
	uint64_t checksum_errors;
	uint64_t discarded; /* attributes with a wrong length */
};

/*
 * A histogram of delays. Each bucket's upper bound is about 1.26 times that of
 * the bucket before.
 */
struct delays {
	uint64_t buckets[DELAY_BUCKETS];
	uint64_t count, sum_us;

	/*
	 * The number of negative delays, which mean that a clock is behind.
	 * They are in no bucket, and not in `count`, `sum_us` or `max_us`.
	 */
	uint64_t behind;

	uint64_t max_us, behind_max_us;
};

/*
 * Returns the longest delay that falls in a bucket, in microseconds; UINT64_MAX
 * for the last bucket.
 */
uint64_t delay_bound_us(size_t bucket);

struct hop_end {
	uint32_t as, bgpid;
};

/*
 * The delays between two speakers: from when a message left `from` to when it
 * left `to`, or arrived there if `to` is this router.
 */
struct hop {
	struct hop_end from, to;
	struct delays delays;
};

/*
 * The body of CTL_DELAYS, for one neighbor. An array of struct hop follows, in
 * the order in which the hops were first seen.
 */
struct ctl_delays {
	struct diagnostic_counts counts;

	/*
	 * The delays from the last speaker that added to the diagnostic
	 * attribute to this router.
	 */
	struct delays delays;

	/*
	 * The number of measured delays that are in no struct hop, because the
	 * neighbor already had HOPS_MAX of those.
	 */
	uint64_t unkept;

	struct prefix address;
	char interface[INTERFACE_SIZE], descr[NAME_SIZE];
};

/* Counts one delay, in microseconds, which may be negative. */
void delays_add(struct delays *, int64_t us);

/*
 * Returns a delay in microseconds that `percent` of the delays did not exceed.
 * The result is exact only to within a bucket.
 */
uint64_t delays_percentile(const struct delays *, unsigned int percent);
