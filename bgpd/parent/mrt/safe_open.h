/*
 * Where a file is to be written, found so that no other user can redirect it.
 * All of these may block, and fail with errno.
 */
#pragma once

#include <limits.h>

#include "common/base.h"

struct safe_path {
	char path[PATH_MAX];
	const char *name; /* its last part */
	int directory;
};

/*
 * Opens the directory of `path`, which if relative starts at `anchor`. A
 * symbolic link is followed only where nobody else could have put it.
 */
bool safe_open_directory(struct safe_path *, const char *base_dir);
void safe_open_close_directory(struct safe_path *);

/* Is the name free, or that of a plain file of ours with no other name? */
bool safe_open_may_write(const struct safe_path *);

/* Opens such a file for appending, and creates it if need be. */
int safe_open_append(const struct safe_path *);

/* Creates a hidden file in the directory, and says what it is called. */
int safe_open_temporary(const struct safe_path *, char name[NAME_MAX]);

/* Renames the file to NAME.earlierN, with the first N from 1 that is free. */
bool safe_open_set_aside(const struct safe_path *);

/* Removes the files that were set aside from this name. */
void safe_open_remove_set_aside(const struct safe_path *);

/* strerror(), but for what it means here. */
const char *safe_open_strerror(int error);
