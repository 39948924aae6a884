/*
 * A client is a connection from bgpctl that waits for its answer. Each of the
 * three processes uses this module for the commands that it answers. Records
 * are made only as fast as bgpctl reads them, so a slow reader neither blocks
 * the process nor fills its memory.
 */
#pragma once

#include "common/channel.h"
#include "common/control/control.h"

/*
 * Each process serves at most this many clients from restricted sockets, and as
 * many again from the others.
 */
#define CLIENTS_MAX 64

struct client;

/*
 * The callbacks of an answer that takes time. Each is optional, and gets the
 * `state` that was passed to client_start().
 */
struct client_job {
	/* Sends some records, and returns whether there are more to send. */
	bool (*more)(struct client *, void *state);

	/*
	 * Takes a CTL_ROUTE or CTL_ROUTES_END. Returns false if the message is
	 * malformed.
	 */
	bool (*receive)(struct client *, struct imsg *, void *state);

	/*
	 * Is called when all queued records have been written, if the job has
	 * no `more`.
	 */
	void (*drained)(void *state);

	/* Frees the state, when the answer has ended or the client has gone. */
	void (*release)(void *state);
};

/*
 * Makes a client of a connected socket, and takes over the descriptor. If there
 * are too many clients, this tells bgpctl so, closes the socket and returns
 * NULL.
 */
struct client *client_adopt(int fd, bool restricted);

/* The kinds of control socket on which a command is accepted. */
enum client_access {
	UNRESTRICTED_ONLY,
	ANY_SOCKET /* a `restricted` one too, as a looking glass uses */
};

/* One row of a process's table of commands. */
struct client_command {
	enum command command;

	/* Answers the request at once, or calls client_start(). */
	void (*run)(struct client *, const struct ctl_request *);

	enum client_access access;
};

/*
 * Handles MSG_CLIENT: runs the request's row of the table, which ends with a
 * zeroed row. Returns false if the request is malformed or has no row.
 */
bool client_serve(struct imsg *, const struct client_command *);

/*
 * Begins an answer that takes time. When the job's `more` returns false, the
 * answer ends with success, unless `more` has ended it.
 */
void client_start(struct client *, const struct client_job *, void *state);

/* Returns the channel on which to send the client's records. */
struct channel *client_channel(struct client *);

/*
 * Returns whether a job's `more` should return now, because its time slice is
 * used up or bgpctl is behind with reading.
 */
bool client_should_yield(struct client *);

/* Ends the answer with success. The job is released before this returns. */
void client_done(struct client *);

/*
 * Ends the answer with an error message. The job is released before this
 * returns.
 */
void client_fail(struct client *, const char *, ...) PRINTF_LIKE(2, 3);

/*
 * Ends the answer with a text, which bgpctl shows as a warning if `ok` and as
 * an error if not. The job is released before this returns.
 */
void client_finish(struct client *, bool ok, struct span text);
