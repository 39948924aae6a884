/* What the two children have in common. */
#pragma once

#include "common/channel.h"
#include "bgpd/os/process.h"

/* A child's own part. It starts chrooted, unprivileged and in its sandbox. */
int session_main(void);
int rde_main(void);

/*
 * Opens the channel to the parent, which log lines go through from then on.
 * Its end must end the child; without an `ended`, that happens at once.
 */
struct channel *child_attach(const struct channel_ops *);

/* How many descriptors it may have open. */
extern unsigned int child_descriptors;

/* SANDBOX_FILE, or -1. The parent has it too, so it outlasts the child. */
extern int child_file;

/* The handler for MSG_VERBOSE. */
bool child_set_verbose(struct imsg *, void *);

/*
 * The rest is for starting one. The parent runs the program again with a
 * role's title as its only argument, and a socket as CHILD_SOCKET on which a
 * struct child_setup precedes the messages.
 */
#define CHILD_SOCKET 3

enum child_id { CHILD_SESSION, CHILD_RDE, CHILD_ROLES };

struct child_role {
	const char *name;
	const char *title;
	int (*main)(void);
	enum sandbox sandbox;
};

struct child_setup {
	uint32_t uid, gid;
	uint32_t verbose;
	uint32_t has_file; /* as SANDBOX_FILE */
};

extern const struct child_role child_roles[CHILD_ROLES];

int child_main(const struct child_role *);
