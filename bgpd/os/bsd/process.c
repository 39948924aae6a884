/* The rest of process.h is in each system's sandbox.c. */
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

/* The short name is the file's. Any other goes into the title, after that. */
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
 * Root's cannot be given up one by one, and no promise of pledge() allows a
 * PF_KEY socket or adding to a pf table.
 */
bool
os_limit_privileges(void)
{
	return true;
}
