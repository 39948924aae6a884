/* Serves /metrics over HTTP, on sockets that the parent provides. */
#pragma once

/* Takes over a listening socket, which is used from the next commit on. */
void exporter_stage(int fd);

/*
 * Closes those in use, and puts the staged ones in their place. If there are
 * none, it ends every connection too.
 */
void exporter_commit(void);

void exporter_close_all(void);
