#include "bgpd/session/io/saved_state_tx.h"

static struct channel *parent;
static bool is_stopped;

void
saved_state_tx_init(struct channel *to_parent)
{
	parent = to_parent;
}

void
saved_state_tx_send(const struct saved_neighbor *s)
{
	if (!is_stopped)
		channel_send(parent, MSG_SAVED_NEIGHBOR, 0, s, sizeof(*s));
}

void
saved_state_tx_flush(void)
{
	channel_flush(parent);
}

bool
saved_state_tx_is_full(void)
{
	return channel_is_full(parent) && !is_stopped;
}

void
saved_state_tx_stop(void)
{
	is_stopped = true;
}
