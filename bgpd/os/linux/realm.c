/*
 * On Linux an rtlabel is a route realm. The names of realms are in the file
 * rt_realms, which iproute2 and nftables read too.
 */
#include <sys/socket.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bgpd/os/label.h"

#define REALM_MAX ((1U << LABEL_BITS) - 1)

/* Returns the realm number that the text spells, or 0 if it spells none. */
static uint32_t
number_in(const char *text)
{
	int base = strncmp(text, "0x", 2) == 0 ? 16 : 10;
	char *end;
	unsigned long number = strtoul(text, &end, base);

	return *end == '\0' && number <= REALM_MAX ? number : 0;
}

/*
 * Returns the number of the named realm, or 0. Each line of the file has a
 * number and a name. A comment line has no number, and so is skipped.
 */
static uint32_t
look_up(FILE *file, const char *name)
{
	char line[512], first[32], second[256];

	while (fgets(line, sizeof(line), file) != NULL)
		if (sscanf(line, "%31s %255s", first, second) == 2 &&
		    strcmp(second, name) == 0 && number_in(first) != 0)
			return number_in(first);
	return 0;
}

const char *
os_label_find(const char *name, uint32_t *number)
{
	static const char *const paths[] = { "/etc/iproute2/rt_realms",
		"/usr/share/iproute2/rt_realms" };
	FILE *file = NULL;

	*number = 0;
	for (size_t i = 0; i < nitems(paths) && file == NULL; i++)
		file = fopen(paths[i], "re");
	if (file != NULL) {
		*number = look_up(file, name);
		fclose(file);
	}
	if (*number == 0 && (*number = number_in(name)) == 0)
		return "is neither in /etc/iproute2/rt_realms nor a number from 1 to 255";

	/* A kernel without rt_acct accepts a realm and silently drops it. */
	if (access("/proc/net/route", F_OK) == 0 &&
	    access("/proc/net/rt_acct", F_OK) == -1)
		return "needs a kernel with CONFIG_IP_ROUTE_CLASSID";
	return NULL;
}

bool
os_label_assign(const char *name UNUSED, uint32_t *number UNUSED)
{
	return true;
}

bool
os_label_supported_for(unsigned int af)
{
	return af == AF_INET;
}
