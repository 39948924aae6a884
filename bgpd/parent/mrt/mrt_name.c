#include <string.h>

#include "common/clock.h"
#include "bgpd/parent/mrt/mrt_name.h"

#define HOUR ((time_t)3600)
#define DAY  (24 * HOUR)

/* The longest cycle is a year, which can have 53 numbered weeks. */
#define CYCLE_MAX (DAY * 7 * 53)

static struct tm
local_time(time_t when)
{
	struct tm local = { 0 };

	tzset();
	localtime_r(&when, &local);
	return local;
}

static void
format(char name[PATH_MAX], const char *pattern, const struct tm *tm)
{
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
	if (strftime(name, PATH_MAX, pattern, tm) == 0)
		name[0] = '\0';
#pragma GCC diagnostic pop
}

void
mrt_name_format(char name[PATH_MAX], const char *pattern, time_t when)
{
	struct tm local = local_time(when);

	format(name, pattern, &local);
}

/*
 * Did the pattern give another name `ago` seconds before `now`? The earlier
 * name is made with the present offset from UTC.
 */
static bool
was_different(const char *pattern, time_t now, time_t ago)
{
	char name[PATH_MAX], earlier_name[PATH_MAX];
	struct tm local = local_time(now), earlier = { 0 };
	time_t then = now + local.tm_gmtoff - ago;

	gmtime_r(&then, &earlier);
	earlier.tm_gmtoff = local.tm_gmtoff;
	earlier.tm_isdst = local.tm_isdst;
	earlier.tm_zone = local.tm_zone;
	format(name, pattern, &local);
	format(earlier_name, pattern, &earlier);
	return strcmp(name, earlier_name) != 0;
}

/*
 * Has the name changed within the last `seconds`? Doubling the interval cannot
 * miss a change, because no name lasts for more than half of its cycle.
 */
static bool
has_changed_within(const char *pattern, time_t now, time_t seconds)
{
	for (time_t ago = 1; ago < seconds; ago *= 2)
		if (was_different(pattern, now, ago))
			return true;
	return was_different(pattern, now, seconds);
}

bool
mrt_name_is_fixed(const char *pattern, time_t now)
{
	return !has_changed_within(pattern, now, CYCLE_MAX);
}

/*
 * Returns the next longer cycle to try, in seconds. A cycle is a minute, an
 * hour, half a day, or a number of days.
 */
static time_t
next_cycle(time_t seconds)
{
	static const time_t short_cycles[] = { 60, HOUR, DAY / 2, DAY };

	for (size_t i = 0; i < nitems(short_cycles); i++)
		if (seconds < short_cycles[i])
			return short_cycles[i];
	return seconds + DAY;
}

/*
 * Returns the seconds after which the pattern's names repeat, or 0 for never.
 */
static time_t
cycle_of(const char *pattern, time_t now)
{
	bool has_changed = false;

	for (time_t ago = 1; ago <= CYCLE_MAX; ago = next_cycle(ago)) {
		if (was_different(pattern, now, ago))
			has_changed = true;
		else if (has_changed)
			return ago;
	}
	return 0;
}

/*
 * A file of the last cycle may have been written to for half of that cycle, so
 * it is at least half a cycle old. A file of a repeated hour is about an hour
 * old at most. The threshold, a quarter of the cycle, lies between those two
 * ages.
 */
bool
mrt_name_is_of_earlier_cycle(const char *pattern, time_t now, time_t written)
{
	time_t cycle = cycle_of(pattern, now);

	return cycle != 0 && written <= now - cycle / 4 &&
	    has_changed_within(pattern, now, now - MAX(written, now - cycle));
}

bool
mrt_name_time_went_back(time_t now, time_t written)
{
	return now < written ||
	    local_time(now).tm_gmtoff < local_time(written).tm_gmtoff;
}

int64_t
mrt_name_clock_offset(void)
{
	int64_t now_ms = clock_unix_us() / 1000;

	return now_ms - (int64_t)clock_ms() +
	    INT64_C(1000) * local_time(now_ms / 1000).tm_gmtoff;
}
