#include "bgpd/os/bsd/rtable.h"
#include "bgpd/os/bsd/rtlabel.h"

/*
 * These are the names of the labels, by number. A route may keep its label long
 * after a reload, so no number is reused.
 */
static char names[1U << LABEL_BITS][BSD_RTLABEL_LEN];
static uint32_t last;

uint32_t
rtlabel_number(const char *name, bool create)
{
	for (uint32_t number = 0; number <= last; number++)
		if (strcmp(names[number], name) == 0)
			return number;
	if (!create || last + 1 == nitems(names))
		return 0;
	strlcpy(names[++last], name, sizeof(*names));
	kernel_refresh(LIST_OTHERS); /* routes may have the label already */
	return last;
}

const char *
rtlabel_name(uint32_t number)
{
	return names[number];
}

bool
os_label_supported_for(unsigned int af UNUSED)
{
	return rtable_layout->label_size != 0;
}

const char *
os_label_find(const char *name, uint32_t *number)
{
	*number = 0;
	if (!os_label_supported_for(AF_INET))
		return "cannot be had: routes have no labels on this system";
	return strlen(name) >= sizeof(*names) ? "is too long" : NULL;
}

bool
os_label_assign(const char *name, uint32_t *number)
{
	return (*number = rtlabel_number(name, true)) != 0;
}
