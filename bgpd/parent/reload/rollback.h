/* Rollback. */
#pragma once

#include <stdio.h>

#include "bgpd/config/model/config.h"

void rollback_init(void (*timed_out)(void));
void rollback_save(struct config *, uint32_t seconds);
void rollback_start_timer(uint32_t seconds);
void rollback_cancel(void);
struct config *rollback_take(void);
bool rollback_is_pending(void);
bool rollback_is_due(void);
struct config *rollback_config(void);
uint64_t rollback_time(void);
void rollback_print(FILE *);
void rollback_restore(const char *path, uint64_t time);
void rollback_resume(void);
void rollback_abandon(void);
