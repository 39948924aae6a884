/*
 * This file implements os/process.h for Linux, where privileges are
 * capabilities. The seccomp filter is in sandbox.c.
 */
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include <linux/capability.h>

#include <time.h>
#include <unistd.h>

#include "bgpd/os/process.h"

/*
 * These are the sanitizers' hooks. The weak ones are NULL in an ordinary build.
 */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void __sanitizer_sandbox_on_notify(void *) __attribute__((weak));
void __sanitizer_symbolize_pc(void *, const char *, char *, size_t)
    __attribute__((weak));
int __lsan_is_turned_off(void);

static bool confined;

/* The search for leaks needs /proc, and would spoil a clean exit. */
int
__lsan_is_turned_off(void)
{
	return confined;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* /proc names the running program even after an upgrade has replaced it. */
void
os_exec_self(const char *argv0, char *const argv[])
{
	execv("/proc/self/exe", argv);
	execvp(argv0, argv);
}

void
os_name_process(const char *name)
{
	prctl(PR_SET_NAME, name, 0, 0, 0);
}

int
os_memory_file(const char *name)
{
	struct rlimit size;

	if (getrlimit(RLIMIT_FSIZE, &size) == -1 ||
	    size.rlim_cur != RLIM_INFINITY)
		return -1;
	return memfd_create(name, MFD_CLOEXEC);
}

/*
 * Drops from the bounding set all capabilities but those in the mask `kept`.
 * That needs CAP_SETPCAP. A failure is ignored, because PR_SET_NO_NEW_PRIVS
 * already keeps the process from gaining capabilities.
 */
static void
drop_bounding_set(uint64_t kept)
{
	for (unsigned int cap = 0; cap < 64; cap++)
		if (!(kept >> cap & 1) &&
		    prctl(PR_CAPBSET_DROP, cap, 0, 0, 0) == -1)
			break;
}

void
os_prepare_confinement(void)
{
	char name[64];

	drop_bounding_set(0);

	tzset();
	if (__sanitizer_symbolize_pc != NULL)
		__sanitizer_symbolize_pc(__builtin_return_address(0), "%f",
		    name, sizeof(name));
	if (__sanitizer_sandbox_on_notify != NULL)
		__sanitizer_sandbox_on_notify(NULL);
	confined = true;
}

/*
 * Drops all capabilities but those in the mask `wanted`, and forbids gaining
 * new ones. All that bgpd needs are among the first 32.
 */
static bool
keep_capabilities(uint32_t wanted)
{
	struct __user_cap_header_struct header = {
		.version = _LINUX_CAPABILITY_VERSION_3
	};
	struct __user_cap_data_struct had[_LINUX_CAPABILITY_U32S_3] = { 0 };
	struct __user_cap_data_struct kept[_LINUX_CAPABILITY_U32S_3] = { 0 };

	if (syscall(SYS_capget, &header, had) == -1)
		return false;
	kept->effective = kept->permitted = had->permitted & wanted;
	return syscall(SYS_capset, &header, kept) == 0 &&
	    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
}

/*
 * A process that was started as the unprivileged user has made no change of
 * user, and so still has its capabilities.
 */
bool
os_drop_privileges(void)
{
	return keep_capabilities(0);
}

bool
os_limit_privileges(void)
{
	uint32_t needed = CAP_TO_MASK(CAP_NET_ADMIN) | /* routes, IPsec, sets */
	    CAP_TO_MASK(CAP_NET_BIND_SERVICE) |	       /* a new `listen on` */
	    CAP_TO_MASK(CAP_DAC_OVERRIDE) | /* files in others' directories */
	    CAP_TO_MASK(CAP_KILL) |	    /* a child that does not stop */
	    CAP_TO_MASK(CAP_SETUID) |	    /* these four confine a new child */
	    CAP_TO_MASK(CAP_SETGID) | CAP_TO_MASK(CAP_SYS_CHROOT) |
	    CAP_TO_MASK(CAP_SETPCAP);

	drop_bounding_set(needed);
	return keep_capabilities(needed);
}
