/* Serves /metrics over HTTP, on sockets that the parent provides. */
#pragma once

/* Takes over a listening socket, which is used from the next commit on. */
void metrics_http_stage(int fd);

/*
 * Closes those in use, and puts the staged ones in their place. If there are
 * none, it ends every connection too.
 */
void metrics_http_commit(void);

void metrics_http_close_all(void);
