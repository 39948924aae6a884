#include <errno.h>
#include <stdlib.h>

#include <bzlib.h>
#include <zlib.h>

#include "common/log.h"
#include "bgpctl/mrt/decompress.h"

#define CHUNK (64 * 1024U)

enum step { STEP_MORE, STEP_STREAM_END, STEP_DAMAGED };

struct decompressor {
	FILE *file;
	const struct codec *codec;
	const char *problem;
	bool in_stream;
	z_stream gzip;
	bz_stream bzip2;
	uint8_t input[CHUNK];

	/* `input` holds `filled` bytes, of which `taken` have been used. */
	size_t taken, filled;
};

/*
 * One kind of compression. `begin` and `end` enclose each stream, and `step`
 * decompresses some of the input into the buffer.
 */
struct codec {
	void (*begin)(struct decompressor *);
	enum step (*step)(struct decompressor *, struct buf *);
	void (*end)(struct decompressor *);
};

static enum step
plain_step(struct decompressor *d, struct buf *out)
{
	put_bytes(out, d->input, d->filled);
	d->taken = d->filled;
	return STEP_STREAM_END;
}

static void
plain_nothing(struct decompressor *d UNUSED)
{
}

static void
gzip_begin(struct decompressor *d)
{
	d->gzip = (z_stream){ 0 };
	if (inflateInit2(&d->gzip, 16 + MAX_WBITS) != Z_OK)
		fatalx("out of memory");
}

static enum step
gzip_step(struct decompressor *d, struct buf *out)
{
	z_stream *z = &d->gzip;
	int status;

	z->next_in = d->input + d->taken;
	z->avail_in = d->filled - d->taken;
	z->next_out = buf_extend(out, CHUNK);
	z->avail_out = CHUNK;
	status = inflate(z, Z_NO_FLUSH);
	out->len -= z->avail_out;
	d->taken = d->filled - z->avail_in;
	if (status == Z_OK || status == Z_BUF_ERROR)
		return STEP_MORE;
	return status == Z_STREAM_END ? STEP_STREAM_END : STEP_DAMAGED;
}

static void
gzip_end(struct decompressor *d)
{
	inflateEnd(&d->gzip);
}

static void
bzip2_begin(struct decompressor *d)
{
	d->bzip2 = (bz_stream){ 0 };
	if (BZ2_bzDecompressInit(&d->bzip2, 0, 0) != BZ_OK)
		fatalx("out of memory");
}

/*
 * libbz2 gives out a block before it verifies the block's checksum. So this
 * first lets it read with no room to write, and then lets it write with nothing
 * to read. That yields one block alone, which can be taken back if it turns out
 * to be damaged.
 */
static enum step
bzip2_step(struct decompressor *d, struct buf *out)
{
	bz_stream *z = &d->bzip2;
	size_t start = out->len;
	int status;

	z->next_in = (char *)d->input + d->taken;
	z->avail_in = d->filled - d->taken;
	z->avail_out = 0;
	status = BZ2_bzDecompress(z);
	d->taken = d->filled - z->avail_in;
	z->avail_in = 0;
	while (status == BZ_OK && z->avail_out == 0) {
		z->next_out = (char *)buf_extend(out, CHUNK);
		z->avail_out = CHUNK;
		status = BZ2_bzDecompress(z);
		out->len -= z->avail_out;
	}
	if (status == BZ_OK || status == BZ_STREAM_END)
		return status == BZ_OK ? STEP_MORE : STEP_STREAM_END;
	out->len = start;
	return STEP_DAMAGED;
}

static void
bzip2_end(struct decompressor *d)
{
	BZ2_bzDecompressEnd(&d->bzip2);
}

/*
 * Picks the codec by a file's first bytes. "BZh9" alone does not prove bzip2:
 * it is also a timestamp in April 2005, with which a plain MRT file may start.
 */
static const struct codec *
recognise(const uint8_t *head)
{
	static const struct codec plain = { plain_nothing, plain_step,
		plain_nothing };
	static const struct codec gzip = { gzip_begin, gzip_step, gzip_end };
	static const struct codec bzip2 = { bzip2_begin, bzip2_step,
		bzip2_end };

	if (memcmp(head, "\x1f\x8b\x08", 3) == 0)
		return &gzip;
	return memcmp(head, "BZh", 3) == 0 && head[4] != 0 ? &bzip2 : &plain;
}

/* Reads more input if all has been used. Returns whether there is any input. */
static bool
refill(struct decompressor *d)
{
	if (d->taken == d->filled) {
		d->taken = 0;
		d->filled = fread(d->input, 1, sizeof(d->input), d->file);
		if (ferror(d->file))
			d->problem = strerror(errno);
	}
	return d->taken < d->filled;
}

struct decompressor *
decompress_open(FILE *file)
{
	struct decompressor *d = xcalloc(1, sizeof(*d));

	d->file = file;
	refill(d);
	d->codec = recognise(d->input);
	return d;
}

void
decompress_close(struct decompressor *d)
{
	if (d->in_stream)
		d->codec->end(d);
	free(d);
}

bool
decompress_more(struct decompressor *d, struct buf *out)
{
	size_t start = out->len;

	while (out->len == start && d->problem == NULL) {
		bool has_input = refill(d);
		enum step step;

		if (!d->in_stream && !has_input)
			break;
		if (!d->in_stream)
			d->codec->begin(d);
		step = d->codec->step(d, out);
		d->in_stream = step == STEP_MORE;
		if (!d->in_stream)
			d->codec->end(d);
		if (step == STEP_DAMAGED)
			d->problem = "the compressed data is damaged";
		else if (d->in_stream && !has_input && out->len == start &&
		    d->problem == NULL)
			d->problem = "the file is cut off";
	}
	return out->len > start;
}

const char *
decompress_error(const struct decompressor *d)
{
	return d->problem;
}
