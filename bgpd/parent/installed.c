#include "bgpd/parent/installed.h"
void
installed_explain(struct client *c, const struct ctl_request *r UNUSED)
{
	client_fail(c, "not supported yet");
}
