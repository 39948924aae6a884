#include "common/control/diagnostic.h"

/* There are ten buckets to each power of ten, from 10 microseconds up. */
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

static size_t
bucket_of(uint64_t us)
{
	size_t low = 0, high = DELAY_BUCKETS - 1;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (us <= delay_bound_us(middle))
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

void
delays_add(struct delays *d, int64_t us)
{
	uint64_t size = us < 0 ? -(uint64_t)us : (uint64_t)us;

	if (us < 0) {
		d->behind++;
		d->behind_max_us = MAX(d->behind_max_us, size);
		return;
	}
	d->buckets[bucket_of(size)]++;
	d->count++;
	d->sum_us += MIN(size, INT64_MAX - d->sum_us);
	d->max_us = MAX(d->max_us, size);
}

uint64_t
delays_percentile(const struct delays *d, unsigned int percent)
{
	uint64_t rank = howmany(d->count * percent, 100), seen = 0;

	for (size_t i = 0; i < DELAY_BUCKETS; i++)
		if ((seen += d->buckets[i]) >= rank)
			return MIN(delay_bound_us(i), d->max_us);
	return d->max_us;
}
