/*
 * This module tells the system's service manager, such as systemd, when the
 * daemon is ready, reloading or stopping. On BSD it does nothing.
 */
#pragma once

#include "common/base.h"

enum service_state { SERVICE_READY, SERVICE_RELOADING, SERVICE_STOPPING };

/*
 * Prepares the notifications. Returns true if a service manager waits to hear
 * from this very process, which then must not detach.
 */
bool service_open(void);

/*
 * Reports the state to the service manager, with `status` as a line for people
 * to read. Nothing more is reported after SERVICE_STOPPING.
 */
void service_notify(enum service_state, const char *status);
