/*
 * Which process answers which bgpctl command.
 *
 * Each process has one table of the commands that it answers. The table is at
 * the end of the file that has the process's `show` handlers, so a new handler
 * and its row go into one file. The three processes are one program, so the
 * session engine reads all three tables to learn where a request goes and
 * whether a restricted socket may make it. It calls only its own handlers.
 */
#pragma once

#include "bgpd/client.h"

/* Each table ends with a zeroed row, and each command is in exactly one. */
extern const struct client_command session_commands[], rde_commands[],
    parent_commands[];

enum answered_by { BY_SESSION_ENGINE, BY_RDE, BY_PARENT };

/*
 * Returns the command's row, and stores the process whose table has that row.
 * Returns NULL if no table has the command.
 */
const struct client_command *ctl_commands_find(enum command,
    enum answered_by *);
