/*
 * Makes the name of an MRT file from a strftime() pattern and the local time,
 * and decides whether an existing file of that name may be overwritten.
 *
 * A name can recur for two reasons. The pattern may be cyclic, as "%H%M"
 * repeats daily, and the operator then wants the old data to go. Or the name is
 * repeated by accident, after a restart, at the end of summer time, or when the
 * clock is set back. The old data must then stay.
 */
#pragma once

#include <limits.h>
#include <time.h>

#include "common/base.h"

/* Makes the name for a time. The name is empty if it would be too long. */
void mrt_name_format(char name[PATH_MAX], const char *pattern, time_t);

/* Returns whether the pattern gives the same name at all times. */
bool mrt_name_is_fixed(const char *pattern, time_t now);

/*
 * Returns whether a file that was last modified at the time `written` belongs
 * to an earlier cycle of the pattern, and so may be overwritten.
 */
bool mrt_name_is_of_earlier_cycle(const char *pattern, time_t now,
    time_t written);

/* Returns whether the clock or the time zone has gone back since `written`. */
bool mrt_name_time_went_back(time_t now, time_t written);

/*
 * Returns by how many milliseconds the local time is ahead of the monotonic
 * clock. This falls when the local time goes back for any reason.
 */
int64_t mrt_name_clock_offset(void);
