#include "bgpd/session/watch.h"
bool
watch_wants(const struct neighbor *n UNUSED)
{
	return false;
}
void
watch_messages(struct neighbor *n UNUSED, const struct conn *c UNUSED,
    enum direction d UNUSED, struct span s UNUSED)
{
}
void
watch_state(struct neighbor *n UNUSED, enum state a UNUSED, enum state b UNUSED)
{
}
void
watch_monitor(struct client *c, const struct ctl_request *r UNUSED)
{
	client_fail(c, "not supported yet");
}
