#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/vec.h"
#include "bgpd/os/bsd/sa_statefile.h"

static bool save_soon(void *);

static VEC(struct sa_statefile_item) items;
static char file_name[sizeof(RUNDIR "/ipsec.01234567")];
static struct task saver = { .run = save_soon };
static bool changed;

/* Returns true if an item from the file is safe to encode as a request. */
static bool
is_valid(const struct sa_statefile_item *item)
{
	if (sa_statefile_is_flow(item))
		return addr_valid(&item->flow.from) &&
		    item->flow.direction <= OUTBOUND;
	return item->sa.protocol <= IPSEC_TCP_MD5;
}

void
sa_statefile_open(const char *instance)
{
	struct sa_statefile_item item;
	uint32_t mark = 0;
	int fd;

	while (*instance != '\0')
		mark = mark * 31 + (uint8_t)*instance++;
	snprintf(file_name, sizeof(file_name), "%s/ipsec.%08x", RUNDIR, mark);
	if ((fd = open(file_name, O_RDONLY | O_NOFOLLOW | O_CLOEXEC)) == -1)
		return;
	while (read(fd, &item, sizeof(item)) == sizeof(item) && is_valid(&item))
		VEC_PUSH(&items, item);
	close(fd);
}

static void
note_change(void)
{
	changed = true;
	task_wake(&saver);
}

void
sa_statefile_add(const struct sa_statefile_item *item)
{
	VEC_FOREACH(known, &items)
		if (memcmp(known, item, sizeof(*item)) == 0)
			return;
	VEC_PUSH(&items, *item);
	note_change();
}

void
sa_statefile_remove_if(bool (*remove)(const struct sa_statefile_item *,
			   const void *),
    const void *arg)
{
	for (size_t i = items.count; i-- > 0;) {
		if (remove(&items.items[i], arg)) {
			VEC_SWAP_OUT(&items, i);
			note_change();
		}
	}
}

/* Writes all items to a new file. Returns false and sets errno if it fails. */
static bool
write_file(void)
{
	ssize_t size = items.count * sizeof(*items.items);
	bool whole;
	int fd;

	mkdir(RUNDIR, 0755);
	fd = open(file_name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd == -1)
		return false;
	errno = ENOSPC;
	whole = write(fd, items.items, size) == size;
	return close(fd) == 0 && whole;
}

void
sa_statefile_save(void)
{
	if (!changed)
		return;
	changed = false;
	unlink(file_name);
	if (items.count > 0 && !write_file())
		log_warn("%s: %s: a crash would leave keys in the kernel",
		    file_name, strerror(errno));
}

static bool
save_soon(void *arg UNUSED)
{
	sa_statefile_save();
	return false;
}
