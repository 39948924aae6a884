#include "bgpd/rde/rib/barrier.h"

static struct {
	bool (*is_reached)(void); /* NULL while no barrier is set */
	void (*on_reached)(void);
} barrier;

void
barrier_set(bool (*is_reached)(void), void (*on_reached)(void))
{
	barrier.is_reached = is_reached;
	barrier.on_reached = on_reached;
}

bool
barrier_is_set(void)
{
	return barrier.is_reached != NULL;
}

void
barrier_check(void)
{
	if (!barrier_is_set() || !barrier.is_reached())
		return;
	barrier.is_reached = NULL;
	barrier.on_reached();
}
