/* Sync. */
#pragma once

#include "bgpd/os/kernel.h"

void fib_sync_wake(void);
void fib_sync_hold(bool);
void fib_sync_close(void);
void fib_sync_list_again(void);
bool fib_sync_is_listing_all(void);
void fib_sync_on_route(const struct kernel_route *, enum route_event);
void fib_sync_listing_begin(enum listing_scope);
void fib_sync_listing_end(bool complete);
