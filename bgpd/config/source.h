/*
 * The files of a configuration, and what is said about places in them. Every
 * file is read here, whole, and leaves as encoding_tidy() makes it.
 */
#pragma once

#include <sys/types.h>

#include "common/buf.h"
#include "common/vec.h"
#include "bgpd/config/limit.h"

struct source {
	const struct source *includer;
	char *path;
	uint32_t name; /* the offset of the path in `names` */
	struct buf text;
	dev_t device;
	ino_t inode;
	bool is_public, has_key;
};

struct place {
	const struct source *file;
	uint32_t line;	 /* 0 for the file as a whole */
	uint32_t offset; /* of the line in the text */
};

/* Set `messages`; the rest starts as zero. */
struct sources {
	struct buf *messages;
	VEC(struct source *) files;
	struct buf names;
	size_t bytes;
	unsigned int errors, warnings;
	struct place blamed[LIMIT_MESSAGES]; /* of each error */
	bool stopped; /* a limit was passed: read and say nothing more */
};

/* `from` is the include statement, if any. Returns NULL after an error. */
const struct source *source_open(struct sources *, const char *path,
    const struct place *from);
void source_free_all(struct sources *);

/* Does the line have a password? */
bool source_is_near_key(struct place);

/* The same place, but one whose line is not quoted. */
struct place source_unquoted(struct place);

/* Remembers the file, if any, for the warning that others can read it. */
void source_note_key(const struct source *);
void source_warn_of_open_keys(struct sources *);

/* A line gets one error: the first is the cause of any others. */
void source_verror(struct sources *, struct place, const char *, va_list)
    PRINTF_LIKE(3, 0);

/* These two return false. After the second, nothing more is read. */
bool source_error(struct sources *, struct place, const char *, ...)
    PRINTF_LIKE(3, 4);
bool source_stop(struct sources *, struct place, const char *, ...)
    PRINTF_LIKE(3, 4);

void source_warn(struct sources *, struct place, const char *, ...)
    PRINTF_LIKE(3, 4);
