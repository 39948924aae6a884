/*
 * The file is read a piece at a time, so that memory does not grow with its
 * size. Damage is counted along the way, and reported once at the end.
 */
#include <errno.h>

#include "bgpctl/mrt/decompress.h"
#include "bgpctl/mrt/item.h"
#include "bgpctl/mrt/progress.h"

static const char *const counter_texts[ITEM_COUNTERS] = {
	[COUNT_DAMAGED] = "damaged records skipped",
	[COUNT_UNLOADABLE] = "entries with malformed attributes skipped",
	[COUNT_MALFORMED] = "malformed entries or UPDATEs",
	[COUNT_OTHER_TYPE] = "records of other types or families skipped",
	[COUNT_OTHER_FAMILY] =
	    "UPDATEs whose routes of other families are skipped",
	[COUNT_SKIPPED_EVENTS] =
	    "messages and state changes in a table dump skipped",
	[COUNT_SKIPPED_TABLES] = "table records in an update file skipped",
	[COUNT_UNMARKED_ADD_PATH] =
	    "UPDATEs read as ADD-PATH, though not marked so",
};

struct read_state {
	struct item_decoder items;
	size_t records;
	const char *problem; /* why the file was not read to its end */
};

/*
 * Decodes the whole records at the start of `data`, and leaves the rest in the
 * buffer. Returns whether to go on reading.
 */
static bool
read_records(struct read_state *r, struct buf *data)
{
	struct cursor c = cursor_on(buf_span(data));
	struct mrt_record record;
	int got = 0;

	while (!r->items.stopped && (got = mrt_next(&c, &record)) == 1) {
		r->records++;
		item_decoder_read(&r->items, &record);
	}
	if (got == -1)
		r->problem = r->records == 0 ? "not an MRT file" :
					       "the file is damaged";
	memmove(data->data, c.at, c.left);
	data->len = c.left;
	return got == 0;
}

static void
read_file(struct read_state *r, FILE *file)
{
	struct decompressor *decompressor = decompress_open(file);
	struct progress progress = { 0 };
	struct buf data = { 0 };

	if (!r->items.reader->loading)
		progress_start(&progress, file);
	while (decompress_more(decompressor, &data) && read_records(r, &data))
		progress_show(&progress, r->records);
	progress_end(&progress);
	if (r->problem == NULL)
		r->problem = decompress_error(decompressor);
	if (r->problem == NULL && r->records == 0)
		r->problem = "not an MRT file, or one without a whole record";
	if (r->problem == NULL && data.len > 0)
		r->problem = "the file is cut off";
	decompress_close(decompressor);
	buf_free(&data);
}

/* Records in the result what was skipped, and why reading ended early. */
static void
report(const struct read_state *r)
{
	struct mrt_reader *a = r->items.reader;
	const char *name = mrt_reader_file_name(a);

	a->damaged = r->problem != NULL || r->items.counts[COUNT_DAMAGED] > 0 ||
	    r->items.counts[COUNT_UNLOADABLE] > 0;
	if (r->records == 0) {
		result_fail(a->result, "%s: %s", name, r->problem);
		return;
	}
	if (r->problem != NULL)
		result_warn(a->result, "%s: %s after %zu whole records", name,
		    r->problem, r->records);
	if (a->loading && r->items.counts[COUNT_OTHER_TYPE] == r->records) {
		result_fail(a->result,
		    "%s: not a table dump of IPv4 or IPv6 unicast", name);
		return;
	}
	for (int i = 0; i < ITEM_COUNTERS; i++)
		if (r->items.counts[i] > 0)
			result_warn(a->result, "%s: %s: %zu", name,
			    counter_texts[i], r->items.counts[i]);
}

const char *
mrt_reader_file_name(const struct mrt_reader *a)
{
	return a->req->file != NULL ? a->req->file : "standard input";
}

void
mrt_reader_run(struct mrt_reader *a)
{
	struct read_state r = { 0 };
	FILE *file;

	if (!item_decoder_start(&r.items, a))
		return;
	file = a->req->file ? fopen(a->req->file, "rb") : stdin;
	if (file == NULL) {
		result_fail(a->result, "%s: %s", mrt_reader_file_name(a),
		    strerror(errno));
		return;
	}
	read_file(&r, file);
	item_decoder_finish(&r.items);
	if (!r.items.stopped)
		report(&r);
	if (a->req->file != NULL)
		fclose(file);
}
