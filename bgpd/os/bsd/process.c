/*
 * This file implements the part of os/process.h that OpenBSD and FreeBSD share.
 * The rest is in each system's sandbox.c.
 */
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "bgpd/os/process.h"

void
os_exec_self(const char *argv0, char *const argv[])
{
	execvp(argv0, argv);
}

/*
 * On BSD the short name is always that of the executable file. Any other name
 * goes into the process title, after the short name.
 */
void
os_name_process(const char *name)
{
	if (strcmp(name, "bgpd") != 0)
		setproctitle("%s", name);
}

void
os_prepare_confinement(void)
{
	tzset();
}

/*
 * The parent keeps all its privileges. Those of root cannot be given up one by
 * one, and no promise of pledge() allows a PF_KEY socket or adding to a pf
 * table.
 */
bool
os_limit_privileges(void)
{
	return true;
}
