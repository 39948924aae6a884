/*
 * The session engine answers `bgpctl show status` and serves the metrics, so
 * that both work while the parent is busy. The parent sends it its own figures
 * whenever they change.
 */
#pragma once

void status_init(void);

/* Sends the figures at once. */
void status_send(void);

/* Sends the figures if they have changed, as soon as there is room. */
void status_send_if_changed(void);
