#include "common/control/diagnostic.h"

/* Ten to a decade, from 10 microseconds. */
uint64_t
delay_bound_us(size_t bucket)
{
	static const uint8_t steps[] = { 10, 13, 16, 20, 25, 32, 40, 50, 63,
		80 };
	uint64_t bound = steps[bucket % nitems(steps)];

	if (bucket >= DELAY_BUCKETS - 1)
		return UINT64_MAX;
	for (size_t decade = bucket / nitems(steps); decade > 0; decade--)
		bound *= 10;
	return bound;
}
