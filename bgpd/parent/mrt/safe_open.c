#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bgpd/parent/mrt/safe_open.h"

#define FILE_MODE 0644
#define REFUSED	  EEXIST

/* Can only root and we write to this directory? */
static bool
is_private(int directory)
{
	struct stat st;

	return fstat(directory, &st) == 0 &&
	    (st.st_uid == 0 || st.st_uid == geteuid()) &&
	    (st.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

/* Closes a directory, and returns its subdirectory of that name, or -1. */
static int
descend(int directory, const char *name)
{
	int nofollow = is_private(directory) ? 0 : O_NOFOLLOW;
	int fd = openat(directory, name, O_RDONLY | O_DIRECTORY | nofollow);
	int error = errno;
	struct stat st;

	if (fd == -1 && nofollow &&
	    fstatat(directory, name, &st, AT_SYMLINK_NOFOLLOW) == 0 &&
	    S_ISLNK(st.st_mode))
		error = REFUSED;
	close(directory);
	errno = error;
	return fd;
}

bool
safe_open_directory(struct safe_path *s, const char *base_dir)
{
	char *part = s->path, *slash;

	s->directory = open(*part == '/' ? "/" : base_dir,
	    O_RDONLY | O_DIRECTORY);
	while (s->directory != -1 && (slash = strchr(part, '/')) != NULL) {
		*slash = '\0';
		if (*part != '\0')
			s->directory = descend(s->directory, part);
		*slash = '/';
		part = slash + 1;
	}
	s->name = part;
	return s->directory != -1;
}

void
safe_open_close_directory(struct safe_path *s)
{
	int error = errno;

	close(s->directory);
	s->directory = -1;
	errno = error;
}

static bool
is_ours(const struct stat *st)
{
	errno = S_ISDIR(st->st_mode) ? EISDIR : REFUSED;
	return S_ISREG(st->st_mode) && st->st_nlink == 1 &&
	    st->st_uid == geteuid();
}

bool
safe_open_may_write(const struct safe_path *s)
{
	struct stat st;

	if (fstatat(s->directory, s->name, &st, AT_SYMLINK_NOFOLLOW) == -1)
		return errno == ENOENT;
	return is_ours(&st);
}

/*
 * The check before the open keeps a device from being opened at all. The check
 * after it is the one that cannot be raced.
 */
int
safe_open_append(const struct safe_path *s)
{
	struct stat st;
	int fd;

	if (!safe_open_may_write(s))
		return -1;
	fd = openat(s->directory, s->name,
	    O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW | O_NONBLOCK, FILE_MODE);
	if (fd == -1 || (fstat(fd, &st) == 0 && is_ours(&st)))
		return fd;
	close(fd);
	errno = REFUSED;
	return -1;
}

int
safe_open_temporary(const struct safe_path *s, char name[NAME_MAX])
{
	snprintf(name, NAME_MAX, ".bgpd.%08x%08x", arc4random(), arc4random());
	return openat(s->directory, name, O_WRONLY | O_CREAT | O_EXCL,
	    FILE_MODE);
}

/* Returns false, with errno, if no file was set aside under that number. */
static bool
find_set_aside(const struct safe_path *s, unsigned int number,
    char name[PATH_MAX], struct stat *st)
{
	snprintf(name, PATH_MAX, "%s.earlier%u", s->name, number);
	return fstatat(s->directory, name, st, AT_SYMLINK_NOFOLLOW) == 0;
}

bool
safe_open_set_aside(const struct safe_path *s)
{
	char name[PATH_MAX];
	struct stat st;

	for (unsigned int n = 1; find_set_aside(s, n, name, &st); n++)
		continue;
	return errno == ENOENT &&
	    renameat(s->directory, s->name, s->directory, name) == 0;
}

void
safe_open_remove_set_aside(const struct safe_path *s)
{
	char name[PATH_MAX];
	struct stat st;

	for (unsigned int n = 1; find_set_aside(s, n, name, &st); n++)
		if (is_ours(&st))
			unlinkat(s->directory, name, 0);
}

const char *
safe_open_strerror(int error)
{
	return error == REFUSED ?
	    "a link, a special file or another user's file is in the way" :
	    strerror(error);
}
