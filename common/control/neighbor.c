#include "common/control/neighbor.h"

const char *
state_name(enum state state)
{
	static const char *const names[STATE_COUNT] = { "Idle", "Connect",
		"Active", "OpenSent", "OpenConfirm", "Established" };

	return state < STATE_COUNT ? names[state] : "unknown";
}

const char *
timer_name(enum timer timer)
{
	static const char *const names[TIMER_COUNT] = { "IdleHoldTimer",
		"ConnectRetryTimer", "DelayOpenTimer", "HoldTimer",
		"KeepaliveTimer", "SendHoldTimer" };

	return timer < TIMER_COUNT ? names[timer] : "unknown";
}
