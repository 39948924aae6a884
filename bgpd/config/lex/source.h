/*
 * The files of a configuration, and positions in them. Every file is read whole
 * and converted by encoding.h. The text is kept until the parsing ends, so that
 * any message can quote its line.
 */
#pragma once

#include <sys/types.h>

#include "common/buf.h"
#include "common/vec.h"
#include "bgpd/config/model/limit.h"

/* A source is one file. */
struct source {
	/*
	 * This is the file that includes this one, or NULL for the main file.
	 */
	const struct source *includer;
	char *path;
	/* This is the offset of the path in sources.names. */
	uint32_t name;
	struct buf text;
	/* The device and the inode detect a file that includes itself. */
	dev_t device;
	ino_t inode;
	bool world_readable;
	bool has_key;
};

/* This is the position of a line in a file. */
struct src_pos {
	const struct source *file;
	/* Lines count from 1; 0 means the file as a whole. */
	uint32_t line;
	/* This is the byte offset of the line in the file's text. */
	uint32_t offset;
};

/*
 * This holds all the files and the count of messages. The caller sets
 * `messages` and zeroes the rest.
 */
struct sources {
	struct buf *messages;
	VEC(struct source *) files;
	/* This holds the path of each file, ended by a NUL. */
	struct buf names;
	/* This counts bytes towards LIMIT_FILE_BYTES. */
	size_t bytes;
	unsigned int errors;
	unsigned int warnings;
	struct src_pos error_positions[LIMIT_MESSAGES];
	/*
	 * After a fatal error, nothing more is parsed or reported as an error.
	 */
	bool stopped;
};

/*
 * Reads a file. `from` is the position of the `include` statement, or NULL for
 * the main file. Returns NULL after reporting an error. source_free_all() frees
 * the result.
 */
const struct source *source_open(struct sources *, const char *path,
    const struct src_pos *from);
void source_free_all(struct sources *);

/* Remembers that the file holds a key. NULL is allowed. */
void source_note_key(const struct source *);

/* Warns of each file that holds a key and that every user can read. */
void source_warn_of_readable_keys(struct sources *);
