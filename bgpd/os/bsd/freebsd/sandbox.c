/* This file confines a child process on FreeBSD, with Capsicum. */
#include <sys/types.h>
#include <sys/capsicum.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <errno.h>
#include <unistd.h>

#include "bgpd/os/process.h"

/*
 * Capability mode would let the child fork, so a resource limit forbids that.
 */
bool
os_drop_privileges(void)
{
	static const struct rlimit none = { 0, 0 };

	return setrlimit(RLIMIT_NPROC, &none) == 0;
}

int
os_memory_file(const char *name)
{
	return memfd_create(name, MFD_CLOEXEC);
}

/* Standard error may be a terminal, which is not to be read or controlled. */
static bool
limit_standard_files(void)
{
	cap_rights_t rights;

	cap_rights_init(&rights, CAP_WRITE, CAP_FSTAT);
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (cap_rights_limit(fd, &rights) == -1)
			return false;
	return true;
}

/*
 * Both children keep only their descriptors. They can name no path, address or
 * other process.
 */
bool
os_enter_sandbox(enum sandbox sandbox UNUSED)
{
	if (limit_standard_files() && cap_enter() == 0)
		return true;
	/* EINVAL is the usual errno if a kernel lacks the sandbox. */
	if (errno == ENOSYS)
		errno = EINVAL;
	return false;
}
