/*
 * bgpctl's connection to the daemon: one request on a blocking socket. The
 * socket is connected only when there is something to send or to wait for, so
 * bad input is reported before the daemon hears of it. Every failure is
 * recorded in the connection's result.
 */
#pragma once

#include "common/control/control.h"
#include "bgpctl/result.h"

/* The caller sets `path`, `request` and `result`; the rest starts as zero. */
struct daemon_conn {
	const char *path;
	const struct ctl_request *request;
	struct result *result;

	/*
	 * The answer lasts as long as the daemon runs, as that of `monitor`
	 * does. This only changes the error message when the connection closes.
	 */
	bool endless;

	/*
	 * If set, this is called with `arg` before each read from the socket.
	 */
	void (*before_read)(struct daemon_conn *, void *arg);

	void *arg;

	struct imsg_link link;
	enum {
		PHASE_UNCONNECTED,
		PHASE_SENDING_ROUTES,
		PHASE_READING_REPLY,
		PHASE_DONE
	} phase;
};

/*
 * Queues one route for the daemon, after sending the request if that has not
 * been done. `attrs` is the encoded path attributes. Returns false on failure.
 */
bool daemon_conn_send_route(struct daemon_conn *, const struct ctl_route *,
    struct span attrs);

/*
 * Reads the answer's next record, after sending the request if that has not
 * been done. The record's body is valid until the next call. Returns false at
 * the end of the answer, and on failure.
 */
bool daemon_conn_next(struct daemon_conn *, struct imsg *);

/*
 * Records as the failure that the daemon's answer cannot be understood, unless
 * there is an earlier failure. Returns false.
 */
bool daemon_conn_bad_reply(struct daemon_conn *);

/* Closes the socket, if it was opened, and frees the buffers. */
void daemon_conn_close(struct daemon_conn *);
