#include <sys/mman.h>

#include <unistd.h>

#include "bgpd/child.h"
#include "bgpd/rde/rib/crash_file.h"

/*
 * A chunk's header is one cache line. Its first byte is 1 plus the kind of the
 * records in the chunk.
 */
#define HEADER_BYTES 64

static const struct slab *attached[CRASH_FILE_KINDS];

/* Returns the size of one chunk with its header, rounded up to whole pages. */
static size_t
bytes_in_file(const struct slab *slab)
{
	return roundup(HEADER_BYTES + slab_chunk_bytes(slab),
	    (size_t)getpagesize());
}

static void *
new_chunk(const struct slab *slab)
{
	static off_t end;
	off_t start = end;
	uint8_t *header, kind = 0;

	while (attached[kind] != slab)
		kind++;
	end += (off_t)bytes_in_file(slab);
	if (ftruncate(child_file, end) == -1)
		out_of_memory();
	header = xmmap(bytes_in_file(slab), PROT_READ | PROT_WRITE, MAP_SHARED,
	    child_file, start);
	*header = 1 + kind;
	return header + HEADER_BYTES;
}

void
crash_file_attach(struct slab *slab, unsigned int kind)
{
	attached[kind] = slab;
	if (child_file != -1)
		slab->new_chunk = new_chunk;
}

void
crash_file_open(struct crash_file *f, int fd, size_t size)
{
	uint8_t *bytes = xmmap(size, PROT_READ, MAP_SHARED, fd, 0);

	*f = (struct crash_file){ .bytes = bytes, .size = size };
	for (size_t kind = 0; kind < CRASH_FILE_KINDS; kind++)
		slab_init(&f->slabs[kind], attached[kind]->size);

	for (size_t at = 0; at < size && bytes[at] - 1U < CRASH_FILE_KINDS;) {
		struct slab *slab = &f->slabs[bytes[at] - 1];

		if (size - at < bytes_in_file(slab))
			break;
		VEC_PUSH(&slab->chunks, bytes + at + HEADER_BYTES);
		slab->end = slab->chunks.count << slab->shift;
		at += bytes_in_file(slab);
	}
}

void
crash_file_close(struct crash_file *f)
{
	for (size_t kind = 0; kind < CRASH_FILE_KINDS; kind++)
		slab_destroy(&f->slabs[kind]);
	munmap(f->bytes, f->size);
}

const void *
crash_file_record(const struct crash_file *f, unsigned int kind, uint32_t id)
{
	const struct slab *slab = &f->slabs[kind];

	return id != 0 && id < slab->end ? slab_at(slab, id) : NULL;
}
