/*
 * The start of a child process, which is the session engine or the route
 * decision engine (RDE). A child parses what comes from the network, so it
 * gives up all privileges before its own code runs, and it logs through the
 * parent.
 */
#pragma once

#include "common/channel.h"
#include "bgpd/os/process.h"

/*
 * Runs the session engine, already chrooted, unprivileged and in its sandbox.
 * Returns the exit status.
 */
int session_main(void);

/*
 * Runs the RDE, already chrooted, unprivileged and in its sandbox. Returns the
 * exit status.
 */
int rde_main(void);

/*
 * Opens and returns the channel to the parent, which carries all log lines from
 * then on. The child must exit when this channel ends; if the caller gives no
 * `ended`, the child exits at once.
 */
struct channel *child_attach(const struct channel_ops *);

/* The limit on the number of descriptors that the child may have open. */
extern unsigned int child_descriptors;

/*
 * The descriptor of a file in memory (SANDBOX_FILE), or -1 if the child has
 * none. The parent has the file open too, so its contents outlast the child.
 */
extern int child_file;

/* Handles MSG_VERBOSE. */
bool child_set_verbose(struct imsg *, void *);

/*
 * A child finds its socket to the parent at this descriptor. The parent writes
 * a struct child_setup on the socket before the first message.
 */
#define CHILD_SOCKET 3

enum child_id { CHILD_SESSION, CHILD_RDE, CHILD_ROLES };

/*
 * The description of one kind of child. The parent starts a child by running
 * the program again, with the role's title as argv[0] and no other argument.
 */
struct child_role {
	const char *name; /* for log lines */
	const char *title;
	int (*main)(void);
	enum sandbox sandbox;
};

/* What a child must know before it gives up its privileges. */
struct child_setup {
	uint32_t uid, gid;
	uint32_t verbose;
	uint32_t has_file; /* the descriptor SANDBOX_FILE is open */
};

extern const struct child_role child_roles[CHILD_ROLES];

/* Confines the process, runs the role's `main`, and returns the exit status. */
int child_main(const struct child_role *);
