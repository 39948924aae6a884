/* What the system's service manager is told. */
#pragma once

#include "common/base.h"

enum service_state { SERVICE_READY, SERVICE_RELOADING, SERVICE_STOPPING };

/* Is one waiting to hear from this very process? Then it must not detach. */
bool service_open(void);

/* `status` is a line for people. Nothing is told after SERVICE_STOPPING. */
void service_notify(enum service_state, const char *status);
