#include <errno.h>
#include <stdlib.h>

#include <bzlib.h>
#include <zlib.h>

#include "common/log.h"
#include "bgpctl/mrt/decompress.h"

#define CHUNK (64 * 1024U)

enum step { STEP_MORE, STEP_STREAM_END, STEP_DAMAGED };

struct unpacker {
	FILE *file;
	const struct codec *codec;
	const char *problem;
	bool in_stream;
	z_stream gzip;
	bz_stream bzip2;
	uint8_t input[CHUNK];
	size_t taken, filled; /* of the input */
};

struct codec {
	void (*begin)(struct unpacker *);
	enum step (*step)(struct unpacker *, struct buf *);
	void (*end)(struct unpacker *);
};

static enum step
plain_step(struct unpacker *u, struct buf *out)
{
	put_bytes(out, u->input, u->filled);
	u->taken = u->filled;
	return STEP_STREAM_END;
}

static void
plain_nothing(struct unpacker *u UNUSED)
{
}

static void
gzip_begin(struct unpacker *u)
{
	u->gzip = (z_stream){ 0 };
	if (inflateInit2(&u->gzip, 16 + MAX_WBITS) != Z_OK)
		fatalx("out of memory");
}

static enum step
gzip_step(struct unpacker *u, struct buf *out)
{
	z_stream *z = &u->gzip;
	int status;

	z->next_in = u->input + u->taken;
	z->avail_in = u->filled - u->taken;
	z->next_out = buf_extend(out, CHUNK);
	z->avail_out = CHUNK;
	status = inflate(z, Z_NO_FLUSH);
	out->len -= z->avail_out;
	u->taken = u->filled - z->avail_in;
	if (status == Z_OK || status == Z_BUF_ERROR)
		return STEP_MORE;
	return status == Z_STREAM_END ? STEP_STREAM_END : STEP_DAMAGED;
}

static void
gzip_end(struct unpacker *u)
{
	inflateEnd(&u->gzip);
}

static void
bzip2_begin(struct unpacker *u)
{
	u->bzip2 = (bz_stream){ 0 };
	if (BZ2_bzDecompressInit(&u->bzip2, 0, 0) != BZ_OK)
		fatalx("out of memory");
}

/*
 * libbz2 gives out a block before it checks the block's sum. So we let it read
 * with no room to write, and then write with nothing to read: that yields one
 * block alone, which can be taken back if it turns out to be damaged.
 */
static enum step
bzip2_step(struct unpacker *u, struct buf *out)
{
	bz_stream *z = &u->bzip2;
	size_t start = out->len;
	int status;

	z->next_in = (char *)u->input + u->taken;
	z->avail_in = u->filled - u->taken;
	z->avail_out = 0;
	status = BZ2_bzDecompress(z);
	u->taken = u->filled - z->avail_in;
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
bzip2_end(struct unpacker *u)
{
	BZ2_bzDecompressEnd(&u->bzip2);
}

/* "BZh9" alone is also a time in April 2005, with which an MRT file starts. */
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

/* Is there input left, after reading more if need be? */
static bool
refill(struct unpacker *u)
{
	if (u->taken == u->filled) {
		u->taken = 0;
		u->filled = fread(u->input, 1, sizeof(u->input), u->file);
		if (ferror(u->file))
			u->problem = strerror(errno);
	}
	return u->taken < u->filled;
}

struct unpacker *
unpack_open(FILE *file)
{
	struct unpacker *u = xcalloc(1, sizeof(*u));

	u->file = file;
	refill(u);
	u->codec = recognise(u->input);
	return u;
}

void
unpack_close(struct unpacker *u)
{
	if (u->in_stream)
		u->codec->end(u);
	free(u);
}

bool
unpack_more(struct unpacker *u, struct buf *out)
{
	size_t start = out->len;

	while (out->len == start && u->problem == NULL) {
		bool has_input = refill(u);
		enum step step;

		if (!u->in_stream && !has_input)
			break;
		if (!u->in_stream)
			u->codec->begin(u);
		step = u->codec->step(u, out);
		u->in_stream = step == STEP_MORE;
		if (!u->in_stream)
			u->codec->end(u);
		if (step == STEP_DAMAGED)
			u->problem = "the compressed data is damaged";
		else if (u->in_stream && !has_input && out->len == start &&
		    u->problem == NULL)
			u->problem = "the file is cut off";
	}
	return out->len > start;
}

const char *
unpack_problem(const struct unpacker *u)
{
	return u->problem;
}
