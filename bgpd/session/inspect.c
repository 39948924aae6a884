#include "bgpd/session/inspect.h"
void
inspect_updates(struct neighbor *n UNUSED, struct span s UNUSED)
{
}
void
inspect_forget(struct neighbor *n UNUSED)
{
}
void
inspect_show(struct client *c, const struct ctl_request *r UNUSED)
{
	client_fail(c, "not supported yet");
}
struct diagnostic_counts
inspect_counts(const struct neighbor *n UNUSED)
{
	return (struct diagnostic_counts){ 0 };
}
const struct delays *
inspect_delays(const struct neighbor *n UNUSED)
{
	return NULL;
}
