#include <sys/prctl.h>
#include <sys/syscall.h>

#include <linux/capability.h>

#include <time.h>
#include <unistd.h>

#include "bgpd/os/process.h"

/* The sanitizers' hooks. In an ordinary build the first two are null. */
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

void
os_prepare_confinement(void)
{
	char name[64];

	tzset();
	if (__sanitizer_symbolize_pc != NULL)
		__sanitizer_symbolize_pc(__builtin_return_address(0), "%f",
		    name, sizeof(name));
	if (__sanitizer_sandbox_on_notify != NULL)
		__sanitizer_sandbox_on_notify(NULL);
	confined = true;
}

/* Capabilities outlast the change of user where there was none to make. */
bool
os_renounce_privileges(void)
{
	struct __user_cap_header_struct header = {
		.version = _LINUX_CAPABILITY_VERSION_3
	};
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = { 0 };

	return syscall(SYS_capset, &header, none) == 0 &&
	    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
}
