/*
 * RFC 4724 section 4.1. After our own restart, the neighbors and the kernel
 * still have the routes of the last run. They are told of no change until the
 * tables are whole again, or the time for that is up.
 */
#pragma once

#include "common/base.h"

/* For the first configuration. */
void deferral_begin(void);

/* A neighbor may now have said all that was awaited. */
void deferral_review(void);

bool deferral_is_on(void);
