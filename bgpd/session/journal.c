#include "bgpd/session/journal.h"
bool
journal_wants(const struct neighbor *n UNUSED)
{
	return false;
}
void
journal_messages(struct neighbor *n UNUSED, const struct conn *c UNUSED,
    enum direction d UNUSED, struct span s UNUSED)
{
}
void
journal_state(struct neighbor *n UNUSED, enum state a UNUSED,
    enum state b UNUSED)
{
}
bool
journal_on_dump(struct imsg *m UNUSED, void *a UNUSED)
{
	return false;
}
