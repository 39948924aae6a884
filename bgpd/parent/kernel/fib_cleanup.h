/* Cleanup. */
#pragma once

#include "common/base.h"

void fib_cleanup_init(void (*on_cleaned_up)(void));
bool fib_cleanup_step(void);
bool fib_cleanup_is_running(void);
