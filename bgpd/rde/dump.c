#include "bgpd/rde/dump.h"
bool
dump_on_request(struct imsg *m UNUSED, void *a UNUSED)
{
	return false;
}
