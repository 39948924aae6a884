/*
 * The session engine answers `bgpctl show status` and serves the metrics, so
 * that both work while the parent is busy. The parent sends it its own figures
 * whenever they change.
 */
#pragma once

#include "common/control/status.h"

void status_init(void);
void status_set_reloading(bool);
bool status_is_reloading(void);
void status_reload_ended(enum reload_result, const char *error);
void status_count_rollback(void);
void status_count_crash(bool sessions_are_lost);

/* Sends the figures at once. */
void status_send(void);

/* Sends the figures if they have changed, as soon as there is room. */
void status_send_if_changed(void);
