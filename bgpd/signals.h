/*
 * What each signal does. Only the parent acts on a signal that is a request,
 * such as to reload or to stop. Every process ignores all other signals, except
 * those that report a fault or belong to job control.
 */
#pragma once

#include "common/base.h"

enum signal_action {
	SIGNAL_IGNORE,
	SIGNAL_KEEP_DEFAULT,
	SIGNAL_RELOAD,
	SIGNAL_DUMP_TABLES,
	SIGNAL_STOP,
	SIGNAL_STOP_GRACEFULLY,
};

/*
 * Makes signals that are requests wait until signals_deliver(). The parent
 * calls this before anything else.
 */
void signals_defer(void);

/* Returns whether one of the waiting requests is to stop. */
bool signals_stop_is_waiting(void);

/*
 * Has the event loop call `act` for each request from now on, and for those
 * that have been waiting.
 */
void signals_deliver(void (*act)(enum signal_action));

/*
 * Ignores the requests too, and unblocks all signals. Every process but the
 * parent calls this before anything else.
 */
void signals_ignore(void);
