#include "bgpd/session/metrics.h"
void
metrics_show(struct client *c, const struct ctl_request *r UNUSED)
{
	client_fail(c, "not supported yet");
}
