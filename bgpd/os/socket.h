/* Socket options that each system spells in its own way. */
#pragma once

#include "common/base.h"

/* Lets the socket be bound to an address that no interface has yet. */
void os_bind_freely(int fd);
