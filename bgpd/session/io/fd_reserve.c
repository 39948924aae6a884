#include <errno.h>
#include <unistd.h>

#include "bgpd/child.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/session/io/fd_reserve.h"

static int held[4];
static size_t count;

/*
 * The kernel always gives out the lowest free descriptor, so a descriptor's
 * number shows how many are in use.
 */
bool
fd_reserve_allows(int fd)
{
	return (unsigned int)fd + FDS_RESERVED(child_descriptors) <
	    child_descriptors;
}

bool
fd_reserve_has_room(void)
{
	int fd = dup(STDIN_FILENO);

	if (fd == -1)
		return false;
	close(fd);
	errno = EMFILE;
	return fd_reserve_allows(fd);
}

void
fd_reserve_fill(void)
{
	while (count < nitems(held) && (held[count] = dup(STDIN_FILENO)) != -1)
		count++;
}

bool
fd_reserve_release(void)
{
	return count > 0 && close(held[--count]) == 0;
}
