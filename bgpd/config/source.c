#include <sys/stat.h>

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "common/text.h"
#include "bgpd/config/encoding.h"
#include "bgpd/config/limit.h"
#include "bgpd/config/source.h"

#define READ_SIZE  4096
#define QUOTE_SIZE 200
#define KEY_DIGITS 24 /* more in a row than any number or address has */

/* Messages go to logs, so a line is quoted only as far as one of these. */
static const char *const before_secrets[] = { "md5sig", "password", " key ",
	" spi ", "key:", "spi:" };

/* A lost backslash can leave a key on a line of its own. */
static void
blot_keys(char *text)
{
	for (size_t len; *text != '\0'; text += MAX(len, 1))
		if ((len = strspn(text, "0123456789abcdefABCDEF")) >=
		    KEY_DIGITS)
			memset(text, '*', len);
}

bool
source_is_near_key(struct place at)
{
	const char *line = (const char *)at.file->text.data + at.offset;

	return memmem(line, strcspn(line, "\n"), "password",
		   strlen("password")) != NULL;
}

static void
quote_line(struct buf *out, struct place at)
{
	const char *from = (const char *)at.file->text.data + at.offset;
	char line[QUOTE_SIZE], *end;
	const char *lookalike;
	size_t len;
	bool cut;

	from += strspn(from, " \t");
	len = strcspn(from, "\n");
	if (len == 0)
		return;
	cut = len >= sizeof(line);
	len = MIN(len, sizeof(line) - 1);
	for (size_t i = 0; i < len; i++)
		line[i] = (char)(from[i] == '\t' ? ' ' : from[i]);
	line[len] = '\0';
	for (size_t i = 0; i < nitems(before_secrets); i++)
		if ((end = strcasestr(line, before_secrets[i])) != NULL) {
			end[strlen(before_secrets[i])] = '\0';
			cut = true;
		}
	blot_keys(line);
	buf_printf(out, "    ");
	text_escape(out, text_span(line));
	buf_printf(out, "%s\n", cut ? " ..." : "");
	line[strcspn(line, "#")] = '\0';
	if ((lookalike = encoding_lookalike(text_span(line))) != NULL)
		buf_printf(out, "    (this line has %s)\n", lookalike);
}

static void PRINTF_LIKE(4, 0) say(struct buf *out, struct place at,
    const char *label, const char *fmt, va_list ap)
{
	struct buf raw = { 0 };
	size_t where;

	buf_printf(&raw, "%s", at.file->path);
	if (at.line > 0)
		buf_printf(&raw, ":%u", at.line);
	buf_printf(&raw, ": %s", label);
	where = raw.len;
	buf_vprintf(&raw, fmt, ap);
	blot_keys((char *)buf_string(&raw) + where);
	text_escape(out, buf_span(&raw));
	put8(out, '\n');
	if (at.line > 0)
		quote_line(out, at);
	buf_free(&raw);
}

static void PRINTF_LIKE(3, 0)
    blame(struct sources *s, struct place at, const char *fmt, va_list ap)
{
	if (s->stopped)
		return;
	s->blamed[s->errors] = at;
	say(s->messages, at, "", fmt, ap);
	if (++s->errors == LIMIT_MESSAGES) {
		buf_printf(s->messages, "giving up after %u errors\n",
		    s->errors);
		s->stopped = true;
	}
}

void
source_verror(struct sources *s, struct place at, const char *fmt, va_list ap)
{
	for (size_t i = 0; at.line > 0 && i < s->errors; i++)
		if (s->blamed[i].file == at.file &&
		    s->blamed[i].line == at.line)
			return;
	blame(s, at, fmt, ap);
}

bool
source_error(struct sources *s, struct place at, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	source_verror(s, at, fmt, ap);
	va_end(ap);
	return false;
}

bool
source_stop(struct sources *s, struct place at, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	blame(s, at, fmt, ap);
	va_end(ap);
	s->stopped = true;
	return false;
}

void
source_warn(struct sources *s, struct place at, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	if (++s->warnings <= LIMIT_MESSAGES)
		say(s->messages, at, "warning: ", fmt, ap);
	else if (s->warnings == LIMIT_MESSAGES + 1)
		buf_printf(s->messages, "further warnings are left out\n");
	va_end(ap);
}

struct place
source_unquoted(struct place at)
{
	at.offset = at.file->text.len;
	return at;
}

void
source_note_key(const struct source *f)
{
	if (f != NULL)
		((struct source *)f)->has_key = true;
}

void
source_warn_of_open_keys(struct sources *s)
{
	VEC_FOREACH(f, &s->files)
		if ((*f)->has_key && (*f)->is_public && s->errors == 0)
			source_warn(s, (struct place){ .file = *f },
			    "it holds keys, and is readable by others");
}

/* This and the next return what is wrong, or NULL. */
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
		/* No encoding begins so, and /dev/zero never ends. */
		if (f->text.len >= 4 && load32(f->text.data) == 0)
			break;
	}
	if ((error = encoding_decode(&f->text)) != NULL)
		return error;
	encoding_tidy(&f->text);
	/* The second ends a last line that a backslash continues. */
	put_bytes(&f->text, "\n\n", 2);
	buf_string(&f->text);
	return NULL;
}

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
	f->is_public = S_ISREG(st.st_mode) && (st.st_mode & S_IROTH) != 0;
	for (const struct source *up = f->includer; up; up = up->includer)
		if (up->device == f->device && up->inode == f->inode)
			return "it includes itself";
	return read_text(s, f, fd, S_ISREG(st.st_mode) ? st.st_size : 0);
}

/* A relative name is looked for beside the file that includes it first. */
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
source_open(struct sources *s, const char *path, const struct place *from)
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
		source_error(s, *from, "cannot include %s: %s", f->path, error);
	else
		source_stop(s, (struct place){ .file = f }, "%s", error);
	return NULL;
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
