/*
 * rc(8) takes no notifications. It learns of a start from the exit status of
 * the process that detaches, of a reload from that of bgpctl, and of a stop by
 * polling.
 */
#include "bgpd/os/service.h"

bool
service_open(void)
{
	return false;
}

void
service_notify(enum service_state state UNUSED, const char *status UNUSED)
{
}
