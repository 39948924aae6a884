/*
 * On Linux the memory limits are the machine's RAM, and the limits of our
 * control group and of each group above it. The files are read afresh each
 * time, because a limit may change.
 */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bgpd/os/memory.h"

#define TEXT_SIZE 16384

/*
 * Control groups of version 1 write "no limit" as a number above this one, and
 * those of version 2 write it as "max".
 */
#define UNLIMITED (UINT64_C(1) << 62)

/* Each row names the files of one version of control groups: 2, then 1. */
static const struct hierarchy {
	const char *controller; /* in /proc/self/cgroup, before the path */
	const char *mount;
	const char *limit, *usage, *swap_limit, *swap_usage;
	bool swap_includes_memory;
	const char *reclaimable[3]; /* keys in memory.stat */
} hierarchies[] = {
	{ "::", "/sys/fs/cgroup", "memory.max", "memory.current",
	    "memory.swap.max", "memory.swap.current", false,
	    { "active_file ", "inactive_file ", "slab_reclaimable " } },
	{ ":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes",
	    "memory.usage_in_bytes", "memory.memsw.limit_in_bytes",
	    "memory.memsw.usage_in_bytes", true,
	    { "total_active_file ", "total_inactive_file " } },
};

/*
 * Returns the text of a file, which is valid until the next call. The text is
 * empty if the file cannot be read.
 */
static const char *
read_text(const char *directory, const char *name)
{
	static char text[TEXT_SIZE];
	char path[PATH_MAX];
	size_t len = 0;
	ssize_t n;
	int fd = -1;

	if (snprintf(path, sizeof(path), "%s/%s", directory, name) < PATH_MAX)
		fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd != -1) {
		while ((n = read(fd, text + len, sizeof(text) - 1 - len)) > 0)
			len += n;
		close(fd);
	}
	text[len] = '\0';
	return text;
}

/*
 * Returns the number after `key` on the first line that begins with `key`, or
 * `absent` if there is no such number.
 */
static uint64_t
number_after(const char *line, const char *key, uint64_t absent)
{
	uint64_t number;
	char *end;

	while (strncmp(line, key, strlen(key)) != 0) {
		if ((line = strchr(line, '\n')) == NULL)
			return absent;
		line++;
	}
	line += strlen(key);
	number = strtoull(line, &end, 10);
	return end != line ? MIN(number, UNLIMITED) : absent;
}

static uint64_t
read_number(const char *directory, const char *name, uint64_t absent)
{
	return number_after(read_text(directory, name), "", absent);
}

static uint64_t
left_of(uint64_t limit, uint64_t usage)
{
	return limit - MIN(usage, limit);
}

/* Reads a control group's limit. Returns false if the group has none. */
static bool
read_group(const struct hierarchy *h, const char *directory, uint64_t free_swap,
    struct memory_limit *limit)
{
	uint64_t left, swap_left;
	const char *stat;

	if ((limit->size = read_number(directory, h->limit, UNLIMITED)) ==
	    UNLIMITED)
		return false;
	left = left_of(limit->size, read_number(directory, h->usage, 0));
	swap_left = left_of(read_number(directory, h->swap_limit, UNLIMITED),
	    read_number(directory, h->swap_usage, 0));
	if (h->swap_includes_memory)
		swap_left = left_of(swap_left, left);
	limit->available = left + MIN(swap_left, free_swap);
	stat = read_text(directory, "memory.stat");
	for (size_t i = 0;
	     i < nitems(h->reclaimable) && h->reclaimable[i] != NULL; i++)
		limit->available += number_after(stat, h->reclaimable[i], 0);
	return true;
}

/*
 * Stores the directory of our control group. Returns false if we are in no
 * group of this hierarchy.
 */
static bool
find_group(const struct hierarchy *h, char directory[PATH_MAX])
{
	const char *path = strstr(read_text("/proc/self", "cgroup"),
	    h->controller);

	if (path == NULL)
		return false;
	path += strlen(h->controller);
	return snprintf(directory, PATH_MAX, "%s%.*s", h->mount,
		   (int)strcspn(path, "\n"), path) < PATH_MAX;
}

void
os_memory_limits(void (*take)(const struct memory_limit *, void *), void *arg)
{
	const char *info = read_text("/proc", "meminfo");
	uint64_t free_swap = 1024 * number_after(info, "SwapFree:", 0);
	uint64_t free_kb = number_after(info, "MemAvailable:", UNLIMITED);
	struct memory_limit limit = { "the machine's memory",
		1024 * number_after(info, "MemTotal:", 0),
		1024 * free_kb + free_swap };
	char directory[PATH_MAX];

	if (free_kb != UNLIMITED)
		take(&limit, arg);
	limit.name = "the control group's memory";
	for (const struct hierarchy *h = hierarchies;
	     h < hierarchies + nitems(hierarchies); h++) {
		if (!find_group(h, directory))
			continue;
		for (; strlen(directory) >= strlen(h->mount);
		     *strrchr(directory, '/') = '\0')
			if (read_group(h, directory, free_swap, &limit))
				take(&limit, arg);
	}
}

/* The count includes the kills that a control group's limit has caused. */
uint64_t
os_memory_kills(void)
{
	return number_after(read_text("/proc", "vmstat"), "oom_kill ", 0);
}
