/*
 * The crash file holds the records that must survive a crash of the RDE. It is
 * a file of shared memory, which the parent keeps open and gives to the next
 * RDE. The records are the tables' entries, which have the prefixes, and the
 * bitmaps of advertised.h.
 *
 * The file is a sequence of slab chunks. Each chunk follows a header that names
 * the kind of record in it. The chunks of one kind are in the order of their
 * ids.
 */
#pragma once

#include "common/slab.h"
#include "common/wire/family.h"

/*
 * These are the kinds of record. A kind below FAMILY_COUNT is a struct
 * rib_entry of that family's table.
 */
enum {
	CRASH_FILE_OWNERS = FAMILY_COUNT, /* struct advertised_owner */
	CRASH_FILE_PAGES,		  /* struct advertised_page */
	CRASH_FILE_KINDS
};

/*
 * This is the mapped file of an RDE that has died. That RDE may have stopped at
 * any instruction, so a reader must check every value.
 */
struct crash_file {
	void *bytes;
	size_t size;
	struct slab slabs[CRASH_FILE_KINDS]; /* read-only */
};

/*
 * Makes an empty slab allocate from this process's own crash file. If the
 * parent gave the process no such file, the slab uses ordinary memory.
 */
void crash_file_attach(struct slab *, unsigned int kind);

/*
 * Maps the file of a dead RDE, which is `size` bytes long, and finds its
 * chunks. The caller keeps the descriptor.
 */
void crash_file_open(struct crash_file *, int fd, size_t size);

void crash_file_close(struct crash_file *);

/* Returns a record of the dead RDE, or NULL if `id` is 0 or beyond the file. */
const void *crash_file_record(const struct crash_file *, unsigned int kind,
    uint32_t id);
