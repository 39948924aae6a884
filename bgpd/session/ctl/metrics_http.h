/*
 * This module serves Prometheus metrics at /metrics over HTTP, on listening
 * sockets that the parent provides.
 */
#pragma once

/*
 * Takes over a listening socket, which is used from the next
 * metrics_http_commit() on. -1 stands for a socket that could not be received.
 */
void metrics_http_stage(int fd);

/*
 * Replaces the listening sockets in use with those given to
 * metrics_http_stage(). If none were given, it closes every HTTP connection
 * too.
 */
void metrics_http_commit(void);

/* Closes the listening sockets in use, and every connection. */
void metrics_http_close_all(void);
