/*
 * The name of a dump file, which strftime() makes from the local time.
 *
 * A name can recur for two reasons. It comes round if its pattern is cyclic, as
 * "%H%M" is daily, and the operator then wants the old data to go. It is merely
 * repeated after a restart, at the end of summer time, or when the clock is set
 * back, and the old data must then stay.
 */
#pragma once

#include <limits.h>
#include <time.h>

#include "common/base.h"

/* The name is empty if it would be too long. */
void mrt_name_format(char name[PATH_MAX], const char *pattern, time_t);

/* Returns whether the pattern gives the same name at all times. */
bool mrt_name_is_fixed(const char *pattern, time_t now);

/* Returns whether a file that was last written then is of an earlier cycle. */
bool mrt_name_is_of_earlier_cycle(const char *pattern, time_t now,
    time_t written);

/* Returns whether the clock or the time zone has gone back since then. */
bool mrt_name_time_went_back(time_t now, time_t written);

/*
 * Returns by how many milliseconds the local time is ahead of the monotonic
 * clock. This falls when the local time goes back for any reason.
 */
int64_t mrt_name_clock_offset(void);
