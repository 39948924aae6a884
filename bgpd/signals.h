/*
 * What each signal does. Only the parent acts on any. Every process ignores
 * the others, except those that report a fault or belong to job control.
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

/* The parent calls this first. Requests then wait for signals_deliver(). */
void signals_defer(void);

/* Returns whether one of the waiting requests is to stop. */
bool signals_stop_is_waiting(void);

/* The event loop calls `act` for each request, the waiting ones included. */
void signals_deliver(void (*act)(enum signal_action));

/* Any other process calls this first. It also unblocks all signals. */
void signals_ignore(void);
