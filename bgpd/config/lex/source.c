#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/lex/report.h"

#define READ_SIZE 4096

/*
 * Reads and converts the text of a file. `size` is the expected number of
 * bytes, or 0. Returns an error message, or NULL.
 */
static const char *
read_text(struct sources *s, struct source *f, int fd, size_t size)
{
	const char *error;

	if (size > LIMIT_FILE_BYTES - s->bytes)
		return "the configuration is larger than 256 MB";
	for (size_t more = size + sizeof("\n\n");; more = READ_SIZE) {
		uint8_t *to;
		ssize_t n;

		if (f->text.room == f->text.len)
			buf_reserve(&f->text, more);
		to = f->text.data + f->text.len;
		if ((n = read(fd, to, f->text.room - f->text.len)) == 0)
			break;
		if (n == -1)
			return strerror(errno);
		if ((size_t)n > LIMIT_FILE_BYTES - s->bytes)
			return "the configuration is larger than 256 MB";
		f->text.len += n;
		s->bytes += n;
		/* No text begins with four NULs, and /dev/zero never ends. */
		if (f->text.len >= 4 && load32(f->text.data) == 0)
			break;
	}
	if ((error = encoding_decode(&f->text)) != NULL)
		return error;
	encoding_normalize(&f->text);
	/* The second newline ends a last line that a backslash continues. */
	put_bytes(&f->text, "\n\n", 2);
	buf_string(&f->text);
	return NULL;
}

/* Checks an open file and reads it. Returns an error message, or NULL. */
static const char *
read_file(struct sources *s, struct source *f, int fd)
{
	struct stat st;

	if (fd == -1 || fstat(fd, &st) == -1)
		return strerror(errno);
	if (f->includer != NULL && !S_ISREG(st.st_mode))
		return "it is not a regular file";
	f->device = st.st_dev;
	f->inode = st.st_ino;
	f->world_readable = S_ISREG(st.st_mode) && (st.st_mode & S_IROTH) != 0;
	for (const struct source *up = f->includer; up; up = up->includer)
		if (up->device == f->device && up->inode == f->inode)
			return "it includes itself";
	return read_text(s, f, fd, S_ISREG(st.st_mode) ? st.st_size : 0);
}

/*
 * Returns the allocated path to open. A relative path is looked for beside the
 * including file first, and then in the working directory.
 */
static char *
locate(const char *path, const struct source *includer)
{
	const char *slash = includer ? strrchr(includer->path, '/') : NULL;
	struct buf beside = { 0 };

	if (slash != NULL && path[0] != '/') {
		put_bytes(&beside, includer->path, slash + 1 - includer->path);
		buf_printf(&beside, "%s", path);
		if (access(buf_string(&beside), F_OK) == 0)
			return (char *)beside.data;
		buf_free(&beside);
	}
	return xstrdup(path);
}

const struct source *
source_open(struct sources *s, const char *path, const struct src_pos *from)
{
	struct source *f = xcalloc(1, sizeof(*f));
	const char *error;
	int fd;

	f->includer = from != NULL ? from->file : NULL;
	f->path = locate(path, f->includer);
	f->name = s->names.len;
	put_bytes(&s->names, f->path, strlen(f->path) + 1);
	VEC_PUSH(&s->files, f);

	/* Opening an included pipe must not wait for a writer. */
	fd = open(f->path, O_RDONLY | O_CLOEXEC | (from ? O_NONBLOCK : 0));
	error = read_file(s, f, fd);
	if (fd != -1)
		close(fd);
	if (error == NULL)
		return f;
	if (from != NULL)
		report_error(s, *from, "cannot include %s: %s", f->path, error);
	else
		report_stop(s, (struct src_pos){ .file = f }, "%s", error);
	return NULL;
}

void
source_note_key(const struct source *f)
{
	if (f != NULL)
		((struct source *)f)->has_key = true;
}

void
source_warn_of_readable_keys(struct sources *s)
{
	VEC_FOREACH(f, &s->files)
		if ((*f)->has_key && (*f)->world_readable && s->errors == 0)
			report_warning(s, (struct src_pos){ .file = *f },
			    "it holds keys, and is readable by others");
}
void
source_free_all(struct sources *s)
{
	VEC_FOREACH(f, &s->files) {
		free((*f)->path);
		buf_free(&(*f)->text);
		free(*f);
	}
	VEC_FREE(&s->files);
	buf_free(&s->names);
}
