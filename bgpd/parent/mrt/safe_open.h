/*
 * Where a file is to be written, found so that no other user can redirect it.
 * All of these may block, and fail with errno.
 */
#pragma once

#include <limits.h>

#include "common/base.h"

struct spot {
	char path[PATH_MAX];
	const char *name; /* its last part */
	int directory;
};

/*
 * Opens the directory of `path`, which if relative starts at `anchor`. A
 * symbolic link is followed only where nobody else could have put it.
 */
bool spot_find(struct spot *, const char *anchor);
void spot_leave(struct spot *);

/* Is the name free, or that of a plain file of ours with no other name? */
bool spot_is_ours(const struct spot *);

/* Opens such a file for appending, and creates it if need be. */
int spot_open(const struct spot *);

/* Creates a hidden file in the directory, and says what it is called. */
int spot_open_temporary(const struct spot *, char name[NAME_MAX]);

/* Renames the file to NAME.earlierN, with the first N from 1 that is free. */
bool spot_set_aside(const struct spot *);

/* Removes the files that were set aside from this name. */
void spot_remove_set_aside(const struct spot *);

/* strerror(), but for what it means here. */
const char *spot_error(int error);
