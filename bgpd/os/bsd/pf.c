#include <sys/types.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <net/if.h>
#include <netinet/in.h>
#include <net/pfvar.h>

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "common/label.h"
#include "common/log.h"
#include "bgpd/os/bsd/pf.h"

#define DEVICE "/dev/pf"

_Static_assert(LABEL_SIZE <= PF_TABLE_NAME_SIZE, "a table's name fits");

/*
 * Makes an ioctl on /dev/pf, which it opens if need be. Returns 0 or an errno.
 */
static int
command(unsigned long request, struct pfioc_table *io)
{
	static struct log_limit limit;
	static int fd = -1;

	if (fd == -1 && (fd = open(DEVICE, O_RDWR | O_CLOEXEC)) == -1) {
		if (log_allowed(&limit))
			log_warn("%s: %s", DEVICE, strerror(errno));
		return errno;
	}
	return ioctl(fd, request, io) == 0 ? 0 : errno;
}

static struct pfr_table
named(const char *name)
{
	struct pfr_table table = { 0 };

	strlcpy(table.pfrt_name, name, sizeof(table.pfrt_name));
	return table;
}

int
pf_create(const char *name)
{
	struct pfr_table table = named(name);
	struct pfioc_table io = { .pfrio_buffer = &table,
		.pfrio_esize = sizeof(table),
		.pfrio_size = 1 };

	table.pfrt_flags = PFR_TFLAG_PERSIST;
	return command(DIOCRADDTABLES, &io);
}

int
pf_flush(const char *name)
{
	struct pfioc_table io = { .pfrio_table = named(name) };

	return command(DIOCRCLRADDRS, &io);
}

/* Given no room for the addresses, pf says how many there are. */
int
pf_count(const char *name, size_t *count)
{
	struct pfioc_table io = { .pfrio_table = named(name),
		.pfrio_esize = sizeof(struct pfr_addr) };
	int error = command(DIOCRGETADDRS, &io);

	*count = MAX(io.pfrio_size, 0);
	return error;
}

int
pf_change(const char *name, bool add, const struct prefix *prefixes,
    size_t count)
{
	static struct pfr_addr batch[PF_BATCH_MAX];
	struct pfioc_table io = { .pfrio_table = named(name),
		.pfrio_buffer = batch,
		.pfrio_esize = sizeof(*batch),
		.pfrio_size = (int)count };

	memset(batch, 0, count * sizeof(*batch));
	for (size_t i = 0; i < count; i++) {
		memcpy(&batch[i].pfra_u, prefixes[i].bytes,
		    af_size(prefixes[i].af));
		batch[i].pfra_af = prefixes[i].af;
		batch[i].pfra_net = prefixes[i].len;
	}
	return command(add ? DIOCRADDADDRS : DIOCRDELADDRS, &io);
}
