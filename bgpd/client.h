/*
 * A bgpctl that waits for its answer, in whichever process has the data.
 * Records are made only as fast as it reads them, so it holds nobody up.
 */
#pragma once

#include "common/channel.h"
#include "common/control/control.h"

#define CLIENTS_MAX 64 /* in each process, for each kind of socket */

struct client;

/* An answer that takes time. Each member is optional. */
struct client_job {
	/* Sends some records, and says whether to be called again. */
	bool (*more)(struct client *, void *state);

	/* Takes CTL_ROUTE or CTL_ROUTES_END; false if it is malformed. */
	bool (*receive)(struct client *, struct imsg *, void *state);

	/* It has been sent all there was. For an answer without `more`. */
	void (*drained)(void *state);

	/* The client is gone, answered or not. */
	void (*release)(void *state);
};

/* Takes over the socket. If there are too many, says so and returns NULL. */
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

/* Handles MSG_CLIENT by a table that ends with a zeroed row. */
bool client_serve(struct imsg *, const struct client_command *);

/* When `more` returns false, the client is told of success. */
void client_start(struct client *, const struct client_job *, void *state);

/* To send records on. */
struct channel *client_channel(struct client *);

/* Should `more` return now, because its time is up or the reader is behind? */
bool client_should_yield(struct client *);

/* Each ends the answer, and releases the job before it returns. */
void client_done(struct client *);
void client_fail(struct client *, const char *, ...) PRINTF_LIKE(2, 3);
void client_finish(struct client *, bool ok, struct span text);
