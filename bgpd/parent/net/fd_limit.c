#include <sys/resource.h>

#include <limits.h>
#include <unistd.h>

#include "bgpd/ipc/parent_session.h"
#include "bgpd/parent/net/fd_limit.h"

/*
 * A process needs this many descriptors for its standard streams, channels and
 * event loop, and for those that it holds in reserve for bgpctl.
 */
#define FDS_OWN 16

void
fd_limit_raise(void)
{
	struct rlimit files;

	if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
		files.rlim_cur = files.rlim_max;
		setrlimit(RLIMIT_NOFILE, &files);
	}
}

/*
 * A neighbor that is not passive needs two descriptors during a connection
 * collision.
 */
void
fd_limit_check(const struct config *conf, struct buf *messages)
{
	size_t needed = FDS_OWN + FDS_RESERVED(INT_MAX) + conf->listens.count +
	    conf->sockets.count + conf->caches.count + conf->dumps.count;

	VEC_FOREACH(n, &conf->neighbors)
		needed += n->passive ? 1 : 2;
	if (needed > (size_t)getdtablesize())
		buf_printf(messages,
		    "warning: the limit on open files is %d, and this configuration needs %zu descriptors; raise it with ulimit -n or LimitNOFILE\n",
		    getdtablesize(), needed);
}

bool
fd_limit_is_reserved(int fd)
{
	return fd + FDS_RESERVED(getdtablesize()) >= getdtablesize();
}
