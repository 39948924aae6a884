/*
 * Opens files for a privileged writer so that no other user can redirect the
 * write with a link. The directory is opened once, and all later steps are
 * relative to it. Every function here may block, and sets errno when it fails.
 */
#pragma once

#include <limits.h>

#include "common/base.h"

/* The caller sets `path`, and safe_open_directory() sets the other fields. */
struct safe_path {
	char path[PATH_MAX];

	/* This points to the last component of `path`. */
	const char *name;

	int directory;
};

/*
 * Opens the directory that holds the file. A relative path starts at
 * `base_dir`. A symbolic link is followed only in a directory that no other
 * user can write to.
 */
bool safe_open_directory(struct safe_path *, const char *base_dir);
void safe_open_close_directory(struct safe_path *);

/* Is the name unused, or that of a regular file of ours with only one link? */
bool safe_open_may_write(const struct safe_path *);

/*
 * Opens the file for appending, if safe_open_may_write() allows it, and creates
 * it if need be. Returns the descriptor, or -1.
 */
int safe_open_append(const struct safe_path *);

/*
 * Creates a hidden file in the directory, and stores its name in `name`.
 * Returns the descriptor, or -1.
 */
int safe_open_temporary(const struct safe_path *, char name[NAME_MAX]);

/* Renames the file to NAME.earlierN, with the first N from 1 that is free. */
bool safe_open_set_aside(const struct safe_path *);

/* Removes the files that safe_open_set_aside() has made from this name. */
void safe_open_remove_set_aside(const struct safe_path *);

/* Describes an errno from this module, where EEXIST means an unsafe file. */
const char *safe_open_strerror(int error);
