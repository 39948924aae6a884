/*
 * The daemon, as bgpctl sees it: one request on a blocking socket. Nothing is
 * connected until there is something to send or to wait for, so bad input is
 * reported before the daemon hears of it. Failures go to the outcome.
 */
#pragma once

#include "common/control/control.h"
#include "bgpctl/result.h"

/* Set the first three; the rest starts as zero. */
struct remote {
	const char *path;
	const struct ctl_request *request;
	struct outcome *outcome;

	/* Optional, for an answer that lasts as long as the daemon does. */
	bool endless;
	void (*await)(struct remote *, void *arg); /* before each read */
	void *arg;

	struct imsg_link link;
	enum {
		REMOTE_IDLE,
		REMOTE_TAKING,
		REMOTE_ANSWERING,
		REMOTE_DONE
	} phase;
};

bool remote_send_route(struct remote *, const struct ctl_route *,
    struct span attrs);

/* Gives the answer's next record, or false when there are no more. */
bool remote_next(struct remote *, struct imsg *);

/* Fails, because the daemon sent something that cannot be understood. */
bool remote_reject(struct remote *);

void remote_close(struct remote *);
