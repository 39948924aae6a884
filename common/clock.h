/*
 * The clocks. All but clock_unix_us() are monotonic and count from an arbitrary
 * start, so they serve for timers and durations.
 */
#pragma once

#include <stdint.h>
#include <time.h>

static inline uint64_t
clock_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static inline uint64_t
clock_ms(void)
{
	return clock_us() / 1000;
}

static inline uint32_t
clock_seconds(void)
{
	return clock_us() / 1000000;
}

/*
 * Returns the wall clock in microseconds since 1970. It can jump, so it is only
 * for timestamps that people or other systems read.
 */
static inline int64_t
clock_unix_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}
