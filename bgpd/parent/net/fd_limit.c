#include <sys/resource.h>

#include <limits.h>
#include <unistd.h>

#include "bgpd/ipc/parent_session.h"
#include "bgpd/parent/net/fd_limit.h"

/* The standard ones, channels, the event loop's, and those held for bgpctl. */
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

/* Until a collision is resolved, a neighbor that we connect to needs two. */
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
