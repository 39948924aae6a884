/*
 * The records that must outlast a crash of this process are allocated in a file
 * of shared memory, which the parent keeps open and gives to the next RDE. They
 * are the tables' entries, for their prefixes, and the bitmaps of advertised.h.
 *
 * The file is a sequence of slab chunks, each after a header that names its
 * kind. The chunks of one kind are in the order of their ids.
 */
#pragma once

#include "common/slab.h"
#include "common/wire/family.h"

/* A kind below FAMILY_COUNT is the entries of that family's table. */
enum {
	CRASH_FILE_OWNERS = FAMILY_COUNT, /* struct advertised_owner */
	CRASH_FILE_PAGES,		  /* struct advertised_page */
	CRASH_FILE_KINDS
};

/* The file of a dead RDE. Nothing in it can be trusted to be consistent. */
struct crash_file {
	void *bytes;
	size_t size;
	struct slab slabs[CRASH_FILE_KINDS]; /* only to be read */
};

/* Has an empty slab take its memory from our own file, if we have one. */
void crash_file_attach(struct slab *, unsigned int kind);

/* Maps the file of a dead RDE, and finds its chunks. */
void crash_file_open(struct crash_file *, int fd, size_t size);
void crash_file_close(struct crash_file *);

/* A record of the dead RDE; or NULL if the id is beyond the file. */
const void *crash_file_record(const struct crash_file *, unsigned int kind,
    uint32_t id);
