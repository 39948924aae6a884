/*
 * The daemon, as bgpctl sees it: one request on a blocking socket. Nothing is
 * connected until there is something to send or to wait for, so bad input is
 * reported before the daemon hears of it. Failures go to the outcome.
 */
#pragma once

#include "common/control/control.h"
#include "bgpctl/result.h"

/* Set the first three; the rest starts as zero. */
struct daemon_conn {
	const char *path;
	const struct ctl_request *request;
	struct result *result;

	/* Optional, for an answer that lasts as long as the daemon does. */
	bool endless;
	void (*before_read)(struct daemon_conn *,
	    void *arg); /* before each read */
	void *arg;

	struct imsg_link link;
	enum {
		PHASE_UNCONNECTED,
		PHASE_SENDING_ROUTES,
		PHASE_READING_REPLY,
		PHASE_DONE
	} phase;
};

bool daemon_conn_send_route(struct daemon_conn *, const struct ctl_route *,
    struct span attrs);

/* Gives the answer's next record, or false when there are no more. */
bool daemon_conn_next(struct daemon_conn *, struct imsg *);

/* Fails, because the daemon sent something that cannot be understood. */
bool daemon_conn_bad_reply(struct daemon_conn *);

void daemon_conn_close(struct daemon_conn *);
