/*
 * The files of a configuration, and places in them. Every file is read here,
 * whole, and leaves as encoding_normalize() makes it.
 */
#pragma once

#include <sys/types.h>

#include "common/buf.h"
#include "common/vec.h"
#include "bgpd/config/model/limit.h"

struct source {
	const struct source *includer;
	char *path;
	uint32_t name; /* the offset of the path in `names` */
	struct buf text;
	dev_t device;
	ino_t inode;
	bool world_readable, has_key;
};

struct src_pos {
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
	struct src_pos error_positions[LIMIT_MESSAGES]; /* of each error */
	bool stopped; /* a limit was passed: read and say nothing more */
};

/* `from` is the include statement, if any. Returns NULL after an error. */
const struct source *source_open(struct sources *, const char *path,
    const struct src_pos *from);
void source_free_all(struct sources *);

/* Remembers the file, if any, for the warning that others can read it. */
void source_note_key(const struct source *);
void source_warn_of_readable_keys(struct sources *);
