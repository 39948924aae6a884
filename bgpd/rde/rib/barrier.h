/*
 * After a reload, the tables follow the new configuration only when several
 * modules have finished their work in the background. The barrier lets those
 * modules report progress without knowing who waits for them.
 */
#pragma once

#include "common/base.h"

/*
 * Has `on_reached` called once, from the first barrier_check() at which
 * `is_reached` returns true. This replaces any barrier that is still set.
 */
void barrier_set(bool (*is_reached)(void), void (*on_reached)(void));

bool barrier_is_set(void);

/* A module calls this when it has finished work that a reload may wait for. */
void barrier_check(void);
